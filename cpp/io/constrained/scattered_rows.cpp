#include "io/constrained/scattered_rows.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace qals::io {
namespace {

/// A stable counting sort of entries whose rows lie in one band.
template <class Entries>
Entries sorted_by_row(Entries entries, std::uint32_t band_rows) {
    std::vector<std::size_t> starts(band_rows + 1);
    for (const auto& entry : entries) ++starts[entry.row % band_rows + 1];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    Entries sorted(entries.size());
    for (const auto& entry : entries) sorted[starts[entry.row % band_rows]++] = entry;
    return sorted;
}

}  // namespace

ScatteredRows::Band& ScatteredRows::band_of(std::uint32_t row) {
    if (row / band_rows >= bands_.size()) bands_.resize(row / band_rows + 1);
    return bands_[row / band_rows];
}

void ScatteredRows::add(std::uint32_t row, Variable variable, double weight) {
    band_of(row).linear.push_back({row, {variable}, weight});
}

void ScatteredRows::add(std::uint32_t row, Variable first, Variable second, double weight) {
    band_of(row).products.push_back({row, {first, second}, weight});
}

void ScatteredRows::hand_over(ModelBuilder& model, std::uint32_t count,
                              const std::function<void(std::uint32_t)>& close) {
    for (std::uint32_t first = 0; first < count; first += band_rows) {
        const auto linear = sorted_by_row(std::move(band_of(first).linear), band_rows);
        const auto products = sorted_by_row(std::move(band_of(first).products), band_rows);
        auto term = linear.begin();
        auto product = products.begin();
        for (std::uint32_t row = first; row < std::min(count, first + band_rows); ++row) {
            for (; term != linear.end() && term->row == row; ++term)
                model.add_to_row(term->factors, term->weight);
            for (; product != products.end() && product->row == row; ++product)
                model.add_to_row(product->factors, product->weight);
            close(row);
        }
    }
}

}  // namespace qals::io
