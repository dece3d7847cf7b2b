#include <algorithm>
#include <cmath>
#include <limits>

#include "search/guided/chain_free.hpp"
#include "search/guided/flip_state.hpp"
#include "search/guided/growth.hpp"
#include "search/guided/neighbourhood.hpp"
#include "search/guided/ranking.hpp"
#include "search/guided/shape_choice.hpp"

namespace qals::guided {
namespace {

// All are relative to the problem's own scale. docs/search.md says how they were chosen.
constexpr double flip_temperature = 0.3;  // at heat 1
constexpr double recency = 0.4;           // the newest solution's share of a recent direction
constexpr double jitter = 0.3;            // varies the pieces of a descent

constexpr Slot no_slot = std::numeric_limits<Slot>::max();

/// Moves that flip one bit of a QUBO.
class FlipNeighbourhood final : public Neighbourhood {
public:
    FlipNeighbourhood(const Qubo& qubo, const Solution& start)
        : qubo_(qubo),
          state_(qubo, start),
          coupled_(qubo.size()),
          recent_directions_(qubo.size()),
          slots_(qubo.size(), no_slot) {
        std::vector<double> spreads(qubo.size());
        for (Variable i = 0; i < qubo.size(); ++i) {
            spreads[i] = norm(qubo.row(i).weights) / 2;
            coupled_[i] = spreads[i] > 0 ? 1 : 0;
        }
        scale_ = typical_size(spreads);
    }

    [[nodiscard]] const Solution& solution() const override { return state_.solution(); }
    [[nodiscard]] double energy() const override { return state_.energy(); }
    [[nodiscard]] bool has_moves() const override { return qubo_.size() > 0; }

    void jump(const Solution& solution) override { state_.jump(solution.bits); }
    void merge(const Solution& other, double /*other_energy*/) override {
        state_.merge(other.bits);
    }

    Piece place(const ChipGraph& chip, double heat, Rng& rng) override {
        Piece piece;
        piece.temperature = heat * flip_temperature * scale_;
        const std::vector<double> pushes = tabu_term(piece.temperature);
        std::vector<double> keys(qubo_.size());
        for (Variable i = 0; i < qubo_.size(); ++i) {
            keys[i] = state_.delta(i) + pushes[i] + jitter * scale_ * uniform(rng);
            // Nothing can change what is best for a variable without couplings.
            if (coupled_[i] == 0 && state_.delta(i) >= 0) keys[i] = settled;
        }
        Placement placement = choose(keys, chip, rng);
        piece.qubits = std::move(placement.qubits);
        for (const Variable i : placement.variables) piece.add_move(i, state_.delta(i), pushes[i]);
        couple(piece);
        return piece;
    }

    void apply(const Piece& piece, const Accepted& accepted) override {
        for (Slot slot = 0; slot < piece.size(); ++slot) {
            if (accepted.moves[slot] != 0) state_.flip(piece.variables[slot]);
        }
        shapes_.reward(accepted.yield);
    }

    void transfer(Archive& archive) override {
        archive(state_, recent_directions_, shapes_);
        Archive::require(recent_directions_.size() == qubo_.size());
    }

private:
    static constexpr double settled = std::numeric_limits<double>::infinity();

    /// Pushes each variable away from the value that it has had of late, by up to `temperature`.
    std::vector<double> tabu_term(double temperature) {
        std::vector<double> pushes(qubo_.size());
        for (Variable i = 0; i < qubo_.size(); ++i) {
            const double direction = state_.direction(i);
            recent_directions_[i] += recency * (direction - recent_directions_[i]);
            if (coupled_[i] != 0) pushes[i] = -temperature * recent_directions_[i] * direction;
        }
        return pushes;
    }

    Placement choose(const std::vector<double>& keys, const ChipGraph& chip, Rng& rng) {
        if (qubo_.size() <= chip.clique_size()) return {identity_permutation(qubo_.size()), {}};
        if (shapes_.choose(rng) == Shape::clique) {
            std::vector<Variable> seeds = cheapest(keys, chip.clique_size());
            shuffle(rng, seeds);
            return {grow_ball(state_, keys, seeds, chip.clique_size()), {}};
        }
        // Many would close a cycle, so there must be more candidates than qubits.
        const std::vector<Variable> seeds = cheapest(keys, 3 * chip.size());
        return place_chain_free(qubo_, grow_forest(state_, keys, seeds, chip.size()), seeds, chip,
                                rng);
    }

    /// At least one variable, and otherwise none that is settled.
    static std::vector<Variable> cheapest(const std::vector<double>& keys, std::size_t count) {
        std::vector<Variable> variables = lowest(keys, count);
        while (variables.size() > 1 && keys[variables.back()] == settled) variables.pop_back();
        return variables;
    }

    void couple(Piece& piece) {
        const auto add = [&](Slot first, Slot second, double weight) {
            if (weight == 0) return;
            const double sign = state_.direction(piece.variables[first]) *
                                state_.direction(piece.variables[second]);
            piece.couplings.push_back({first, second, sign * weight});
        };
        for (Slot slot = 0; slot < piece.size(); ++slot) {
            const Qubo::Row row = qubo_.row(piece.variables[slot]);
            if (qubo_.has_full_rows()) {
                for (Slot k = 0; k < slot; ++k) add(k, slot, row.weights[piece.variables[k]]);
                continue;
            }
            for (std::size_t k = 0; k < row.size(); ++k) {
                const Slot other = slots_[row.neighbours[k]];
                if (other != no_slot) add(other, slot, row.weights[k]);
            }
            slots_[piece.variables[slot]] = slot;
        }
        for (const Variable i : piece.variables) slots_[i] = no_slot;
    }

    const Qubo& qubo_;
    FlipState state_;
    Bits coupled_;      ///< whether each variable has a coupling
    double scale_ = 0;  ///< how far its neighbours typically move a variable's delta
    std::vector<double> recent_directions_;  ///< each variable's recent mean direction
    ShapeChoice shapes_;
    std::vector<Slot> slots_;  ///< all `no_slot` between calls
};

}  // namespace

std::unique_ptr<Neighbourhood> make_flip_neighbourhood(const Qubo& qubo, const Solution& start) {
    return std::make_unique<FlipNeighbourhood>(qubo.tamed(), start);
}

}  // namespace qals::guided
