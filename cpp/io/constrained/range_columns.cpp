#include "io/constrained/range_columns.hpp"

#include <algorithm>
#include <utility>

namespace qals::io {
namespace {

/// Unmarks the variables that are more than one linear term of one row.
void keep_only_slacks(const Constrained& model, std::vector<bool>& marked) {
    for (std::size_t k = 0; k < model.objective.size(); ++k) {
        for (const Variable v : model.objective[k].factors) marked[v] = false;
    }
    std::vector<bool> seen(marked.size());
    for (std::size_t k = 0; k < model.sides.size(); ++k) {
        const auto factors = model.sides[k].factors;
        for (const Variable v : factors) {
            if (seen[v] || factors.size() > 1) marked[v] = false;
            seen[v] = true;
        }
    }
}

}  // namespace

std::vector<bool> absorb_range_columns(Constrained& model, const NameTable& names,
                                       const std::vector<Declaration>& declarations) {
    std::vector<bool> absorbed(names.size());
    for (Variable v = 0; v < names.size(); ++v) {
        const Declaration& stated = declarations[v];
        absorbed[v] = !stated.integer && !stated.binary && stated.lower <= stated.upper &&
                      stated.lower != unbounded && stated.upper != -unbounded &&
                      (names[v].starts_with("Rg") || names[v].starts_with("MPS_Rg"));
    }
    if (std::find(absorbed.begin(), absorbed.end(), true) == absorbed.end()) return absorbed;
    keep_only_slacks(model, absorbed);

    Indices numbers(names.size());
    for (Variable v = 1; v < names.size(); ++v)
        numbers[v] = numbers[v - 1] + (absorbed[v - 1] ? 0 : 1);
    Indices factors;
    const auto copy = [&](Monomial monomial, Polynomial& into) {
        factors.clear();
        for (const Variable v : monomial.factors) factors.push_back(numbers[v]);
        into.add(factors, monomial.weight);
    };
    const Polynomial objective = std::exchange(model.objective, {});
    for (std::size_t k = 0; k < objective.size(); ++k) copy(objective[k], model.objective);
    const Polynomial sides = std::exchange(model.sides, {});
    for (Constraint& row : model.rows) {
        for (std::size_t k = std::exchange(row.begin, model.sides.size()); k < row.end; ++k) {
            const Monomial term = sides[k];
            if (!absorbed[term.factors[0]]) {
                copy(term, model.sides);
                continue;
            }
            const Declaration& slack = declarations[term.factors[0]];
            row.lower -= std::max(term.weight * slack.lower, term.weight * slack.upper);
            row.upper -= std::min(term.weight * slack.lower, term.weight * slack.upper);
        }
        row.end = model.sides.size();
    }
    return absorbed;
}

}  // namespace qals::io
