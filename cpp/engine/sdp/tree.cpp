// Branch and bound for a QUBO, after BiqMac and BiqBin: a node that the relaxation cannot close is
// split into one where two spins are equal and one where they differ. All threads share the open
// nodes, and take the weakest first, so that the bound rises steadily. Each part of the problem has
// its own best spins, which the prover scores itself: a wrong answer from outside cannot mislead
// it.

#include <mutex>

#include "engine/engine.hpp"
#include "engine/sdp/node.hpp"

namespace qals::sdp {
namespace {

/// Beyond so many spins, a tree would not end in any time that a user waits without asking for it.
constexpr std::size_t most_hopeful_spins = 500;
/// Once the open nodes take this much, the newest go first, which keeps their number steady.
constexpr std::size_t most_open_bytes = std::size_t{32} << 20;

/// What the threads share. Only `Decomposition` is read without the lock.
class Tree {
public:
    Tree(const Problem& problem, bool insist) : problem_(problem), insist_(insist) {}

    [[nodiscard]] Work set_up_work() const {
        return 400 * problem_.size() + 10 * problem_.rules().scoring_work();
    }

    void set_up() {
        std::call_once(is_set_up_, [this] {
            for (const Decomposition::Part& part : whole.emplace(problem_).parts()) {
                open_.push_back({best.size(), part.glass.unfrustrated(), {}});
                spins_.emplace_back(part.glass.size);
                best.push_back(0);
            }
            abandoned_ = best;
        });
    }

    /// Takes a part's spins if they are its best so far.
    bool offer(std::size_t part, const Bits& spins) {
        const Energy energy = whole->parts()[part].glass.energy(spins);
        if (energy >= best[part]) return false;
        best[part] = energy;
        spins_[part] = spins;
        return is_unreported_ = true;
    }

    void adopt(const Solution& solution) {
        if (std::exchange(adopted_, solution) == solution) return;
        const std::vector<Bits> spins = whole->split(solution);
        for (std::size_t part = 0; part < spins.size(); ++part) offer(part, spins[part]);
    }

    [[nodiscard]] bool branches(const Node& node) const {
        return insist_ || whole->parts()[node.part].glass.size <= most_hopeful_spins;
    }

    /// Replaces a node that is still open by its children, or if there are none, gives it up.
    void branch(const Node& node, std::vector<Node> children) {
        if (children.empty()) abandoned_[node.part] = std::min(abandoned_[node.part], node.bound);
        std::ranges::move(children, std::back_inserter(open_));
    }

    std::optional<Node> take() {
        std::erase_if(open_, [this](const Node& node) { return node.bound >= best[node.part]; });
        if (open_.empty()) return std::nullopt;
        const Iterate& typical = open_.back().iterate;
        const std::size_t bytes =
            sizeof(float) * typical.vectors.size() + sizeof(Clique) * typical.cliques.size();
        const auto gap = [this](const Node& node) { return best[node.part] - node.bound; };
        const auto chosen = open_.size() * bytes > most_open_bytes
                                ? open_.end() - 1
                                : std::ranges::max_element(open_, {}, gap);
        Node node = std::move(*chosen);
        open_.erase(chosen);
        return node;
    }

    /// Notes which node a thread holds, and tells the listener what is new.
    void report(unsigned thread, const std::optional<Node>& held, const Listener& listener) {
        held_.resize(std::max<std::size_t>(held_.size(), thread + 1));
        held_[thread] = held ? Node{held->part, held->bound, {}} : Node();
        std::vector<Energy> least(best.size());
        for (std::size_t p = 0; p < best.size(); ++p) least[p] = std::min(best[p], abandoned_[p]);
        for (const std::vector<Node>* nodes : {&open_, &held_}) {
            for (const Node& node : *nodes) {
                if (node.bound < 0) least[node.part] = std::min(least[node.part], node.bound);
            }
        }
        if (std::exchange(is_unreported_, false)) listener.solution(whole->join(spins_));
        const Energy total = std::accumulate(least.begin(), least.end(), Energy{0});
        listener.bound(whole->bound(total), Proof::exact);
        if (least == best && whole->is_exact()) listener.nothing_better(Proof::exact, 1);
    }

