#include "engine/qubo/profile.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/numbers.hpp"
#include "engine/kernels/dispatch.hpp"

namespace qals {
namespace {

/// The greatest common divisor of doubles, given up once it is too fine to be of use.
struct Grid {
    double unit = 0;  ///< 0 once it is lost
    double inverse = 0;
    double smallest = HUGE_VAL;
    double largest = 0;
    bool is_lost = false;

    void add(double weight) {
        if (weight != 0) smallest = std::min(smallest, std::abs(weight));
        if (is_lost || (weight * inverse + rounder - rounder) * unit == weight) return;
        largest = std::max(largest, std::abs(weight));
        unit = common_divisor(unit, weight);
        inverse = 1 / unit;
        is_lost = unit < largest * 0x1p-44;
        if (is_lost) unit = 0;
    }
};

RowProfile profile_row(const Qubo& qubo, Variable i, const KernelSet& kernels, Grid& grid) {
    const std::span<const double> weights = qubo.row(i).weights;
    const auto [sum, magnitude, squares, largest, smallest, count, is_on_grid] =
        kernels.sum_row(weights.data(), weights.size(), grid.unit);
    if (count != 0) grid.add(smallest);
    for (std::size_t k = 0; !is_on_grid && !grid.is_lost && k < weights.size(); ++k) {
        grid.add(weights[k]);
    }
    RowProfile row{.largest = largest, .degree = static_cast<Variable>(count)};
    row.lowest = qubo.linear(i) + (sum - magnitude) / 2;
    row.highest = qubo.linear(i) + (sum + magnitude) / 2;
    // The squares of extreme weights leave the range of a double.
    row.spread = (std::isnormal(squares) ? std::sqrt(squares) : row.largest) / 2;
    return row;
}

/// The mean, but a few giant rows count for no more than eight ordinary ones.
double typical_spread_of(const std::vector<RowProfile>& rows) {
    std::vector<double> spreads;
    for (const RowProfile& row : rows) {
        if (row.spread > 0) spreads.push_back(row.spread);
    }
    if (spreads.empty()) return 0;
    const double middle = median(spreads);
    double sum = 0;
    for (const double spread : spreads) sum += std::min(spread, 8 * middle);
    return sum / static_cast<double>(spreads.size());
}

/// Whether doubles hold every multiple of `unit` up to `total`. They do not for a unit of 0.1.
bool multiples_add_exactly(double unit, double total) {
    return unit != 0 && std::fmod(unit, std::ldexp(1.0, std::ilogb(total) - 50)) == 0;
}

}  // namespace

Profile::Profile(const Qubo& qubo) : rows(qubo.size()) {
    const auto size = static_cast<double>(qubo.size());
    double mean_row_sum = 0;
    Grid grid;
    const KernelSet kernels = chosen_kernels();
    for (Variable i = 0; i < qubo.size(); ++i) {
        const RowProfile& row = rows[i] = profile_row(qubo, i, kernels, grid);
        largest_coupling = std::max(largest_coupling, row.largest);
        largest_reach = std::max(largest_reach, row.reach());
        total_reach += row.reach();
        if (row.spread > 0) {
            effective_degree += std::pow((row.highest - row.lowest) / row.spread / 2, 2) / size;
        }
        mean_row_sum += (row.lowest + row.highest - 2 * qubo.linear(i)) / size;
        mirrored = mirrored && std::abs(row.lowest + row.highest) <= 1e-9 * row.reach();
    }
    typical_spread = typical_spread_of(rows);
    constexpr double mean_of_normal = 0.8;  // in magnitude
    for (const RowProfile& row : rows) bias += std::abs(row.lowest + row.highest) / 2;
    bias /= size * mean_of_normal * typical_spread;
    has_common_penalty = mean_row_sum > 4 * typical_spread;
    coupling_unit = grid.unit;
    for (Variable i = 0; i < qubo.size(); ++i) grid.add(qubo.linear(i));
    unit = total_reach < grid.unit * 0x1p51 ? grid.unit : 0;
    if (total_reach == 0 || multiples_add_exactly(unit, total_reach)) return;
    noise = std::max(relative_noise * largest_reach, std::numeric_limits<double>::denorm_min());
    drowns_weights = total_reach >= 0x1p51 || largest_reach > 0x1p36 * grid.smallest;
}

}  // namespace qals
