// Pieces of a tour, in which a move is a 2-opt or 3-opt change towards a near city. Moves that are
// nested or apart are independent, and those that cross clash, so the sampler seeks the best set
// of moves that fit together. Listing the good moves is nearly all the work, and is classical.

#include "model/taming.hpp"
#include "moves/tour_route.hpp"
#include "search/guided/neighbourhood.hpp"

namespace qals::guided {
namespace {

/// At heat 1, relative to the typical delta of the listed moves, which are the cheapest.
constexpr double tour_temperature = 6;
/// Where many pieces are out at once, each is another chance to go uphill.
constexpr double shared_tour_temperature = 2;
constexpr std::size_t moves_per_edge = 3;
/// On a long tour, a call looks at the moves around only so many edges.
constexpr std::size_t most_edges = 400;

class TourNeighbourhood final : public Neighbourhood {
public:
    TourNeighbourhood(const Tsp& tsp, const Solution& start)
        : tamed_(TamedTsp::keeping_ends(tsp)), tsp_(tamed_.get()), route_(tsp_) {
        jump(start);
    }

    [[nodiscard]] const Solution& solution() const override { return current_; }
    [[nodiscard]] double energy() const override { return length_; }
    [[nodiscard]] bool has_moves() const override { return route_.has_moves(); }

    void jump(const Solution& solution) override { take_tour(tsp_.ends.fitted(solution.order)); }

    Piece place(const Room& room, double heat, Rng& rng) override {
        if (room.opens_call) list_moves(rng);
        Piece piece;
        const double typical = typical_change(deltas_);
        piece.temperature =
            heat * (room.shared ? shared_tour_temperature : tour_temperature) * typical;
        const std::vector<double> keys = with_noise(deltas_, piece.temperature, rng);
        std::vector<double> ranks = keys;
        for (std::size_t k = 0; k < ranks.size(); ++k) {
            for (const std::uint32_t cut : listed_[k].cuts) {
                ranks[k] += typical * room.claims[route_.city_at(cut)];
            }
        }

        moves_.clear();
        for (const std::uint32_t index : lowest(ranks, room.clique_size)) {
            moves_.push_back(listed_[index]);
            piece.add_move(roads_cut_by(moves_.back()), deltas_[index],
                           keys[index] - deltas_[index]);
            add_clashes(piece, static_cast<Slot>(piece.size() - 1));
        }
        return piece;
    }

    std::optional<double> delta_now(const Piece& piece, Slot slot) override {
        const std::optional<TourMove> move = found_again(piece, slot);
        return move ? std::optional(route_.delta(*move)) : std::nullopt;
    }

    /// Moves that were apart may cross now.
    void take_up(Piece& piece) override {
        moves_.clear();
        piece.clashes.clear();
        for (Slot slot = 0; slot < piece.size(); ++slot) {
            // Each was found a moment ago, when the piece was revised.
            moves_.push_back(found_again(piece, slot).value());  // NOLINT(*-optional-access)
            add_clashes(piece, slot);
        }
    }

    void apply(const Piece& /*piece*/, const Accepted& accepted) override {
        std::vector<TourMove> made;
        for (const Slot slot : made_in(accepted.moves)) made.push_back(moves_[slot]);
        std::ranges::sort(made, {}, &TourMove::span);
        if (made.empty()) return;
        take_tour(route_.after(made));
    }

    void transfer(Archive& archive) override { archive(current_, length_); }

private:
    void take_tour(Permutation order) {
        current_.order = std::move(order);
        laid_out_ = false;
        length_ = tsp_.score(current_.order).to_double();
    }

    void add_clashes(Piece& piece, Slot slot) const {
        for (Slot k = 0; k < slot; ++k) {
            if (moves_[slot].clashes_with(moves_[k])) piece.add_clash(k, slot);
        }
    }

