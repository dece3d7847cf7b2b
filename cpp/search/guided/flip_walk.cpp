#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <queue>

#include "search/guided/chain_free.hpp"
#include "search/guided/ranking.hpp"
#include "search/guided/walk.hpp"

namespace qals::guided {
namespace {

constexpr double flip_temperature = 0.3;
constexpr double flip_noise = 1;
constexpr double flip_tabu = 0;
constexpr double tabu_rate = 0.2;
constexpr double jitter = 0.5;
constexpr double forced_shape = -1;
constexpr double yield_rate = 0.3;
constexpr double explore = 0.05;
constexpr double keep_share = 0;
constexpr double ball_greed = 0;
constexpr double region_merge = 1;
constexpr double own_scale = 0;
constexpr double dead_weight = 0;

enum Shape : std::uint8_t { clique, ball, chain_free };
constexpr std::array<std::string_view, 3> shape_names{"clique", "ball", "chain-free"};
constexpr Slot no_slot = std::numeric_limits<Slot>::max();

/// Moves that flip one bit of a QUBO.
class FlipWalk final : public Walk {
public:
    FlipWalk(const Qubo& qubo, const Solution& start)
        : qubo_(qubo), current_(start), energy_(qubo.energy(start.bits)), fields_(qubo.size()),
          habits_(qubo.size()), slots_(qubo.size(), no_slot) {
        std::vector<double> spreads(qubo.size());
        for (Variable i = 0; i < qubo.size(); ++i) {
            fields_[i] = qubo.field(start.bits, i);
            for (const double weight : qubo.row(i).weights) spreads[i] += weight * weight;
            spreads[i] = std::sqrt(spreads[i]) / 2;
        }
        scale_ = typical_size(spreads);
        scales_ = spreads;
        for (auto& s : scales_) s = s == 0 ? 0 : scale_ * std::pow(s / scale_, own_scale);
    }

    [[nodiscard]] const Solution& solution() const override { return current_; }
    [[nodiscard]] double energy() const override { return energy_; }
    [[nodiscard]] bool has_moves() const override { return qubo_.size() > 0; }

    void jump(const Solution& solution) override {
        for (Variable i = 0; i < qubo_.size(); ++i) {
            if (current_.bits[i] != solution.bits[i]) flip(i);
        }
    }

    void merge(const Solution& other, double other_energy) override {
        if (!region_merge) return Walk::merge(other, other_energy);
        Bits seen(qubo_.size());
        std::vector<Variable> region;
        for (Variable i = 0; i < qubo_.size(); ++i) {
            if (seen[i] || current_.bits[i] == other.bits[i]) continue;
            region = {i};
            seen[i] = 1;
            const double before = energy_;
            for (std::size_t at = 0; at < region.size(); ++at) {
                flip(region[at]);
                for (const Variable j : qubo_.row(region[at]).neighbours) {
                    if (seen[j] || current_.bits[j] == other.bits[j]) continue;
                    seen[j] = 1;
                    region.push_back(j);
                }
            }
            if (energy_ >= before) for (const Variable j : region) flip(j);
        }
    }

    Piece place(const ChipGraph& chip, double heat, Rng& rng) override {
        const std::size_t n = qubo_.size();
        std::vector<double> pushes(n), keys(n);
        for (Variable i = 0; i < n; ++i) {
            const double temperature = heat * flip_temperature * scales_[i];
            habits_[i] += tabu_rate * (direction(i) - habits_[i]);
            if (heat > 0) pushes[i] = temperature * (flip_noise * logistic(rng) - flip_tabu * habits_[i] * direction(i));
            keys[i] = delta(i) + pushes[i] + jitter * scale_ * uniform(rng);
            if (scales_[i] == 0 && delta(i) >= 0) keys[i] = std::numeric_limits<double>::max();
        }
        if (keep_share > 0) for (auto v : kept_) if (uniform(rng) < keep_share) keys[v] -= 100 * scale_;
        shape_ = choose(chip, rng);
        Placement placement;
        if (shape_ == clique) placement.variables = lowest(keys, chip.clique_size());
        if (shape_ == ball) placement.variables = grow_balls(keys, chip.clique_size(), rng);
        if (shape_ == chain_free) {
            placement = place_chain_free(qubo_, lowest(keys, 3 * chip.size()), chip, rng);
        }
        Piece piece;
        piece.shape = shape_names[shape_];
        piece.temperature = heat * flip_temperature * scale_;
        piece.qubits = placement.qubits;
        for (const Variable i : placement.variables) piece.add_move(i, delta(i), pushes[i]);
        couple(piece);
        return piece;
    }

