#include <algorithm>
#include <limits>

#include "model/taming.hpp"
#include "search/guided/neighbourhood.hpp"
#include "search/guided/ranking.hpp"
#include "search/guided/tour_move.hpp"

namespace qals::guided {
namespace {

/// At heat 1, relative to the typical delta of the listed moves, which are the cheapest.
constexpr double tour_temperature = 6;
constexpr std::size_t near_cities = 5;
constexpr std::size_t moves_per_edge = 3;
/// On a long tour, a call looks at the moves around only so many edges.
constexpr std::size_t most_edges = 400;

/// Moves that cut and rejoin a tour. Those that are nested or apart are independent, and those
/// that cross clash, so the sampler seeks the best set of moves that fit together.
class TourNeighbourhood final : public Neighbourhood {
public:
    TourNeighbourhood(const Tsp& tsp, const Solution& start)
        : tamed_(tsp),
          tsp_(tamed_.get()),
          symmetric_(tsp.distance.is_symmetric()),
          current_(start),
          length_(tsp_.score(start.order).to_double()),
          nearest_(tsp.size()),
          positions_(tsp.size()) {}

    [[nodiscard]] const Solution& solution() const override { return current_; }
    [[nodiscard]] double energy() const override { return length_; }
    [[nodiscard]] bool has_moves() const override { return tsp_.size() > 2; }

    void jump(const Solution& solution) override {
        current_ = solution;
        length_ = tsp_.score(current_.order).to_double();
    }

    Piece place(const ChipGraph& chip, double heat, Rng& rng) override {
        const std::vector<TourMove> candidates = list_moves(rng);
        std::vector<double> deltas;
        deltas.reserve(candidates.size());
        for (const TourMove& move : candidates) deltas.push_back(delta(move));
        Piece piece;
        piece.temperature = heat * tour_temperature * typical_change(deltas);
        std::vector<double> keys = deltas;
        for (double& key : keys) key += piece.temperature * logistic(rng);

        moves_.clear();
        for (const std::uint32_t index : lowest(keys, chip.clique_size())) {
            const TourMove& move = candidates[index];
            const auto slot = static_cast<Slot>(moves_.size());
            piece.add_move(current_.order[move.cuts[0]], deltas[index],
                           keys[index] - deltas[index]);
            for (Slot k = 0; k < slot; ++k) {
                if (move.clashes_with(moves_[k])) piece.add_clash(k, slot);
            }
            moves_.push_back(move);
        }
        return piece;
    }

    void apply(const Piece& piece, const Accepted& accepted) override {
        std::vector<TourMove> made;
        for (Slot slot = 0; slot < piece.size(); ++slot) {
            if (accepted.moves[slot] != 0) made.push_back(moves_[slot]);
        }
        std::ranges::sort(made, {}, &TourMove::span);
        for (const TourMove& move : made) move.make(current_.order);
        length_ = tsp_.score(current_.order).to_double();
    }

    void transfer(Archive& archive) override { archive(current_, length_); }

private:
    using Join = TourMove::Join;

    [[nodiscard]] double delta(const TourMove& move) const {
        return move.delta(tsp_.distance, current_.order);
    }

    /// Among the moves that leave as many roads missing as before.
    [[nodiscard]] double typical_change(std::vector<double> deltas) const {
        std::erase_if(deltas,
                      [&](double change) { return 2 * std::abs(change) > tamed_.missing(); });
        return typical_size(std::move(deltas));
    }

    const std::vector<Variable>& nearest(Variable city) {
        if (nearest_[city].empty()) {
            std::vector<double> distances(tsp_.size());
            for (Variable to = 0; to < tsp_.size(); ++to) distances[to] = tsp_.distance(city, to);
            distances[city] = std::numeric_limits<double>::infinity();
            nearest_[city] = lowest(distances, near_cities);
        }
        return nearest_[city];
    }

    /// The cuts that would let the city before `cut` go on to one of its nearest.
    std::vector<std::uint32_t> cuts_near(std::uint32_t cut) {
        const auto n = static_cast<std::uint32_t>(tsp_.size());
        std::vector<std::uint32_t> cuts;
        for (const Variable city : nearest(current_.order[cut])) {
            cuts.push_back((positions_[city] + n - 1) % n);
            if (symmetric_) cuts.push_back(positions_[city]);
        }
        return cuts;
    }

    void add_joins(std::array<std::uint32_t, 3> cuts, std::vector<TourMove>& moves) const {
        std::ranges::sort(cuts);
        if (cuts[0] == cuts[1] || cuts[1] == cuts[2]) return;
        moves.push_back({cuts, Join::exchange});
        if (!symmetric_) return;
        // A stretch of one city has no direction, and would repeat another move.
        const bool first = cuts[1] - cuts[0] > 1;
        const bool second = cuts[2] - cuts[1] > 1;
        if (first) moves.push_back({cuts, Join::exchange_reversing_first});
        if (second) moves.push_back({cuts, Join::exchange_reversing_second});
        if (first && second) moves.push_back({cuts, Join::reverse_each});
    }

    std::vector<TourMove> moves_at(std::uint32_t cut) {
        const auto n = static_cast<std::uint32_t>(tsp_.size());
        std::vector<TourMove> moves;
        add_joins({cut, (cut + 1) % n, (cut + 2) % n}, moves);
        for (const std::uint32_t second : cuts_near(cut)) {
            const auto [low, high] = std::minmax(cut, second);
            if (symmetric_ && high - low > 1 && high - low < n - 1) {
                moves.push_back({{low, high, high}, Join::reverse_each});
            }
            for (const std::uint32_t third : cuts_near(second)) {
                add_joins({cut, second, third}, moves);
            }
        }
        return moves;
    }

    /// The best few moves at each of some edges, so that one long edge does not fill the piece.
    std::vector<TourMove> list_moves(Rng& rng) {
        // Moves cannot straddle the ends of the list, so the ends must not stay in one place.
        Permutation& tour = current_.order;
        std::rotate(tour.begin(), tour.begin() + below(rng, std::ssize(tour)), tour.end());
        for (std::uint32_t at = 0; at < tour.size(); ++at) positions_[tour[at]] = at;

        Indices cuts = random_permutation(rng, tour.size());
        cuts.resize(std::min(cuts.size(), most_edges));
        std::vector<TourMove> chosen;
        for (const std::uint32_t cut : cuts) {
            const std::vector<TourMove> moves = moves_at(cut);
            std::vector<double> deltas;
            deltas.reserve(moves.size());
            for (const TourMove& move : moves) deltas.push_back(delta(move));
            for (const auto index : lowest(deltas, moves_per_edge)) chosen.push_back(moves[index]);
        }
        std::ranges::sort(chosen);
        chosen.erase(std::unique(chosen.begin(), chosen.end()), chosen.end());
        return chosen;
    }

    TamedTsp tamed_;
    const Tsp& tsp_;
    bool symmetric_;
    Solution current_;
    double length_;
    std::vector<std::vector<Variable>> nearest_;  ///< filled on first use
    std::vector<std::uint32_t> positions_;
    std::vector<TourMove> moves_;
};

}  // namespace

std::unique_ptr<Neighbourhood> make_tour_neighbourhood(const Tsp& tsp, const Solution& start) {
    return std::make_unique<TourNeighbourhood>(tsp, start);
}

}  // namespace qals::guided
