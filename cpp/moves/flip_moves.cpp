#include <algorithm>
#include <cmath>
#include <utility>

#include "moves/components.hpp"
#include "moves/flip_state.hpp"
#include "moves/moves.hpp"

namespace qals {
namespace {

/// Whether doubles add up any of the weights without rounding, also as spins or halves.
bool adds_exactly(const Quadratic& input) {
    bool whole = true;
    double total = 0;
    const auto count = [&](double weight) {
        whole = whole && std::floor(weight) == weight;
        total += std::abs(weight);
    };
    count(input.offset);
    for (const double weight : input.linear) count(weight);
    for (const Term& term : input.terms) count(term.weight);
    return whole && total < 0x1p48;
}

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
        for (Variable i = 0; i < rows_.size(); ++i) moves.add(loss(i), {one, i});
        for (std::uint32_t k = 0; k < components_.size(); ++k) {
            double sum = 0;
            for (const Variable i : components_[k]) sum += direction(i) * tilts_[i];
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

    [[nodiscard]] double direction(Variable i) const { return state_->direction(i); }
    [[nodiscard]] double loss(Variable i) const { return state_->delta(i); }

    /// Rounded fields are added up afresh, or they would depend on the centres before.
    std::uint64_t move_to(const Bits& bits) {
        if (!exact_ || !state_) state_.emplace(rows_, Solution{.bits = bits});
        state_->jump(bits);
        constexpr std::size_t usual_flips = 8;
        return exact_ ? usual_flips * entries_ / (rows_.size() + 1) : entries_ / 2;
    }

    /// The pairs in which `i` is the cheaper flip.
    std::uint64_t list_pairs(Variable i, MoveList& moves) const {
        const double first = loss(i);
        if (2 * first - strongest_[i] >= moves.limit()) return 0;
        const Qubo::Row row = rows_.row(i);
        for (std::size_t k = 0; k < row.size(); ++k) {
            const Variable j = row.neighbours[k];
            const double both = first + loss(j) + direction(i) * direction(j) * row.weights[k];
            if (both < moves.limit() && row.weights[k] != 0 &&
                std::pair(first, i) < std::pair(loss(j), j)) {
                moves.add(both, {pair, i, j});
            }
        }
        return 3 * row.size();
    }

    const Qubo& rows_;
    bool exact_;

    std::size_t entries_ = 0;
    std::vector<double> strongest_;  ///< the largest coupling of each variable
    std::vector<double> tilts_;      ///< its field when all the others are at a half
    std::vector<Indices> components_;
    std::optional<FlipState> state_;  ///< at the latest centre
};

}  // namespace

std::unique_ptr<Moves> make_flip_moves(const Quadratic& input, const Qubo& rows) {
    return std::make_unique<FlipMoves>(input, rows);
}

}  // namespace qals