    void apply(const Piece& piece, const Accepted& accepted) override {
        for (Slot slot = 0; slot < piece.size(); ++slot) {
            if (accepted.moves[slot] != 0) flip(piece.variables[slot]);
        }
        kept_.clear();
        if (accepted.change < 0) kept_ = piece.variables;
        const double yield = std::max(0.0, accepted.yield);
        total_ += yield_rate * (yield - total_);
        const double relative = total_ > 0 ? yield / total_ : 1;
        yields_[shape_] += (tries_[shape_]++ == 0 ? 1 : yield_rate) * (relative - yields_[shape_]);
    }

    void transfer(Archive& archive) override {
        archive(current_, energy_, fields_, habits_, yields_, tries_, total_, kept_);
    }

private:
    Shape choose(const ChipGraph& chip, Rng& rng) {
        if (qubo_.size() <= chip.clique_size() || qubo_.has_full_rows()) return clique;
        if (forced_shape >= 0) return Shape(forced_shape);
        for (Shape s : {chain_free, ball, clique}) if (tries_[s] == 0) return s;
        if (uniform(rng) < 3 * explore) return Shape(below(rng, 3U));
        return Shape(std::ranges::max_element(yields_) - yields_.begin());
    }

    std::vector<Variable> grow_balls(const std::vector<double>& keys, std::size_t size, Rng& rng) {
        std::vector<Variable> members;
        Bits seen(qubo_.size());
        using Entry = std::pair<double, Variable>;
        std::priority_queue<Entry, std::vector<Entry>, std::greater<>> frontier;
        std::vector<double> pull(qubo_.size());
        auto seeds = lowest(keys, size);
        shuffle(rng, seeds);
        double count = 0;
        for (const Variable seed : seeds) {
            frontier.emplace(0, seed);
            while (!frontier.empty() && members.size() < size) {
                const Variable i = frontier.top().second;
                frontier.pop();
                if (seen[i]) continue;
                seen[i] = 1;
                members.push_back(i);
                const auto row = qubo_.row(i);
                for (std::size_t k = 0; k < row.size(); ++k) {
                    const Variable j = row.neighbours[k];
                    if (seen[j]) continue;
                    pull[j] += ball_greed == 2 ? std::max(0.0, -row.weights[k] * direction(i) * direction(j)) : std::abs(row.weights[k]);
                    frontier.emplace(ball_greed ? keys[j] - dead_weight * pull[j] : count++, j);
                }
            }
        }
        return members;
    }

    /// +1 if a flip raises the bit, -1 if it lowers it.
    [[nodiscard]] double direction(Variable i) const { return 1 - 2 * current_.bits[i]; }
    [[nodiscard]] double delta(Variable i) const { return direction(i) * fields_[i]; }

    void flip(Variable i) {
        const double step = direction(i);
        energy_ += delta(i);
        current_.bits[i] ^= 1U;
        const Qubo::Row row = qubo_.row(i);
        for (std::size_t k = 0; k < row.size(); ++k) {
            fields_[row.neighbours[k]] += step * row.weights[k];
        }
    }

    void couple(Piece& piece) {
        const auto add = [&](Slot first, Slot second, double weight) {
            if (weight == 0) return;
            const double sign = direction(piece.variables[first]) * direction(piece.variables[second]);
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
    Solution current_;
    double energy_;
    std::vector<double> fields_;
    std::vector<double> habits_;
    std::vector<double> scales_;
    std::vector<Slot> slots_;
    std::vector<Variable> kept_;
    double scale_ = 0;
    double total_ = 0;
    Shape shape_ = clique;
    std::array<double, 3> yields_{};
    std::array<std::uint64_t, 3> tries_{};
};

}  // namespace

std::unique_ptr<Walk> make_flip_walk(const Qubo& qubo, const Solution& start) {
    return std::make_unique<FlipWalk>(qubo, start);
}

}  // namespace qals::guided
