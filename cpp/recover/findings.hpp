#pragma once

#include <optional>

#include "model/constrained.hpp"
#include "recover/residual.hpp"

namespace qals::recover {

/// Twins are variables that are coupled to each other, and in one proportion to all the rest.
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
    [[nodiscard]] bool is_strong(double strength) const {
        constexpr double like_size = 0.3;  // people choose their penalties of about one size
        return strength > like_size * weakest_;
    }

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

/// Bits that count one number together: each weighs at most one more than all the lighter ones.
struct Ladder {
    Links bits;        ///< lightest first
    double price = 0;  ///< the cost of the number, and of its square
    double square = 0;
};

/// A spin that was minimised out. It takes the sign that makes `field` times it negative.
struct Eliminated {
    Variable spin;
    std::vector<std::pair<Indices, double>> field;  ///< products of other spins, with their weights
};

struct Parities {
    Constrained model;  ///< a polynomial over the spins that are left
    Indices spins;      ///< those, among the QUBO's variables
    std::vector<Eliminated> eliminated;
};

// The steps of `Recovered::of`, in its order. Each has a file that explains it.

/// Nothing unless many of the variables are auxiliaries of products of spins.
std::optional<Parities> find_parities(const Qubo& qubo);

/// Gives the eliminated spins their best values.
void fill_in(std::span<const Eliminated> eliminated, Bits& bits);

/// Whether a sample of the variables shows the marks of penalties. It reads only a few rows.
bool shows_penalties(const Qubo& qubo);

/// Rows that have variables of their own, such as slack bits. These show the row's weights exactly.
void find_slack_rows(Findings& found);

void find_products(Findings& found);

/// Rows without slack, as blocks of couplings that stand above the objective.
void find_weighted_blocks(Findings& found);
void find_cliques(Findings& found);

/// How surely some couplings are penalties. Unless they tower over all else, only the linear terms
/// of equalities confirm it.
enum class Evidence : std::uint8_t { towering, distinct, faint };

/// Works out the targets of squares whose couplings have been taken, and keeps them if those make
/// sense. Otherwise it puts the couplings back. Returns whether it kept them.
bool settle_targets(Findings& found, std::vector<Square> squares, Evidence evidence);

/// Whether every coupling is a conflict, and there are more than one-hot groups would explain, as
/// in an independent set. Any other row that seemed to be in it would be an accident.
bool is_packing(const Residual& rest);

/// Takes the couplings that are conflicts as rows, if they are clearly penalties.
void find_conflicts(Findings& found);

}  // namespace qals::recover
