// The neighbours of a solution of a QUBO: flips of one variable, of a coupled pair, and of a whole
// connected component, which often only ties.

#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/magnitudes.hpp"
#include "moves/components.hpp"
#include "moves/flip_state.hpp"
#include "moves/moves.hpp"

namespace qals {

class FlipMoves final : public Moves {
public:
    FlipMoves(const Quadratic& input, const Qubo& rows)
        : rows_(rows),
          exact_(adds_exactly(input)),
          strongest_(rows.size()),
          tilts_(rows.size()),
          components_(find_components(rows)) {
        for (Variable i = 0; i < rows.size(); ++i) {
            tilts_[i] = rows.linear(i);
            for (const double weight : rows.row(i).weights) {
                strongest_[i] = std::max(strongest_[i], std::abs(weight));
                tilts_[i] += weight / 2;
            }
            entries_ += rows.row(i).size();
        }
        // Smaller ones are among the flips and pairs, and to flip all of a cut changes nothing.
        std::erase_if(components_, [&](const Indices& members) {
            return members.size() <= 2 ||
                   (input.form == Quadratic::Form::cut && members.size() == rows.size());
        });
    }

    std::uint64_t list(const Solution& centre, Rng& /*rng*/, MoveList& moves) override {
        std::uint64_t work = 100 + 6 * rows_.size() + move_to(centre.bits);
        for (Variable i = 0; i < rows_.size(); ++i) moves.add(state_->delta(i), {one, i});
        for (std::uint32_t k = 0; k < components_.size(); ++k) {
            double sum = 0;
            for (const Variable i : components_[k]) sum += state_->direction(i) * tilts_[i];
            moves.add(sum, {component, k});
        }
        for (Variable i = 0; i < rows_.size(); ++i) work += list_pairs(i, moves);
        return work;
    }

    void apply(const Move& move, Solution& solution) const override {
        if (move.what[0] == component) {
            for (const Variable i : components_[move.what[1]]) solution.bits[i] ^= 1;
            return;
        }
        solution.bits[move.what[1]] ^= 1;
        if (move.what[0] == pair) solution.bits[move.what[2]] ^= 1;
    }

    [[nodiscard]] bool is_exact() const override { return exact_; }

private:
    static constexpr std::uint32_t one = 0;
    static constexpr std::uint32_t pair = 1;
    static constexpr std::uint32_t component = 2;

    /// Rounded fields are added up afresh, or they would depend on the centres before.
    std::uint64_t move_to(const Bits& bits) {
        if (!exact_ || !state_) state_.emplace(rows_, Solution{.bits = bits});
        state_->jump(bits);
        constexpr std::size_t usual_flips = 8;
        return exact_ ? usual_flips * entries_ / (rows_.size() + 1) : entries_ / 2;
    }

    /// The pairs in which `i` is the cheaper flip.
    std::uint64_t list_pairs(Variable i, MoveList& moves) const {
        const double first = state_->delta(i);
        if (2 * first - strongest_[i] >= moves.limit()) return 0;
        const Qubo::Row row = rows_.row(i);
        for (std::size_t k = 0; k < row.size(); ++k) {
            const Variable j = row.neighbours[k];
            const double both = first + state_->delta(j) +
                                state_->direction(i) * state_->direction(j) * row.weights[k];
            if (both < moves.limit() && row.weights[k] != 0 &&
                std::pair(first, i) < std::pair(state_->delta(j), j)) {
                moves.add(both, {pair, i, j});
            }
        }
        return 3 * row.size();
    }

    /// Whether doubles add up any of the weights without rounding, also as spins or halves.
    static bool adds_exactly(const Quadratic& input) {
        Magnitudes weights(input.linear);
        weights.add(input.offset);
        for (const Term& term : input.terms) weights.add(term.weight);
        return weights.are_exact_up_to(32 * weights.total);
    }

    const Qubo& rows_;
    bool exact_;
    std::size_t entries_ = 0;
    std::vector<double> strongest_;  ///< the largest coupling of each variable
    std::vector<double> tilts_;      ///< its field when all the others are at a half
    std::vector<Indices> components_;
    std::optional<FlipState> state_;  ///< at the latest centre
};

}  // namespace qals
