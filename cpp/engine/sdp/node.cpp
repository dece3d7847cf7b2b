// How one node is bounded. Small treewidth is solved outright. Otherwise a large root first packs
// frustrated cycles, and then rounds of the relaxation go on for as long as they may close the
// node.

#include "engine/sdp/node.hpp"

namespace qals::sdp {
namespace {

constexpr std::size_t most_relaxed_spins = 4096;  // a certificate then takes a second and 67 MB
constexpr std::size_t least_cycle_spins = 256;    // below this, the relaxation is as quick
constexpr std::size_t near_reach = 64;
constexpr std::size_t far_reach = 512;

SpinGlass contract(const Decomposition::Part& part, const Node& node) {
    if (node.literals.empty()) return {};
    return part.glass.contracted(node.literals, node.iterate.radial.size());
}

}  // namespace

NodeSolver::NodeSolver(const Decomposition::Part& part, Node& node, Rng& rng)
    : part_(part), node_(node), rng_(rng), contracted_(contract(part, node)) {
    if (node.stage == Node::Stage::open) elimination_ = Elimination::plan(glass_);
    if (!elimination_ && glass_.size <= most_relaxed_spins)
        relaxation_.emplace(glass_, node.iterate, rng);
}

Work NodeSolver::next_work() const {
    const Work edges = glass_.edges.size();
    switch (node_.stage) {
        case Node::Stage::open:
            return 40 * part_.glass.edges.size() +
                   (elimination_ ? 20 * static_cast<Work>(elimination_->cells()) + 200 * edges : 0);
        case Node::Stage::near_cycles:
            return 20 * edges + 8 * near_reach * glass_.size;
        case Node::Stage::far_cycles:
            return 20 * edges + 8 * far_reach * glass_.size;
        case Node::Stage::relax:
            return steps() * relaxation_->step_work() +
                   (separates() ? relaxation_->separation_work() : 0);
        case Node::Stage::certify:
            return relaxation_->certificate_work();
        default:
            return 0;
    }
}

std::optional<Bits> NodeSolver::step(Energy best, const StopFlag& stop) {
    using enum Node::Stage;
    std::optional<Bits> found;
    if (node_.stage == open && elimination_) {
        found = elimination_->solve(glass_, stop);
        if (found) raise_bound(best = glass_.energy(*found));
    } else if (node_.stage == open) {
        raise_bound(glass_.unfrustrated());
        node_.stage =
            node_.literals.empty() && glass_.size >= least_cycle_spins ? near_cycles : relax;
    } else if (node_.stage == near_cycles) {
        raise_bound(pack_cycles(glass_, near_reach, stop));
        node_.stage = far_cycles;
    } else if (node_.stage == far_cycles) {
        raise_bound(pack_cycles(glass_, far_reach, stop));
        node_.stage = relaxation_ ? relax : branch;
    } else if (node_.stage == relax) {
        take_round(best);
    } else {
        this->certify(best, stop);
    }
    if (node_.stage == branch && relaxation_) found = relaxation_->rounded();
    assert(!found || node_.bound <= glass_.energy(*found));
    if (node_.bound >= best) node_.stage = closed;
    return found ? std::optional(expand(*found)) : std::nullopt;
}

/// How far the estimate is from closing the node, which takes a bound within one step of the grid.
double NodeSolver::shortfall(Energy best) const {
    return static_cast<double>(best - part_.grid - relaxation_->random_energy()) + 1 -
           node_.estimate;
}

/// The steps of L-BFGS in a round. Few steps and many updates of the multipliers do best.
int NodeSolver::steps() const {
    return 8 + static_cast<int>(std::min<std::size_t>(glass_.size / 25, 24));
}

/// Each new clique upsets the multipliers, so none are added while a certificate is sought.
bool NodeSolver::separates() const {
    return glass_.size <= most_clique_spins && node_.rounds > 0 && node_.owed == 0 &&
           !node_.would_close;
}

/// Whether branching would close the node sooner than further rounds. Both children inherit what
/// the root gains, so it is more patient.
bool NodeSolver::is_in_vain(double shortfall) const {
    constexpr int most_rounds = 400;
    constexpr int most_failures = 24;
    const bool is_root = node_.literals.empty();
    if (node_.rounds < (is_root ? 20 : 4)) return false;
    if (node_.rounds > most_rounds || node_.failures > most_failures) return true;
    const double rounds_ahead = is_root ? 300 : 20;
    return shortfall > 0 && node_.gain * rounds_ahead < shortfall;
}

void NodeSolver::take_round(Energy best) {
    constexpr int rounds_of_triangles = 6;
    const bool is_root = node_.literals.empty();
    node_.uncertified += next_work();
    if (separates())
        relaxation_->separate(is_root && node_.rounds < rounds_of_triangles ? 3 : largest_clique,
                              rng_);
    // The estimate's error is of second order in the gradient, but a certificate's loss is of first
    // order. A softer penalty leaves a smaller gradient.
    constexpr float softening = 0.65F;
    constexpr float softest = 0.02F;
    float softness = 1;
    for (int k = 0; k < node_.failures; ++k) softness = std::max(softness * softening, softest);
    relaxation_->descend(steps(), softness);

    const double before = std::exchange(node_.estimate, relaxation_->estimate());
    const double gain = node_.estimate - before;
    node_.gain = ++node_.rounds <= 2 ? std::abs(gain)
                                     : node_.gain + (is_root ? 0.25 : 0.5) * (gain - node_.gain);
    node_.would_close = shortfall(best) < 0;
    if (is_root && node_.rounds == 1) {
        node_.owed = 3;  // the plain relaxation is soon certified
    } else if (node_.owed == 0 && is_in_vain(shortfall(best))) {
        // A node that branches needs a bound only for users to see, so most keep their parent's.
        const std::size_t depth = part_.glass.size - glass_.size;
        node_.is_spent = true;
        node_.owed = is_root ? 12 : depth % 4 == 0 ? 6 : 0;
        node_.loss = 0;
    }
    const bool is_due = node_.uncertified >= relaxation_->certificate_work();
    if (is_due && (node_.would_close || node_.owed > 0)) node_.stage = Node::Stage::certify;
    if (node_.is_spent && node_.owed == 0) node_.stage = Node::Stage::branch;
}

/// The least eigenvalue is never computed. A certificate gives away what the node can afford, or
/// if it is owed, a guess that shrinks after a success and grows after a failure.
void NodeSolver::certify(Energy best, const StopFlag& stop) {
    const double lag =
        node_.estimate - static_cast<double>(node_.bound - relaxation_->random_energy());
    if (node_.loss == 0)
        node_.loss = 4 * std::abs(node_.estimate) / static_cast<double>(100 + glass_.size);
    const double affordable = -0.99 * shortfall(best);  // the rest is for the rounding margin
    node_.loss = std::max(affordable, node_.owed > 0 ? std::min(node_.loss, lag / 2) : 0);
    const std::optional<Energy> bound = relaxation_->certify(node_.loss, stop);
    if (bound) raise_bound(*bound);
    node_.loss *= bound ? 0.25 : 2;
    node_.uncertified = 0;
    if (!node_.iterate.cliques.empty()) ++node_.failures;
    if (node_.owed > 0) --node_.owed;
    node_.stage = node_.is_spent && node_.owed == 0 ? Node::Stage::branch : Node::Stage::relax;
}

void NodeSolver::raise_bound(Energy bound) {
    const Energy below = bound % part_.grid;
    node_.bound = std::max(node_.bound, bound - below + (below > 0 ? part_.grid : 0));
}

Bits NodeSolver::expand(const Bits& spins) const {
    if (node_.literals.empty()) return spins;
    Bits all;
    for (const Variable literal : node_.literals) all.push_back(spins[literal / 2] ^ (literal % 2));
    return all;
}

std::vector<Node> NodeSolver::children() const {
    if (!relaxation_) return {};
    const auto [kept, tied] = relaxation_->doubtful_pair();
    std::vector<Node> both;
    for (const Variable unlikely : {1U, 0U}) {
        Indices renamed;
        for (Variable i = 0; i < glass_.size; ++i)
            renamed.push_back(2 * (i > tied / 2 ? i - 1 : i));
        renamed[tied / 2] = 2 * kept + ((tied % 2) ^ unlikely);
        Node& child =
            both.emplace_back(Node{node_.part, node_.bound, node_.literals, node_.iterate});
        for (Variable& literal : child.literals) literal = renamed[literal / 2] ^ (literal % 2);
        if (child.literals.empty()) child.literals = renamed;
        child.iterate.contract(tied / 2, renamed);
    }
    return both;
}

}  // namespace qals::sdp
