#include <algorithm>
#include <cmath>
#include <limits>

#include "moves/flip_state.hpp"
#include "search/guided/chain_free.hpp"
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

// Where many pieces are out at once, each must be hotter, and unlike the others.
constexpr double shared_temperature = 0.52;
constexpr double shared_jitter = 0.2;  // relative to the temperature
constexpr double claim_cost = 0.35;

constexpr Slot no_slot = std::numeric_limits<Slot>::max();

/// How much of the variance of a typical delta comes from its neighbours, and not from a fixed
/// field. The less that is, the less frustration there is to melt.
double coupling_share(const Qubo& qubo, const std::vector<double>& spreads) {
    std::vector<double> shares;
    for (Variable i = 0; i < qubo.size(); ++i) {
        if (spreads[i] == 0) continue;
        double field = qubo.linear(i);
        for (const double weight : qubo.row(i).weights) field += weight / 2;
        shares.push_back(1 / (1 + (field / spreads[i]) * (field / spreads[i])));
    }
    return typical_size(std::move(shares));
}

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
        shared_temperature_ = shared_temperature * std::max(coupling_share(qubo, spreads), 0.5);
    }

    [[nodiscard]] const Solution& solution() const override { return state_.solution(); }
    [[nodiscard]] double energy() const override { return state_.energy(); }
    [[nodiscard]] bool has_moves() const override { return qubo_.size() > 0; }
    [[nodiscard]] bool has_chain_free_pieces() const override { return true; }
    [[nodiscard]] std::unique_ptr<Neighbourhood> clone() const override {
        return std::make_unique<FlipNeighbourhood>(*this);
    }

    void jump(const Solution& solution) override { state_.jump(solution.bits); }
    void merge(const Solution& other, double /*other_energy*/) override {
        state_.merge(other.bits);
    }

    Piece place(const Room& room, double heat, Rng& rng) override {
        Piece piece;
        piece.temperature = heat * (room.shared ? shared_temperature_ : flip_temperature) * scale_;
        if (room.opens_call) note_directions();
        std::vector<double> pushes = tabu_term(piece.temperature);
        for (Variable i = 0; room.shared && i < qubo_.size(); ++i) {
            pushes[i] += coupled_[i] * shared_jitter * piece.temperature * logistic(rng);
        }
        std::vector<double> keys(qubo_.size());
        for (Variable i = 0; i < qubo_.size(); ++i) {
            keys[i] = state_.delta(i) + pushes[i] + jitter * scale_ * uniform(rng);
            keys[i] += claim_cost * scale_ * room.claims[i];
            // Nothing can change what is best for a variable without couplings.
            if (coupled_[i] == 0 && state_.delta(i) >= 0) keys[i] = settled;
        }
        Placement placement = choose(keys, room, rng);
        piece.qubits = std::move(placement.qubits);
        for (const Variable i : placement.variables) {
            piece.add_move({{i, bit(i)}}, state_.delta(i), pushes[i]);
        }
        couple(piece);
        return piece;
    }

    std::optional<double> delta_now(const Piece& piece, Slot slot) override {
        const Step& flip = piece.steps[slot].front();
        if (bit(flip.variable) != flip.from) return std::nullopt;
        return state_.delta(flip.variable);
    }

    void apply(const Piece& piece, const Accepted& accepted) override {
        for (Slot slot = 0; slot < piece.size(); ++slot) {
            if (accepted.moves[slot] != 0) state_.flip(piece.variables[slot]);
        }
    }

    void conclude(const Piece& first, double yield) override {
        shapes_.reward(first.is_clique() ? Shape::clique : Shape::chain_free, yield);
    }

    void transfer(Archive& archive) override {
        archive(state_, recent_directions_, shapes_);
        Archive::require(recent_directions_.size() == qubo_.size());
    }

private:
    static constexpr double settled = std::numeric_limits<double>::infinity();

    [[nodiscard]] double bit(Variable i) const { return state_.solution().bits[i]; }

    void note_directions() {
        for (Variable i = 0; i < qubo_.size(); ++i) {
            recent_directions_[i] += recency * (state_.direction(i) - recent_directions_[i]);
        }
    }

    /// Pushes each variable away from the value that it has had of late, by up to `temperature`.
    [[nodiscard]] std::vector<double> tabu_term(double temperature) const {
        std::vector<double> pushes(qubo_.size());
        for (Variable i = 0; i < qubo_.size(); ++i) {
            if (coupled_[i] == 0) continue;
            pushes[i] = -temperature * recent_directions_[i] * state_.direction(i);
        }
        return pushes;
    }

    Placement choose(const std::vector<double>& keys, const Room& room, Rng& rng) {
        if (qubo_.size() <= room.clique_size) return {identity_permutation(qubo_.size()), {}};
        const Shape given = room.clique_size > 0 ? Shape::clique : Shape::chain_free;
        if ((room.whole_chip ? shapes_.choose(rng) : given) == Shape::clique) {
            std::vector<Variable> seeds = cheapest(keys, room.clique_size);
            shuffle(rng, seeds);
            return {grow_ball(state_, keys, seeds, room.clique_size), {}};
        }
        // Many would close a cycle, so there must be more candidates than qubits.
        const auto vacant = static_cast<std::size_t>(std::ranges::count(room.taken, 0));
        const std::vector<Variable> seeds = cheapest(keys, 3 * vacant);
        return place_chain_free(qubo_, grow_forest(state_, keys, seeds, vacant), seeds, room, rng);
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
    double shared_temperature_ = 0;
    std::vector<double> recent_directions_;  ///< each variable's recent mean direction
    ShapeChoice shapes_;
    std::vector<Slot> slots_;  ///< all `no_slot` between calls
};

}  // namespace

std::unique_ptr<Neighbourhood> make_flip_neighbourhood(const Qubo& qubo, const Solution& start) {
    return std::make_unique<FlipNeighbourhood>(qubo.tamed(), start);
}

}  // namespace qals::guided
