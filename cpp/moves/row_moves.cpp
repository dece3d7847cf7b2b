#include <algorithm>
#include <bit>
#include <cmath>
#include <unordered_set>
#include <utility>

#include "moves/chain.hpp"
#include "moves/makers.hpp"

namespace qals {
namespace {

/// Lists all chains of one change, then of two and so on, until the work runs out. Each change
/// after the first mends a row, so swaps, exchanges and slack variables need no code of their own.
/// Then it tries all combinations of the changes that came cheapest, such as two small items of a
/// knapsack for a large one.
class RowMoves final : public Moves {
public:
    RowMoves(const Constrained& model, Sense sense) : model_(model), chain_(model, sense) {
        const std::uint64_t size = model.size() + model.objective.size() + model.sides.size();
        allowance_ = std::min<std::uint64_t>(100'000 + 1000 * size, 5'000'000) + 50 * size;
        for (Variable i = 0; i < model.size(); ++i) {
            if (model.domains[i].lower < model.domains[i].upper) free_.push_back(i);
        }
    }

    std::uint64_t list(const Solution& centre, Rng& rng, MoveList& moves) override {
        if (!begin(centre, moves)) return work();
        Indices roots = free_;
        shuffle(rng, roots);
        for (length_ = 1; length_ <= longest && std::exchange(unfinished_, false); ++length_) {
            for (const Variable root : roots) start_at(root, rng);
        }
        choose_core(rng);
        combine(0);
        return work();
    }

    void apply(const Move& move, Solution& solution) const override {
        Values values = chain_.values();
        for (std::size_t k = move.what[0]; k < move.what[1]; ++k) {
            values[listed_[k].variable] = listed_[k].value;
        }
        solution.bits = model_.bits_of(values);
    }

    /// One of the shortest chains from a random variable.
    std::uint64_t kick(Solution& solution, Rng& rng) override {
        MoveList moves(unbounded, 64);
        if (!begin(solution, moves) || free_.empty()) return work();
        const Variable root = free_[below(rng, free_.size())];
        for (length_ = 1; length_ <= longest && listed_.empty(); ++length_) start_at(root, rng);
        const std::vector<Move>& found = moves.sorted();
        if (!found.empty()) apply(found[below(rng, found.size())], solution);
        return work();
    }

private:
    using Link = Chain::Link;
    static constexpr std::size_t longest = 16;
    static constexpr std::size_t core_size = 18;
    static constexpr std::size_t most_combined = 5;

    /// A change, and the least loss of a chain that held it.
    struct Bargain {
        double loss = unbounded;
        Link link{};
    };

    [[nodiscard]] std::uint64_t work() const { return chain_.work() + own_work_; }

    bool begin(const Solution& centre, MoveList& moves) {
        chain_.reset(model_.values_of(centre.bits));
        moves_ = &moves;
        listed_.clear();
        seen_.clear();
        bargains_.assign(model_.size(), {});
        own_work_ = 200;
        unfinished_ = true;
        return chain_.feasible();
    }

    /// The value that is `steps` from that of `i`, or the nearest that exists.
    [[nodiscard]] Link moved(Variable i, double steps) const {
        const Domain& domain = model_.domains[i];
        const double value = chain_.values()[i] + (domain.spin ? 2 : 1) * steps;
        return {i, std::clamp(value, domain.lower, domain.upper)};
    }

    void start_at(Variable root, Rng& rng) {
        for (const double step : {-1, 1}) {
            const Link link = moved(root, step);
            if (link.value != chain_.values()[root]) extend(link, rng);
        }
    }

    void extend(const Link& link, Rng& rng) {
        if (work() > allowance_) return;
        chain_.push(link);
        if (chain_.links().size() == length_) {
            if (chain_.feasible()) {
                record();
                note_bargains();
            }
            unfinished_ = unfinished_ || !chain_.rows_to_mend().empty();
        } else {
            const std::vector<Link> links = fewest_mends();
            const std::size_t first = links.empty() ? 0 : below(rng, links.size());
            for (std::size_t k = 0; k < links.size(); ++k) {
                extend(links[(first + k) % links.size()], rng);
            }
        }
        chain_.pop();
    }

    /// Every broken row must be mended, so it is enough to try the ways for one of them.
    std::vector<Link> fewest_mends() {
        std::vector<Link> fewest;
        for (const Variable row : chain_.rows_to_mend()) {
            std::vector<Link> links = mends_of(row);
            if (links.empty() && !chain_.feasible()) return {};
            if (fewest.empty() || (!links.empty() && links.size() < fewest.size())) {
                fewest = std::move(links);
            }
        }
        return fewest;
    }

    std::vector<Link> mends_of(std::size_t r) {
        const Constraint& row = model_.rows[r];
        const double shortfall = chain_.shortfall(r);
        std::vector<Link> links;
        for (std::size_t k = row.begin; k < row.end; ++k) {
            for (const Variable i : model_.sides[k].factors) {
                if (!chain_.has_changed(i)) add_mends(model_.sides[k], i, shortfall, links);
            }
        }
        own_work_ += 100 + 15 * (row.end - row.begin);
        return links;
    }

    /// One step of `i` that helps, and as many as the row needs.
    void add_mends(const Monomial& term, Variable i, double shortfall,
                   std::vector<Link>& links) const {
        for (const double step : {-1, 1}) {
            const Link near = moved(i, step);
            const double share = chain_.effect(term, near) / shortfall;
            if (share <= 0) continue;
            links.push_back(near);
            const Link far = moved(i, step * std::ceil((1 - 1e-12) / share));
            if (far.value != near.value) links.push_back(far);
        }
    }

    void note_bargains() {
        for (const Link& link : chain_.links()) {
            Bargain& bargain = bargains_[link.variable];
            if (chain_.loss() < bargain.loss) bargain = {chain_.loss(), link};
        }
    }

    /// Mostly the cheapest, but not the same ones each time.
    void choose_core(Rng& rng) {
        std::erase_if(bargains_, [](const Bargain& one) { return one.loss == unbounded; });
        std::stable_sort(bargains_.begin(), bargains_.end(),
                         [](const Bargain& a, const Bargain& b) { return a.loss < b.loss; });
        core_.clear();
        for (std::size_t k = 0; k < bargains_.size() && core_.size() < core_size; ++k) {
            if (below(rng, 3U) > 0) core_.push_back(bargains_[k].link);
        }
    }

    void combine(std::size_t from) {
        for (std::size_t k = from; k < core_.size() && work() < 2 * allowance_; ++k) {
            chain_.push(core_[k]);
            if (chain_.feasible()) record();
            if (chain_.links().size() < most_combined) combine(k + 1);
            chain_.pop();
        }
    }

    void record() {
        if (chain_.loss() >= moves_->limit()) return;
        own_work_ += 100;
        std::uint64_t digest = 0;  // the same changes are met in several orders
        for (const Link& link : chain_.links()) {
            digest += derive_seed(std::bit_cast<std::uint64_t>(link.value), link.variable);
        }
        if (!seen_.insert(digest).second) return;
        const auto first = static_cast<std::uint32_t>(listed_.size());
        listed_.insert(listed_.end(), chain_.links().begin(), chain_.links().end());
        moves_->add(chain_.loss(), {first, static_cast<std::uint32_t>(listed_.size())});
    }

    const Constrained& model_;
    Chain chain_;
    Indices free_;
    std::uint64_t allowance_;

    MoveList* moves_ = nullptr;
    std::size_t length_ = 0;
    bool unfinished_ = false;  ///< some chain of this length left a row to mend
    std::uint64_t own_work_ = 0;
    std::vector<Link> listed_;
    std::vector<Bargain> bargains_;
    std::vector<Link> core_;
    std::unordered_set<std::uint64_t> seen_;
};

}  // namespace

std::unique_ptr<Moves> make_row_moves(const Constrained& model, Sense sense) {
    return std::make_unique<RowMoves>(model, sense);
}

}  // namespace qals
