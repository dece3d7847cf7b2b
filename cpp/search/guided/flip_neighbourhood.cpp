// Pieces of a QUBO or a cut, in which a move flips one variable. They take the flips that are
// cheapest now, and those that become cheap with them. In a warm call a tabu term pushes each
// variable away from its recent values, as the paper's tabu matrix does for whole solutions.

#include "search/guided/growth.hpp"

namespace qals::guided {
namespace {

enum class Shape : std::uint8_t { chain_free, clique };

/// Learns which shape of piece pays on this problem, as an epsilon-greedy bandit.
class ShapeChoice {
public:
    Shape choose(Rng& rng) {
        if (chosen_ < yields_.size()) return static_cast<Shape>(chosen_++);
        if (calls_ < yields_.size()) return static_cast<Shape>(chosen_++ % yields_.size());
        if (uniform(rng) < exploration) return static_cast<Shape>(below(rng, yields_.size()));
        return yields_[1] >= yields_[0] ? Shape::clique : Shape::chain_free;
    }

    /// Yields fall by orders of magnitude during a run, so each counts against their recent mean.
    void reward(Shape shape, double yield) {
        yield = std::max(yield, 0.0);
        mean_ += (calls_ == 0 ? 1 : yield_rate) * (yield - mean_);
        const double relative = mean_ > 0 ? yield / mean_ : 1;
        double& recent = yields_[static_cast<std::size_t>(shape)];
        recent += (calls_ < yields_.size() ? 1 : yield_rate) * (relative - recent);
        ++calls_;
    }

private:
    static constexpr double yield_rate = 0.3;   ///< of the moving averages
    static constexpr double exploration = 0.1;  ///< the share of choices that are random

    std::array<double, 2> yields_{};
    double mean_ = 0;
    std::uint64_t calls_ = 0;   ///< that were answered
    std::uint64_t chosen_ = 0;  ///< until each shape has had an answer
};

// Temperatures, jitter and claims are relative to how far neighbours typically move a delta.
constexpr double flip_temperature = 0.3;  // at heat 1
constexpr double recency = 0.4;           // the newest solution's share of a recent direction
constexpr double jitter = 0.3;            // varies the pieces of a descent

// Where many pieces are out at once, each must be hotter, and unlike the others.
constexpr double shared_temperature = 0.52;
constexpr double shared_jitter = 0.2;  // relative to the temperature
constexpr double claim_cost = 0.35;

constexpr Slot no_slot = std::numeric_limits<Slot>::max();

/// The Euclidean norm, even where the squares would overflow or vanish.
double norm(std::span<const double> values) {
    double largest = 0;
    for (const double value : values) largest = std::max(largest, std::abs(value));
    if (largest == 0) return 0;
    double sum = 0;
    for (const double value : values) sum += (value / largest) * (value / largest);
    return largest * std::sqrt(sum);
}

/// How much of the variance of a typical delta comes from its neighbours, and not from a fixed
/// field. A problem that its fields decide has few local minima, and needs less heat.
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
        std::vector<double> pushes(qubo_.size());
        for (Variable i = 0; i < qubo_.size(); ++i) {
            double& recent = recent_directions_[i];
            if (room.opens_call) recent += recency * (state_.direction(i) - recent);
            if (coupled_[i] != 0) pushes[i] = -piece.temperature * recent * state_.direction(i);
            if (room.shared)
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
        const MovePart& flip = piece.parts[slot].front();
        if (bit(flip.variable) != flip.from) return std::nullopt;
        return state_.delta(flip.variable);
    }

    void apply(const Piece& piece, const Accepted& accepted) override {
        for (const Slot slot : made_in(accepted.moves)) state_.flip(piece.variables[slot]);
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

    Placement choose(const std::vector<double>& keys, const Room& room, Rng& rng) {
        if (qubo_.size() <= room.clique_size) return {identity_permutation(qubo_.size()), {}};
        const Shape given = room.clique_size > 0 ? Shape::clique : Shape::chain_free;
        if ((room.whole_chip ? shapes_.choose(rng) : given) == Shape::clique) {
            Indices seeds = cheapest(keys, room.clique_size);
            shuffle(rng, seeds);
            return {grow_ball(state_, keys, seeds, room.clique_size), {}};
        }
        // Many would close a cycle, so there must be more candidates than qubits.
        const auto vacant = static_cast<std::size_t>(std::ranges::count(room.taken, 0));
        const Indices seeds = cheapest(keys, 3 * vacant);
        return place_chain_free(qubo_, grow_forest(state_, keys, seeds, vacant), seeds, room, rng);
    }

    /// At least one variable, and otherwise none that is settled.
    static Indices cheapest(const std::vector<double>& keys, std::size_t count) {
        Indices variables = lowest(keys, count);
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
