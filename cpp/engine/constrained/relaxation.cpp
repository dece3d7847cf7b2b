#include "engine/constrained/relaxation.hpp"

#include <algorithm>
#include <cmath>

namespace qals::constrained {

// The step sizes are Pock and Chambolle's, for rows divided by the mean size of their weights.
void Relaxation::refine(const IndexedProgram& indexed) {
    const Program& program = indexed.program;
    const double price_scale = indexed.typical_cost;
    values.resize(program.size());
    reduced_costs.resize(program.size());
    prices.resize(program.rows.size());
    Values ahead(program.size());
    for (Variable i = 0; i < program.size(); ++i) {
        double cost = program.costs[i];
        double norm = 1e-9;
        for (const auto& [r, weight] : indexed.columns[i]) {
            cost += weight * prices[r];
            norm += std::abs(weight) / indexed.scales[r].mean;
        }
        const Domain& domain = program.domains[i];
        const double next =
            std::clamp(values[i] - cost / (norm * price_scale), domain.lower, domain.upper);
        ahead[i] = 2 * next - values[i];
        values[i] = next;
        reduced_costs[i] = cost;
    }
    for (std::size_t r = 0; r < prices.size(); ++r) {
        const Row& row = program.rows[r];
        const double mean = indexed.scales[r].mean;
        const double step = price_scale / (mean * mean * static_cast<double>(row.entries.size()));
        double shifted = prices[r] / step;
        for (const auto& [i, weight] : row.entries) shifted += weight * ahead[i];
        prices[r] = step * (shifted - std::min(std::max(shifted, row.lower), row.upper));
    }
}

}  // namespace qals::constrained
