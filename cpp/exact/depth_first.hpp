#pragma once

#include "exact/exact_solver.hpp"
#include "exact/partial_bounds.hpp"

namespace qals {

/// Branch and bound over every assignment of a small model. It seeks the best feasible point, and
/// if there is none, starts again for the least violating. Only the model scores a leaf.
class DepthFirst final : public ExactSolver {
public:
    /// The most `choice_bits` that a search can be expected to finish.
    static constexpr double most_bits = 34;
    /// The logarithm to base 2 of the number of assignments that keep the one-hot groups whole.
    static double choice_bits(const Constrained& model);

    /// `model` must outlive the search, which gives up after `patience`.
    DepthFirst(const Constrained& model, Sense sense, std::size_t wanted, Work patience = ~Work{0});

    void adopt(const Solution& solution) override { offer(solution.values); }
    void transfer(Archive& archive) override;
    [[nodiscard]] State state() const override {
        return work_ < patience_ ? ExactSolver::state() : State::finished;
    }

private:
    Effort step(Work budget, const Listener& listener) override;
    [[nodiscard]] Solution best() const override { return {.values = best_}; }
    [[nodiscard]] bool finished() const override { return phase_ == Phase::finished; }
    void offer(const Values& values);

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
    Work patience_;
    const Listener* list_ = nullptr;  ///< during a step, if runners-up are wanted
    std::optional<Value> cutoff_;     ///< that of the list, as a cost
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
