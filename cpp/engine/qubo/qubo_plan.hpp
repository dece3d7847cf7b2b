#pragma once

#include "engine/qubo/attempt.hpp"

namespace qals {

/// Whether an attempt's result owes anything to earlier ones.
enum class Lineage : std::uint8_t { own, elite };

struct WalkPlan {
    std::string_view name;
    double share;   ///< of the time, before anything is known
    double growth;  ///< an attempt's length, as a part of all that the walk has had
    Lineage lineage;
    std::function<std::unique_ptr<Attempt>(const Landscape&)> make;
};

/// A presolved QUBO and the walks that suit it, chosen from its statistics and its structure.
/// All threads share it.
class QuboPlan {
public:
    /// `recovered` may be null.
    QuboPlan(const Qubo& problem, const Recovered* recovered);
    QuboPlan(const QuboPlan&) = delete;
    QuboPlan& operator=(const QuboPlan&) = delete;

    [[nodiscard]] const Landscape& landscape() const { return *landscape_; }
    /// The answer of presolve or of enumeration, if there is one. It is optimal up to rounding.
    [[nodiscard]] const std::optional<Bits>& outright() const { return outright_; }
    [[nodiscard]] bool is_proven() const { return proven_; }
    /// In the order of their first turns. Empty if the answer is proven.
    [[nodiscard]] const std::vector<WalkPlan>& walks() const { return walks_; }
    /// Walks join this far apart, so that an easy problem is over before the later ones are set up.
    [[nodiscard]] Work work_between_first_turns() const;

private:
    void enter(WalkPlan walk) { walks_.push_back(std::move(walk)); }
    void solve_outright(const Qubo& problem);
    void enter_structured_walks(const Recovered& recovered);
    void enter_dense_walks();
    void enter_sparse_walks();

    std::unique_ptr<Landscape> landscape_;
    std::optional<Bits> outright_;
    bool proven_ = false;
    std::optional<LaneRows> groups_;
    std::optional<Assignment> assignment_;
    std::optional<HiddenTour> tour_;
    std::optional<BoxOptimum> relaxed_;
    std::vector<WalkPlan> walks_;
};

}  // namespace qals
