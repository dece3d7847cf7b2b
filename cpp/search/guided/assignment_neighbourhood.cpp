// Pieces of a quadratic assignment, in which a move swaps the places of two facilities. Swaps that
// share a facility clash. Any two others are coupled exactly, through the flows between them.

#include "model/taming.hpp"
#include "moves/swap_delta.hpp"
#include "search/guided/neighbourhood.hpp"

namespace qals::guided {
namespace {

/// At heat 1, relative to the typical delta of a swap.
constexpr double swap_temperature = 0.5;
/// Where many pieces are out at once, each is another chance to go uphill, and they must differ.
constexpr double shared_swap_temperature = 0.22;
constexpr double swap_jitter = 0.2;
constexpr double swap_claim_cost = 0.03;
/// Bounds the clashes, so that a few misplaced facilities do not fill the piece.
constexpr unsigned swaps_per_facility = 4;
/// Scoring a swap reads 8n entries, so on a large problem a call looks at only so many.
constexpr std::size_t most_facilities = 100;

class AssignmentNeighbourhood final : public Neighbourhood {
public:
    AssignmentNeighbourhood(const Qap& qap, Sense sense, const Solution& start)
        : minimised_(std::make_shared<MinimisedQap>(qap, sense)),
          tamed_(std::make_shared<std::optional<Qap>>(tamed(minimised_->get()))),
          qap_(tamed_->has_value() ? **tamed_ : minimised_->get()) {
        jump(start);
    }

    [[nodiscard]] const Solution& solution() const override { return current_; }
    [[nodiscard]] double energy() const override { return cost_; }
    [[nodiscard]] bool has_moves() const override { return qap_.size() > 1; }
    [[nodiscard]] std::unique_ptr<Neighbourhood> clone() const override {
        return std::make_unique<AssignmentNeighbourhood>(*this);
    }

    void jump(const Solution& solution) override {
        current_ = solution;
        cost_ = qap_.score(current_.order).to_double();
    }

    Piece place(const Room& room, double heat, Rng& rng) override {
        if (room.opens_call) list_swaps(rng);
        Piece piece;
        const double typical = typical_size(deltas_);
        piece.temperature =
            heat * (room.shared ? shared_swap_temperature : swap_temperature) * typical;
        const std::vector<double> keys = with_noise(deltas_, piece.temperature, rng);
        std::vector<double> ranks = keys;
        for (std::size_t k = 0; k < ranks.size(); ++k) {
            ranks[k] += swap_claim_cost * typical *
                        (room.claims[listed_[k].first] + room.claims[listed_[k].second]);
            if (room.shared) ranks[k] += swap_jitter * typical * uniform(rng);
        }

        std::vector<unsigned> uses(qap_.size());
        for (const std::uint32_t index : lowest(ranks, ranks.size())) {
            const auto [r, s] = listed_[index];
            if (piece.size() == room.clique_size) break;
            if (std::max(uses[r], uses[s]) >= swaps_per_facility) continue;
            ++uses[r];
            ++uses[s];
            piece.add_move({{r, place_of(r)}, {s, place_of(s)}}, deltas_[index],
                           keys[index] - deltas_[index]);
            couple_newest(piece);
        }
        return piece;
    }

    std::optional<double> delta_now(const Piece& piece, Slot slot) override {
        const auto has_moved = [&](const MovePart& part) {
            return place_of(part.variable) != part.from;
        };
        if (std::ranges::any_of(piece.parts[slot], has_moved)) return std::nullopt;
        return delta(swap_at(piece, slot));
    }

    void apply(const Piece& piece, const Accepted& accepted) override {
        const std::vector<Slot> made = made_in(accepted.moves);
        for (const Slot slot : made) {
            const auto [r, s] = swap_at(piece, slot);
            std::swap(current_.order[r], current_.order[s]);
        }
        if (!made.empty()) cost_ = qap_.score(current_.order).to_double();
    }

    void transfer(Archive& archive) override { archive(current_, cost_); }

private:
    using Pair = std::pair<Variable, Variable>;

    static Pair swap_at(const Piece& piece, Slot slot) {
        return {piece.parts[slot][0].variable, piece.parts[slot][1].variable};
    }

    void list_swaps(Rng& rng) {
        Indices facilities = random_permutation(rng, qap_.size());
        facilities.resize(std::min(facilities.size(), most_facilities));
        listed_.clear();
        deltas_.clear();
        for (std::size_t b = 1; b < facilities.size(); ++b) {
            for (std::size_t a = 0; a < b; ++a) {
                listed_.emplace_back(facilities[a], facilities[b]);
                deltas_.push_back(delta(listed_.back()));
            }
        }
    }

    [[nodiscard]] double place_of(Variable i) const { return current_.order[i]; }

    [[nodiscard]] double distance(Variable i, Variable j) const {
        return qap_.distance(current_.order[i], current_.order[j]);
    }

    [[nodiscard]] double delta(Pair swap) const {
        return swap_delta(qap_, current_.order, swap.first, swap.second);
    }

    /// What two disjoint swaps add to each other, through the flows from one to the other.
    [[nodiscard]] double interaction(Pair from, Pair to) const {
        const auto [r, s] = from;
        const auto [u, v] = to;
        const Table& flow = qap_.flow;
        return (flow(r, u) - flow(r, v) - flow(s, u) + flow(s, v)) *
               (distance(r, u) - distance(r, v) - distance(s, u) + distance(s, v));
    }

    void couple_newest(Piece& piece) const {
        const auto slot = static_cast<Slot>(piece.size() - 1);
        const Pair swap = swap_at(piece, slot);
        for (Slot k = 0; k < slot; ++k) {
            const Pair other = swap_at(piece, k);
            if (other.first == swap.first || other.first == swap.second ||
                other.second == swap.first || other.second == swap.second) {
                piece.add_clash(k, slot);
                continue;
            }
            const double weight = interaction(other, swap) + interaction(swap, other);
            if (weight != 0) piece.couplings.push_back({k, slot, weight});
        }
    }

    // Clones share the tables.
    std::shared_ptr<const MinimisedQap> minimised_;
    std::shared_ptr<const std::optional<Qap>> tamed_;
    const Qap& qap_;
    Solution current_;
    double cost_ = 0;

    // For the call that is being filled.
    std::vector<Pair> listed_;
    std::vector<double> deltas_;
};

}  // namespace

std::unique_ptr<Neighbourhood> make_assignment_neighbourhood(const Qap& qap, Sense sense,
                                                             const Solution& start) {
    return std::make_unique<AssignmentNeighbourhood>(qap, sense, start);
}

}  // namespace qals::guided
