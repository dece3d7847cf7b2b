#pragma once

#include "exact/partial_bounds.hpp"
#include "exact/shortlist.hpp"

namespace qals {

/// Branch and bound over every assignment of a small model. It seeks the best feasible point, and
/// if there is none, starts again for the least violating. Only the model scores a leaf.
class DepthFirst {
public:
    /// The most `choice_bits` that a search can be expected to finish.
    static constexpr double most_bits = 34;
    /// The logarithm to base 2 of the number of assignments that keep the one-hot groups whole.
    static double choice_bits(const Constrained& model);

    /// `model` must outlive the search. So must `list`, which is offered every feasible point that
    /// beats its cutoff.
    DepthFirst(const Constrained& model, Sense sense, Shortlist* list = nullptr);

    /// Searches for about `work` nominal nanoseconds, and returns the number of nodes.
    std::uint64_t advance(std::uint64_t work);
    /// A good point from elsewhere shortens the search.
    void offer(const Values& values);

    [[nodiscard]] const Values& best() const { return best_; }
    /// Then `best` is optimal, or else no point is feasible.
    [[nodiscard]] bool finished() const { return phase_ == Phase::finished; }

    void transfer(Archive& archive);

private:
    enum class Phase : std::uint8_t { feasible, least_violating, finished };
    /// A variable's way through its values.
    struct Level {
        double next;
        double step;
        double left;
        double block;  ///< so many values are tested at once, so that a wide range can be skipped
        std::uint64_t mark;
    };

    void descend();
    void try_next_values();
    void end_phase();
    void read_cutoff();
    [[nodiscard]] bool is_hopeless(std::size_t mark) const;
    /// The same for `range` of the latest variable, without rounding. It takes far longer.
    [[nodiscard]] bool is_hopeless_exactly(Interval range);
    /// The cost below which a feasible point is of use, if there is one yet.
    [[nodiscard]] const Value* cost_to_beat() const;
    [[nodiscard]] Value cost_of(const Values& values) const;

    const Constrained& model_;
    Sense sense_;
    Shortlist* list_;
    std::optional<Value> cutoff_;  ///< that of the list, as a cost
    Indices order_;
    PartialBounds bounds_;
    Phase phase_ = Phase::feasible;
    std::vector<Level> path_;
    Values values_;
    std::uint64_t work_ = 0;
    std::uint64_t deadline_ = ~std::uint64_t{0};  ///< in work

    Values best_;
    double infeasibility_ = 0;
    Value cost_;
};

}  // namespace qals
