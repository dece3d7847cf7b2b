#pragma once

#include <algorithm>

#include "recover/residual.hpp"

namespace qals::recover {

/// Sets of variables that are coupled to each other, and in one proportion to all the rest.
std::vector<Indices> find_twins(const Residual& rest);

/// What has been found so far.
struct Findings {
    explicit Findings(const Qubo& qubo)
        : rest(qubo), twins(find_twins(rest)), is_in_row(qubo.size()), twin_set_of_(qubo.size()) {
        for (Variable k = 0; k < twins.size(); ++k) {
            for (const Variable i : twins[k]) twin_set_of_[i] = k + 1;
        }
    }

    /// For a square whose terms have left `rest`.
    void keep(Square square) {
        for (const Link& member : square.members) is_in_row[member.index] = 1;
        weakest_ = rows.empty() ? square.strength : std::min(weakest_, square.strength);
        rows.push_back(std::move(square));
    }

    /// Whether `strength` is like that of the rows so far, and so unlike the objective's weights.
    [[nodiscard]] bool is_strong(double strength) const { return strength > 0.3 * weakest_; }

    /// Whether the square holds just the bits of one integer that is in a row. It is then that
    /// integer's cost, and no penalty.
    [[nodiscard]] bool is_cost_of_integer(const Square& square) const {
        const Variable set = twin_set_of_[square.members.front().index];
        return set != 0 && std::ranges::all_of(square.members, [&](const Link& member) {
                   return twin_set_of_[member.index] == set && is_in_row[member.index] != 0;
               });
    }

    Residual rest;
    std::vector<Indices> twins;  ///< of the whole QUBO
    std::vector<Square> rows;
    Bits is_in_row;
    std::vector<ProductBit> products;  ///< a bit's factors come after it

private:
    double weakest_ = 0;
    Indices twin_set_of_;  ///< counted from 1
};

}  // namespace qals::recover
