#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <vector>

#include "io/constrained/model_builder.hpp"

namespace qals::io {

/// Holds terms that arrive in any order of rows, until they can be handed over row by row.
class ScatteredRows {
public:
    void add(std::uint32_t row, Variable variable, double weight);
    void add(std::uint32_t row, Variable first, Variable second, double weight);

    /// Adds the terms of each of the first `count` rows to `model`, and calls `close` after each.
    void hand_over(ModelBuilder& model, std::uint32_t count,
                   const std::function<void(std::uint32_t)>& close);

private:
    template <std::size_t degree>
    struct Entry {
        std::uint32_t row;
        std::array<Variable, degree> factors;
        double weight;
    };
    /// Neighbouring rows, which are sorted together and freed as the model grows.
    struct Band {
        std::vector<Entry<1>> linear;
        std::vector<Entry<2>> products;
    };
    static constexpr std::uint32_t band_rows = 1024;

    Band& band_of(std::uint32_t row);

    std::vector<Band> bands_;
};

}  // namespace qals::io
