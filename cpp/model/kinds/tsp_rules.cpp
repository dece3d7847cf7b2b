// The travelling salesman problem. A tour is infeasible if it needs a road that does not exist.

#include <algorithm>

#include "model/digest.hpp"
#include "model/kinds/permutation_encoding.hpp"
#include "model/problem.hpp"
#include "model/words.hpp"

namespace qals {
namespace {

/// A tour is an assignment in which one unit flows from each stop to the next.
Table flow_of_tour(std::size_t stops) {
    Table flow(stops);
    for (std::size_t t = 0; t < stops; ++t) flow(t, (t + 1) % stops) = 1;
    return flow;
}

Table with_missing_roads_at(double length, Table distance) {
    for (std::size_t from = 0; from < distance.size(); ++from) {
        for (std::size_t to = 0; to < distance.size(); ++to) {
            if (distance(from, to) == Tsp::no_road) distance(from, to) = length;
        }
    }
    return distance;
}

class TspRules final : public PermutationRules {
public:
    TspRules(const Tsp& tsp, const Labels& cities)
        : PermutationRules(tsp.size()), tsp_(tsp), cities_(cities) {}

    [[nodiscard]] Kind kind() const override { return Kind::tsp; }

    [[nodiscard]] std::string description() const override {
        return counted(tsp_.size(), "city", "cities") +
               (tsp_.distance.is_symmetric() ? "" : ", asymmetric") + ", minimise the tour length";
    }

    void add_to(Digest& digest) const override { digest.add(tsp_.distance.cells()); }

    [[nodiscard]] Value score(const Solution& solution) const override {
        return tsp_.score(solution.order);
    }

    [[nodiscard]] double infeasibility(const Solution& solution) const override {
        return static_cast<double>(tsp_.missing_roads(solution.order));
    }

    [[nodiscard]] std::vector<Violation> violations(const Solution& solution) const override {
        const Permutation& tour = solution.order;
        std::vector<Violation> missing;
        for (std::size_t stop = 0; stop < tour.size(); ++stop) {
            if (tsp_.leg(tour, stop) != Tsp::no_road) continue;
            const Variable next = tour[(stop + 1) % tour.size()];
            missing.push_back({"road from " + city(tour[stop]) + " to " + city(next), 1});
        }
        return missing;
    }

    [[nodiscard]] std::string explain(const Violation& violation) const override {
        return "there is no " + violation.constraint;
    }

    [[nodiscard]] Figures input_figures() const override {
        if (tsp_.points.empty()) return {};
        return {{"points", tsp_.points}};
    }

    [[nodiscard]] std::uint64_t scoring_work() const override { return 4 * tsp_.size(); }

    [[nodiscard]] std::unique_ptr<Encoding> encoding(std::optional<double> penalty) const override {
        const auto n = static_cast<double>(tsp_.size());
        const auto [shortest, longest] = range_of_roads();
        const double largest = std::max(longest, -shortest);
        double enough = largest > 0 ? n * largest : 1;  // the paper's n max W
        std::string legend = "bit " + std::to_string(tsp_.size()) +
                             " r + c says that stop r is city c, counting from 0; a permutation's "
                             "energy is its length";
        // More than any two tours differ by, so fewer missing roads always mean less energy.
        const double detour = largest > 0 ? (n + 1) * (longest - shortest) : 1;
        if (std::ranges::count(tsp_.distance.cells(), Tsp::no_road) > 0) {
            // Leaving out a city saves two legs, and is penalised for one row and one column.
            enough = std::max(enough, 2 * detour);
            legend += ", plus " + Value::real(detour).to_string() + " for each missing road";
        }
        return std::make_unique<PermutationEncoding>(flow_of_tour(tsp_.size()),
                                                     with_missing_roads_at(detour, tsp_.distance),
                                                     penalty.value_or(enough), legend);
    }

private:
    /// The least and the greatest of 0 and the roads' lengths.
    [[nodiscard]] std::pair<double, double> range_of_roads() const {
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
};

}  // namespace

std::unique_ptr<Rules> make_rules(const Tsp& tsp, Sense /*sense*/, const Labels& labels) {
    return std::make_unique<TspRules>(tsp, labels);
}

}  // namespace qals