    /// Each as a city and the road's other end.
    [[nodiscard]] MoveParts roads_cut_by(const TourMove& move) const {
        const Permutation& entries = route_.entries();
        MoveParts roads;
        for (const std::uint32_t cut : move.cuts) {
            const Variable city = route_.city_at(cut);
            const Variable other = entries[entries[cut] == city ? (cut + 1) % entries.size() : cut];
            roads.push_back({city, static_cast<double>(other)});
        }
        return roads;
    }

    [[nodiscard]] std::optional<std::uint32_t> cut_at(const MovePart& road) const {
        const Permutation& entries = route_.entries();
        const auto n = static_cast<std::uint32_t>(entries.size());
        const std::uint32_t at = route_.position_of(road.variable);
        const std::uint32_t before = (at + n - 1) % n;
        if (at < route_.cut_count() && entries[(at + 1) % n] == road.from) return at;
        if (before < route_.cut_count() && entries[before] == road.from) return before;
        return std::nullopt;
    }

    /// The move that cuts the same roads for the same gain, wherever they lie now.
    std::optional<TourMove> found_again(const Piece& piece, Slot slot) {
        if (!std::exchange(laid_out_, true)) route_.lay_out(current_.order);
        std::array<std::uint32_t, 3> cuts{};
        for (std::size_t k = 0; k < cuts.size(); ++k) {
            const std::optional<std::uint32_t> cut = cut_at(piece.parts[slot][k]);
            if (!cut) return std::nullopt;
            cuts.at(k) = *cut;
        }
        std::vector<TourMove> moves;
        route_.add_joins(cuts, moves);
        const auto [low, high] = std::ranges::minmax(cuts);
        if (moves.empty() && route_.is_symmetric()) {
            moves.push_back({{low, high, high}, TourMove::Join::reverse_each});
        }
        const double before = piece.deltas[slot];
        for (const TourMove& move : moves) {
            if (std::abs(route_.delta(move) - before) <= 1e-9 * std::abs(before)) return move;
        }
        return std::nullopt;
    }

    /// Among the moves that leave as many roads missing as before.
    [[nodiscard]] double typical_change(std::vector<double> deltas) const {
        std::erase_if(deltas,
                      [&](double change) { return 2 * std::abs(change) > tamed_.missing(); });
        return typical_size(std::move(deltas));
    }

    /// The best few moves at each of some edges, so that one long edge does not fill the piece.
    void list_moves(Rng& rng) {
        // Moves cannot straddle the ends of the list, so the ends must not stay in one place.
        Permutation& tour = current_.order;
        if (!tsp_.ends.open)
            std::rotate(tour.begin(), tour.begin() + below(rng, std::ssize(tour)), tour.end());
        route_.lay_out(tour);
        laid_out_ = true;
        listed_.clear();
        for (const std::uint32_t cut : route_.random_cuts(most_edges, rng)) {
            const std::vector<TourMove> moves = route_.moves_at(cut);
            for (const auto k : lowest(deltas_of(moves), moves_per_edge))
                listed_.push_back(moves[k]);
        }
        std::ranges::sort(listed_);
        listed_.erase(std::unique(listed_.begin(), listed_.end()), listed_.end());
        deltas_ = deltas_of(listed_);
    }

    [[nodiscard]] std::vector<double> deltas_of(const std::vector<TourMove>& moves) const {
        std::vector<double> deltas(moves.size());
        for (std::size_t k = 0; k < moves.size(); ++k) deltas[k] = route_.delta(moves[k]);
        return deltas;
    }

    TamedTsp tamed_;
    const Tsp& tsp_;
    TourRoute route_;
    Solution current_;
    double length_ = 0;
    bool laid_out_ = false;        ///< whether `route_` is the current tour
    std::vector<TourMove> moves_;  ///< of the piece that was placed or taken up last

    // For the call that is being filled.
    std::vector<TourMove> listed_;
    std::vector<double> deltas_;
};

}  // namespace

std::unique_ptr<Neighbourhood> make_tour_neighbourhood(const Tsp& tsp, const Solution& start) {
    return std::make_unique<TourNeighbourhood>(tsp, start);
}

}  // namespace qals::guided