    [[nodiscard]] bool is_untouched() const { return held_.empty(); }
    [[nodiscard]] bool is_done() const {
        return open_.empty() &&
               std::ranges::all_of(held_, [](const Node& node) { return node.bound == 0; });
    }

    void transfer(Archive& archive) {
        archive(best, spins_, abandoned_, open_, held_, adopted_, is_unreported_);
        Archive::require(best.size() == whole->parts().size());
    }

    std::mutex mutex;
    std::optional<Decomposition> whole;
    std::vector<Energy> best;  ///< of each part. All spins at 0 give 0, so none is above that

private:
    const Problem& problem_;
    const bool insist_;
    std::once_flag is_set_up_;
    std::vector<Bits> spins_;
    std::vector<Energy> abandoned_;  ///< the least bound of a node that was given up, or 0
    std::vector<Node> open_;
    std::vector<Node> held_;  ///< the part and bound of each thread's node, or a bound of 0
    Solution adopted_;
    bool is_unreported_ = true;
};

class TreeWorker final : public Worker {
public:
    TreeWorker(std::shared_ptr<Tree> tree, Seat seat)
        : tree_(std::move(tree)), thread_(seat.thread), rng_(seat.seed) {}

    /// A step cannot pause, and may take a second. So it waits until its budgets have paid for it.
    Effort advance(Work budget, const Listener& listener) override {
        saved_ += budget;
        if (!is_set_up_) {
            if (saved_ < tree_->set_up_work()) return {budget, 0};
            saved_ -= tree_->set_up_work();
            tree_->set_up();
            is_set_up_ = true;
        }
        if (node_ && !solver_) solver_.emplace(tree_->whole->parts()[node_->part], *node_, rng_);
        while (node_ && node_->stage < Node::Stage::branch && !listener.stop.raised()) {
            if (saved_ < solver_->next_work()) return {budget, 0};
            saved_ -= solver_->next_work();
            if (std::optional<Bits> spins = solver_->step(best_, listener.stop)) found_ = *spins;
        }
        state_ = State::waiting;
        return {budget - std::min(budget, std::exchange(saved_, 0)), node_ ? 1U : 0U};
    }

    void adopt(const Solution& solution) override { adopted_ = solution; }

    void exchange(const Listener& listener) override {
        if (!is_set_up_) return;
        const bool branches = solver_ && node_->stage == Node::Stage::branch;
        std::vector<Node> children;
        if (branches && tree_->branches(*node_)) children = solver_->children();

        const std::lock_guard lock(tree_->mutex);
        saves_tree_ = saves_tree_ || tree_->is_untouched();
        if (!adopted_.bits.empty()) tree_->adopt(std::exchange(adopted_, {}));
        if (!found_.empty()) tree_->offer(node_->part, std::exchange(found_, {}));
        if (branches) tree_->branch(*node_, std::move(children));
        if (!node_ || branches || node_->stage == Node::Stage::closed) {
            solver_.reset();
            node_ = tree_->take();
        }
        if (node_) best_ = tree_->best[node_->part];
        tree_->report(thread_, node_, listener);
        state_ = node_ ? State::ready : tree_->is_done() ? State::finished : State::waiting;
    }

    void transfer(Archive& archive) override {
        bool has_node = node_.has_value();
        archive(rng_, state_, saved_, best_, adopted_, has_node, is_set_up_, saves_tree_);
        if (is_set_up_) tree_->set_up();
        if (saves_tree_) archive(*tree_);
        if (has_node) archive(archive.loading() ? node_.emplace() : *node_);
    }

    [[nodiscard]] State state() const override { return state_; }

private:
    std::shared_ptr<Tree> tree_;
    unsigned thread_;
    Rng rng_;
    State state_ = State::ready;
    std::optional<Node> node_;
    std::optional<NodeSolver> solver_;
    Work saved_ = 0;
    Energy best_ = 0;  ///< of the node's part
    Solution adopted_;
    Bits found_;
    bool is_set_up_ = false;
    bool saves_tree_ = false;  ///< the first thread to come does
};

}  // namespace
}  // namespace qals::sdp

qals::MakeWorker qals::sdp_tree(const Problem& problem, bool insist) {
    return [tree = std::make_shared<sdp::Tree>(problem, insist)](Seat seat) {
        return std::make_unique<sdp::TreeWorker>(tree, seat);
    };
}
