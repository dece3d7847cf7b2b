// The travelling salesman problem. A tour is infeasible if it needs a road that does not exist,
// and a path if it has the wrong ends.

#include <algorithm>
#include <mutex>
#include <utility>

#include "base/digest.hpp"
#include "base/error.hpp"
#include "base/words.hpp"
#include "model/kd_tree.hpp"
#include "model/kinds/permutation_encoding.hpp"
#include "model/problem.hpp"

namespace qals {
namespace {

/// Beyond so many, a tour with coordinates is started and fingerprinted from those.
constexpr std::size_t many_cities = 1000;

class TspRules final : public PermutationRules {
public:
    TspRules(const Tsp& tsp, const Labels& cities)
        : PermutationRules(tsp.size()), tsp_(tsp), cities_(cities) {
        const TourEnds& ends = tsp.ends;
        const auto is_city = [&](std::optional<Variable> one) { return !one || *one < tsp.size(); };
        if (!is_city(ends.start) || !is_city(ends.end) ||
            (ends.end && (!ends.open || ends.end == ends.start))) {
            throw InputError("a tour's ends must be different cities, and only a path has an end");
        }
    }

    [[nodiscard]] Kind kind() const override { return Kind::tsp; }

    [[nodiscard]] std::string description() const override {
        const TourEnds& ends = tsp_.ends;
        return counted(tsp_.size(), "city", "cities") + (is_symmetric() ? "" : ", asymmetric") +
               (ends.open ? ", minimise the length of a path" : ", minimise the tour length") +
               (ends.start ? " from " + city(*ends.start) : "") +
               (ends.end ? " to " + city(*ends.end) : "");
    }

    /// The cells wherever they are quick to compute, so that cities and their table are one
    /// problem.
    void add_to(Digest& digest) const override {
        const Coordinates* cities = tsp_.distance.coordinates();
        if (cities != nullptr && tsp_.size() > many_cities) {
            digest.add(static_cast<std::uint64_t>(cities->metric));
            for (const Position& position : cities->positions) {
                for (const double coordinate : position) digest.add(coordinate);
            }
        } else {
            add_cells(tsp_, digest);
        }
        if (!tsp_.ends.open) return;
        digest.add(std::uint64_t{tsp_.ends.start.value_or(tsp_.size())});
        digest.add(std::uint64_t{tsp_.ends.end.value_or(tsp_.size())});
    }

    [[nodiscard]] Solution arbitrary_solution() const override {
        return {{}, tsp_.ends.fitted(identity_permutation(tsp_.size()))};
    }
    /// A short run on many cities may end with its start, so that one keeps near cities
    /// together. A shuffle would be tens to hundreds of times too long.
    [[nodiscard]] Solution random_solution(Rng& rng) const override {
        const Coordinates* cities = tsp_.distance.coordinates();
        if (cities != nullptr && tsp_.size() > many_cities) {
            return {{}, tsp_.ends.fitted(KdTree(cities->in_space()).order())};
        }
        return {{}, tsp_.ends.fitted(random_permutation(rng, tsp_.size()))};
    }
    [[nodiscard]] Values values(const Solution& solution) const override {
        return PermutationRules::values({{}, from_the_start(solution.order)});
    }

    /// Of a tour's two directions, the one whose list of cities comes first.
    [[nodiscard]] Solution canonical(Solution solution) const override {
        Permutation tour = from_the_start(std::move(solution.order));
        const TourEnds& ends = tsp_.ends;
        if (tour.size() > 1 && !(ends.open && (ends.start || ends.end)) && is_symmetric()) {
            const auto first = tour.begin() + (ends.open ? 0 : 1);
            if (*first > tour.back()) std::reverse(first, tour.end());
        }
        return {{}, std::move(tour)};
    }

    [[nodiscard]] Value score(const Solution& solution) const override {
        return tsp_.score(solution.order);
    }

    [[nodiscard]] double infeasibility(const Solution& solution) const override {
        const Permutation& tour = solution.order;
        const std::size_t wrong_ends =
            (tsp_.ends.misses_start(tour) ? 1 : 0) + (tsp_.ends.misses_end(tour) ? 1 : 0);
        // Any path with the right ends comes first, whatever roads it misses.
        return static_cast<double>(tsp_.missing_roads(tour) + wrong_ends * tsp_.size());
    }

    [[nodiscard]] std::vector<Violation> violations(const Solution& solution) const override {
        const Permutation tour = from_the_start(solution.order);
        std::vector<Violation> missing;
        if (tsp_.ends.misses_start(tour))
            missing.push_back({"start at " + city(*tsp_.ends.start), 1});
        if (tsp_.ends.misses_end(tour)) missing.push_back({"end at " + city(*tsp_.ends.end), 1});
        for (std::size_t stop = 0; stop < tour.size(); ++stop) {
            if (tsp_.leg(tour, stop) != Tsp::no_road) continue;
            const Variable next = tour[(stop + 1) % tour.size()];
            missing.push_back({"road from " + city(tour[stop]) + " to " + city(next), 1});
        }
        return missing;
    }

    [[nodiscard]] std::string explain(const Violation& violation) const override {
        const bool is_road = violation.constraint.starts_with("road");
        return (is_road ? "there is no " : "the path must ") + violation.constraint;
    }

