#include <algorithm>
#include <cmath>
#include <utility>

#include "moves/makers.hpp"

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
          mirrored_(input.form == Quadratic::Form::cut),
          strongest_(rows.size()),
          tilts_(rows.size()) {
        for (Variable i = 0; i < rows.size(); ++i) {
            tilts_[i] = rows.linear(i);
            for (const double weight : rows.row(i).weights) {
                strongest_[i] = std::max(strongest_[i], std::abs(weight));
                tilts_[i] += weight / 2;
            }
            entries_ += rows.row(i).size();
        }
        find_components();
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

    [[nodiscard]] double direction(Variable i) const { return 1 - 2 * bits_[i]; }
    [[nodiscard]] double loss(Variable i) const { return direction(i) * fields_[i]; }

    /// Rounded fields are added up afresh, or they would depend on the centres before.
    std::uint64_t move_to(const Bits& bits) {
        if (!exact_ || bits_.empty()) {
            bits_.assign(rows_.size(), 0);
            fields_.resize(rows_.size());
            for (Variable i = 0; i < rows_.size(); ++i) fields_[i] = rows_.linear(i);
        }
        for (Variable i = 0; i < rows_.size(); ++i) {
            if (bits[i] == bits_[i]) continue;
            const Qubo::Row row = rows_.row(i);
            const double sign = direction(i);
            for (std::size_t k = 0; k < row.size(); ++k) {
                fields_[row.neighbours[k]] += sign * row.weights[k];
            }
            bits_[i] = bits[i];
        }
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

    void find_components() {
        Bits seen(rows_.size());
        Indices members;
        for (Variable root = 0; root < rows_.size(); ++root) {
            if (std::exchange(seen[root], 1) != 0) continue;
            members.assign(1, root);
            for (std::size_t at = 0; at < members.size(); ++at) {
                const Qubo::Row row = rows_.row(members[at]);
                for (std::size_t k = 0; k < row.size(); ++k) {
                    const Variable j = row.neighbours[k];
                    if (row.weights[k] != 0 && std::exchange(seen[j], 1) == 0) members.push_back(j);
                }
            }
            const bool same_cut = mirrored_ && members.size() == rows_.size();
            if (members.size() > 2 && !same_cut) components_.push_back(members);
        }
    }

    const Qubo& rows_;
    bool exact_;
    bool mirrored_;
    std::size_t entries_ = 0;
    std::vector<double> strongest_;  ///< the largest coupling of each variable
    std::vector<double> tilts_;      ///< its field when all the others are at a half
    std::vector<Indices> components_;
    Bits bits_;
    std::vector<double> fields_;
};

}  // namespace

std::unique_ptr<Moves> make_flip_moves(const Quadratic& input, const Qubo& rows) {
    return std::make_unique<FlipMoves>(input, rows);
}

}  // namespace qals
