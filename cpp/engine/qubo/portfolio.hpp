#pragma once

#include <functional>
#include <memory>
#include <string_view>
#include <vector>

#include "engine/qubo/hidden_tour.hpp"

namespace qals {

/// A walk that is worth trying, and on what terms.
struct Entrant {
    std::string_view name;
    double share;         ///< of the time, before anything is known
    double growth;        ///< an attempt's length, as a part of all that the walk has had
    bool is_independent;  ///< its results owe nothing to earlier ones
    std::function<std::unique_ptr<Walk>()> make;
};

/// The walks that suit a QUBO, chosen from its statistics and its structure.
class Portfolio {
public:
    explicit Portfolio(const Qubo& problem);

    [[nodiscard]] const Landscape& landscape() const { return landscape_; }
    /// In the order of their first turns. Empty if presolve has left nothing.
    [[nodiscard]] const std::vector<Entrant>& entrants() const { return entrants_; }

private:
    void enter_structured_walks();
    void enter_dense_walks();
    void enter_sparse_walks();

    Landscape landscape_;
    std::optional<LaneRows> groups_;
    std::optional<Assignment> assignment_;
    std::optional<HiddenTour> tour_;
    std::vector<Entrant> entrants_;
};

}  // namespace qals
