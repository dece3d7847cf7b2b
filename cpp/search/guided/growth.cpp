#include "search/guided/growth.hpp"

#include <algorithm>
#include <utility>

#include "base/disjoint_sets.hpp"
#include "search/guided/frontier.hpp"

namespace qals::guided {
namespace {

// The share of a coupling that counts towards a neighbour's key, if it favours making both flips
// and if it opposes that. The member itself may not flip after all.
constexpr double ball_pull = 1;
constexpr double forest_pull = 0.6;
constexpr double repulsion = 0.3;

void offer_neighbours(const FlipState& state, Variable member, double pull, Frontier& frontier) {
    const Qubo::Row row = state.qubo().row(member);
    for (std::size_t k = 0; k < row.size(); ++k) {
        const Variable next = row.neighbours[k];
        const double coupling = row.weights[k] * state.direction(member) * state.direction(next);
        if (coupling != 0) frontier.offer(next, (coupling < 0 ? pull : repulsion) * coupling);
    }
}

/// Variables whose couplings form trees.
class Forest {
public:
    explicit Forest(const Qubo& qubo) : qubo_(qubo), trees_(qubo.size()), inside_(qubo.size()) {}

    /// Adds `variable` unless two of its neighbours are in one tree.
    bool add(Variable variable) {
        touched_.clear();
        const Qubo::Row row = qubo_.row(variable);
        for (std::size_t k = 0; k < row.size(); ++k) {
            if (inside_[row.neighbours[k]] == 0 || row.weights[k] == 0) continue;
            const std::uint32_t tree = trees_.root(row.neighbours[k]);
            if (std::ranges::find(touched_, tree) != touched_.end()) return false;
            touched_.push_back(tree);
        }
        for (const std::uint32_t tree : touched_) trees_.join(tree, variable);
        inside_[variable] = 1;
        return true;
    }

private:
    const Qubo& qubo_;
    DisjointSets trees_;
    Bits inside_;
    std::vector<std::uint32_t> touched_;
};

}  // namespace

std::vector<Variable> grow_ball(const FlipState& state, std::vector<double> keys,
                                const std::vector<Variable>& seeds, std::size_t size) {
    Frontier frontier(std::move(keys));
    std::vector<Variable> members;
    for (const Variable seed : seeds) {
        frontier.offer(seed);
        while (!frontier.empty() && members.size() < size) {
            members.push_back(frontier.take());
            offer_neighbours(state, members.back(), ball_pull, frontier);
        }
    }
    return members;
}

std::vector<Variable> grow_forest(const FlipState& state, std::vector<double> keys,
                                  const std::vector<Variable>& seeds, std::size_t size) {
    Frontier frontier(std::move(keys));
    for (const Variable seed : seeds) frontier.offer(seed);
    Forest forest(state.qubo());
    std::vector<Variable> members;
    while (!frontier.empty() && members.size() < size) {
        const Variable variable = frontier.take();
        if (!forest.add(variable)) continue;
        members.push_back(variable);
        offer_neighbours(state, variable, forest_pull, frontier);
    }
    return members;
}

}  // namespace qals::guided