    [[nodiscard]] bool is_route() const override { return true; }

    /// Each city is left by its shortest road, except for the last of a path.
    [[nodiscard]] std::optional<Value> bound() const override {
        constexpr std::size_t most_cities = 500;  // under a millisecond
        const std::size_t n = tsp_.size();
        if (n > most_cities)
            return tsp_.distance.coordinates() ? std::optional(Value()) : std::nullopt;
        std::vector<double> shortest(n, Tsp::no_road);
        for (std::size_t from = 0; from < n; ++from) {
            for (std::size_t to = 0; to < n; ++to) {
                if (to != from) shortest[from] = std::min(shortest[from], tsp_.distance(from, to));
            }
        }
        if (tsp_.ends.open && n > 0) shortest.erase(std::ranges::max_element(shortest));
        if (std::ranges::count(shortest, Tsp::no_road) > 0) return std::nullopt;
        ExactSum sum;
        sum.add_all(shortest);
        return sum.value();
    }

    [[nodiscard]] Figures input_figures() const override {
        Figures figures{{"round_trip", !tsp_.ends.open}};
        if (!tsp_.points.empty()) figures.emplace_back("points", tsp_.points);
        return figures;
    }

    [[nodiscard]] std::uint64_t scoring_work() const override {
        return (tsp_.distance.has_table() ? 4 : 40) * tsp_.size();
    }

    [[nodiscard]] std::unique_ptr<Encoding> encoding(std::optional<double> penalty) const override {
        // The penalty depends on every distance, and no sampler or file could take such a QUBO.
        constexpr std::size_t most = Distances::most_in_table;
        if (tsp_.size() > most && !tsp_.distance.has_table()) {
            throw InputError("as a QUBO, a tour can have up to " + std::to_string(most) +
                             " cities, and this one has " + std::to_string(tsp_.size()) +
                             ". Solve it as it is, with --method guided.");
        }
        const auto n = static_cast<double>(tsp_.size());
        const auto [shortest, longest] = range_of_roads();
        const double largest = std::max(longest, -shortest);
        double enough = largest > 0 ? n * largest : 1;  // the paper's n max W
        std::string legend = "bit " + std::to_string(tsp_.size()) +
                             " r + c says that stop r is city c, counting from 0; a permutation's "
                             "energy is its length";
        // More than any two tours differ by, so fewer missing roads always mean less energy.
        const double detour = largest > 0 ? (n + 1) * (longest - shortest) : 1;
        double dearest_leg = largest;
        if (tsp_.distance.coordinates() == nullptr &&
            std::ranges::count(tsp_.distance.cells(), Tsp::no_road) > 0) {
            dearest_leg = detour;
            // Leaving out a city saves two legs, and is penalised for one row and one column.
            enough = std::max(enough, 2 * detour);
            legend += ", plus " + Value::real(detour).to_string() + " for each missing road";
        }
        if (tsp_.ends.open && (tsp_.ends.start || tsp_.ends.end)) {
            // Moving a city to its end changes three legs.
            enough = std::max(enough, 4 * dearest_leg);
            legend += ", plus the penalty for each wrong end";
        }
        // A tour is an assignment in which one unit flows from each stop to the next.
        const auto flow = [&tsp = tsp_](std::size_t from, std::size_t to) {
            return to == from + 1 || (!tsp.ends.open && to == 0 && from + 1 == tsp.size());
        };
        const auto distance = [&tsp = tsp_, detour](std::size_t from, std::size_t to) {
            const double length = tsp.distance(from, to);
            return length == Tsp::no_road ? detour : length;
        };
        return std::make_unique<PermutationEncoding>(tsp_.size(), flow, distance,
                                                     penalty.value_or(enough), legend, tsp_.ends);
    }

private:
    [[nodiscard]] bool is_symmetric() const {
        std::call_once(compared_, [this] { symmetric_ = tsp_.distance.is_symmetric(); });
        return symmetric_;
    }

    [[nodiscard]] Permutation from_the_start(Permutation tour) const {
        if (tsp_.ends.open) return tour;
        std::rotate(tour.begin(), std::ranges::find(tour, tsp_.ends.start.value_or(0)), tour.end());
        return tour;
    }

    /// The least and the greatest of 0 and the roads' lengths.
    [[nodiscard]] std::pair<double, double> range_of_roads() const {
        if (const Coordinates* cities = tsp_.distance.coordinates()) return {0, cities->longest()};
        std::pair<double, double> range;
        for (const double length : tsp_.distance.cells()) {
            if (length == Tsp::no_road) continue;
            range = {std::min(range.first, length), std::max(range.second, length)};
        }
        return range;
    }

    [[nodiscard]] std::string city(Variable index) const {
        return index < cities_.size() ? plain_text(cities_[index]) : std::to_string(index + 1);
    }

    const Tsp& tsp_;
    const Labels& cities_;
    mutable std::once_flag compared_;
    mutable bool symmetric_ = false;
};

}  // namespace

std::unique_ptr<Rules> make_rules(const Tsp& tsp, Sense /*sense*/, const Labels& labels) {
    return std::make_unique<TspRules>(tsp, labels);
}

}  // namespace qals
