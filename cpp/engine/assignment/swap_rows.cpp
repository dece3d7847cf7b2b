#include "engine/assignment/swap_rows.hpp"

#include <vector>

#include "base/magnitudes.hpp"
#include "base/numbers.hpp"
#include "model/taming.hpp"

namespace qals::assignment {
namespace {

/// Divides by 2^`exponent` in two steps, since its reciprocal may be too large for a double.
auto in_units_of(int exponent) {
    const double first = std::ldexp(1.0, -exponent / 2);
    const double second = std::ldexp(1.0, exponent / 2 - exponent);
    return [first, second](double entry) { return entry * first * second; };
}

/// How a table becomes rows.
struct TableRows {
    const Table& table;
    std::size_t layers;
    bool folded;  ///< added to its transpose

    [[nodiscard]] double at(std::size_t layer, std::size_t i, std::size_t k) const {
        if (i == k) return 0;
        if (layer == 1) return table(k, i);
        return folded ? table(i, k) + table(k, i) : table(i, k);
    }

    /// Every entry is below 2 to this power.
    [[nodiscard]] int top_exponent() const {
        double largest = 0;
        for (const double cell : table.cells()) largest = std::max(largest, std::abs(cell));
        return largest == 0 ? 0 : std::ilogb(largest) + (folded ? 2 : 1);
    }

    /// The greatest Euclidean length of a row, in units of 2^`exponent`.
    [[nodiscard]] double longest_row(int exponent) const {
        const auto units = in_units_of(exponent);
        const auto square = [&](double entry) { return units(entry) * units(entry); };
        double longest = 0;
        for (std::size_t i = 0; i < table.size(); ++i) {
            double sum = square(table(i, i));
            for (std::size_t layer = 0; layer < layers; ++layer) {
                for (std::size_t k = 0; k < table.size(); ++k) sum += square(at(layer, i, k));
            }
            longest = std::max(longest, sum);
        }
        return std::sqrt(longest);
    }

    template <class T>
    [[nodiscard]] Factor<T> factor(std::size_t padded, int exponent) const {
        const auto units = in_units_of(exponent);
        const auto scaled = [&](double entry) {
            return static_cast<T>(units(entry) +
                                  (std::is_integral_v<T> ? std::copysign(0.5, entry) : 0));
        };
        const std::size_t n = table.size();
        Factor<T> made{AlignedVector<T>(n * layers * padded), AlignedVector<T>(padded), exponent};
        for (std::size_t i = 0; i < n; ++i) {
            made.diagonal[i] = scaled(table(i, i));
            for (std::size_t layer = 0; layer < layers; ++layer) {
                T* row = &made.rows[(i * layers + layer) * padded];
                for (std::size_t k = 0; k < n; ++k) row[k] = scaled(at(layer, i, k));
            }
        }
        return made;
    }
};

template <class T>
SwapRows<T> rows_of(const TableRows& flow, int flow_exponent, const TableRows& distance,
                    int distance_exponent) {
    const std::size_t n = flow.table.size();
    const std::size_t padded = (n + lane_count<T> - 1) / lane_count<T> * lane_count<T>;
    return {{n, padded, flow.layers},
            flow.factor<T>(padded, flow_exponent),
            distance.factor<T>(padded, distance_exponent)};
}

/// A delta is four products of rows, and with its update at most 16 products of entries.
bool has_int32_deltas(const TableRows& flow, const TableRows& distance) {
    const double entries = std::ldexp(1.0, flow.top_exponent() + distance.top_exponent());
    return Magnitudes(flow.table.cells()).are_whole() &&
           Magnitudes(distance.table.cells()).are_whole() &&
           4 * flow.longest_row(0) * distance.longest_row(0) + 16 * entries < INT32_MAX;
}

/// The finest unit for rows of int16, as a power of two.
int coarse_exponent(const TableRows& rows) {
    // A delta is at most six times the product of two rows' lengths, and must fit an int32.
    constexpr double most_length = 18'000;
    constexpr int entry_bits = 13;
    const int finest = rows.top_exponent() - entry_bits;
    const double excess = rows.longest_row(finest) / most_length;
    return excess > 1 ? finest + std::ilogb(excess) + 1 : finest;
}

/// How many times the largest entry exceeds the median of those that are not 0.
double unevenness(const Table& table) {
    std::vector<double> sizes;
    for (const double cell : table.cells()) {
        if (cell != 0) sizes.push_back(std::abs(cell));
    }
    if (sizes.empty()) return 1;
    return std::ranges::max(sizes) / median(sizes);
}

}  // namespace

SharedQap::SharedQap(const Qap& qap, Sense sense) : minimised(qap, sense) {
    const std::optional<Qap> changed = tamed(minimised.get());
    const Qap& tame = changed ? *changed : minimised.get();
    const bool folds_distance = tame.flow.is_symmetric();
    const bool folds_flow = !folds_distance && tame.distance.is_symmetric();
    const std::size_t layers = folds_flow || folds_distance ? 1 : 2;
    const TableRows flow{tame.flow, layers, folds_flow};
    const TableRows distance{tame.distance, layers, folds_distance};

    coarse =
        rows_of<std::int16_t>(flow, coarse_exponent(flow), distance, coarse_exponent(distance));
    if (has_int32_deltas(flow, distance)) {
        fine = rows_of<std::int32_t>(flow, 0, distance, 0);
        return;
    }
    fine = rows_of<double>(flow, flow.top_exponent(), distance, distance.top_exponent());
    constexpr double harmless = 0x1p30;  // leaves 23 bits for the ordinary products
    drifts = unevenness(tame.flow) * unevenness(tame.distance) > harmless;
}

}  // namespace qals::assignment
