#pragma once

#include <array>
#include <map>

#include "base/lists.hpp"
#include "io/constrained/model_builder.hpp"

namespace qals::io {

/// Holds terms that arrive in any order of rows, until they can be handed over row by row.
class ScatteredRows {
public:
    void add(std::uint32_t row, Variable variable, double weight) {
        band_of(row).push_back({row % band_rows, variable, weight});
    }
    void add(std::uint32_t row, Variable first, Variable second, double weight) {
        products_[row].push_back({first, second, weight});
    }

    /// Adds the terms of each of the first `count` rows to `model`, and calls `close` after each.
    template <class Close>
    void hand_over(ModelBuilder& model, std::uint32_t count, const Close& close) {
        Lists<Entry> sorted;
        for (std::uint32_t row = 0; row < count; ++row) {
            if (row % band_rows == 0) {
                sorted = {band_rows, [band = std::move(band_of(row))](const auto& put) {
                              for (const Entry& entry : band) put(entry.row_in_band, entry);
                          }};
            }
            for (const Entry& entry : sorted[row % band_rows])
                model.add_to_row({&entry.variable, 1}, entry.weight);
            for (const auto& [i, j, weight] : products_[row])
                model.add_to_row(std::array{i, j}, weight);
            products_.erase(row);
            close(row);
        }
    }

private:
    struct Entry {
        std::uint32_t row_in_band;
        Variable variable;
        double weight;
    };
    /// So many neighbouring rows are sorted together, and freed as the model grows.
    static constexpr std::uint32_t band_rows = 1024;

    std::vector<Entry>& band_of(std::uint32_t row) {
        if (row / band_rows >= bands_.size()) bands_.resize(row / band_rows + 1);
        return bands_[row / band_rows];
    }

    std::vector<std::vector<Entry>> bands_;
    std::map<std::uint32_t, std::vector<Term>> products_;
};

}  // namespace qals::io
