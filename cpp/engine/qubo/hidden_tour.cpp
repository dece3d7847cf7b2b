// A travelling salesman's QUBO is a permutation matrix in which each step is coupled only to its
// neighbours in time. This reads the distances back out of it, so that moves on tours can be used:
// a 2-opt move would be hundreds of flips.

#include "engine/qubo/hidden_tour.hpp"

#include <algorithm>
#include <utility>

#include "engine/engine.hpp"

namespace qals {
namespace {

using Lines = std::vector<Indices>;

Lines lines_of(const Assignment& matrix, bool columns) {
    Lines lines(matrix.size, Indices(matrix.size));
    for (std::size_t a = 0; a < matrix.size; ++a) {
        for (std::size_t b = 0; b < matrix.size; ++b) {
            lines[a][b] = columns ? matrix.cell(b, a) : matrix.cell(a, b);
        }
    }
    return lines;
}

/// For each line, the others that it is coupled to. Empty if one has more than two.
Lines chain_links(const Qubo& objective, const Lines& lines) {
    Indices line_of(objective.size(), Assignment::vacant);
    for (Variable a = 0; a < lines.size(); ++a) {
        for (const Variable i : lines[a]) {
            if (i != Assignment::vacant) line_of[i] = a;
        }
    }
    Lines links(lines.size());
    for (Variable i = 0; i < objective.size(); ++i) {
        if (line_of[i] == Assignment::vacant) continue;
        Indices& linked = links[line_of[i]];
        const Qubo::Row row = objective.row(i);
        for (std::size_t k = 0; k < row.size(); ++k) {
            const Variable other = line_of[row.neighbours[k]];
            if (row.weights[k] == 0 || other == Assignment::vacant) continue;
            if (std::ranges::count(linked, other) == 0) linked.push_back(other);
            if (linked.size() > 2) return {};
        }
    }
    return links;
}

std::optional<HiddenTour> tour_along(const Assignment& matrix, const Lines& lines) {
    const Lines links = chain_links(matrix.objective, lines);
    if (links.size() < 4) return {};
    const auto first = std::ranges::min_element(links, {}, [](const auto& l) { return l.size(); });
    const bool is_path = first->size() < 2;

    HiddenTour tour;
    Bits visited(lines.size());
    for (auto at = static_cast<Variable>(first - links.begin()); visited[at] == 0;) {
        visited[at] = 1;
        tour.steps.push_back(lines[at]);
        const auto next = std::ranges::find(links[at], 0, [&](Variable a) { return visited[a]; });
        if (next != links[at].end()) at = *next;
    }
    const std::size_t n = lines.size();
    if (tour.steps.size() != n) return {};

    tour.tsp.distance = Table(is_path ? n + 1 : n);
    const Indices& middle = tour.steps[n / 2];
    for (std::size_t p = 0; p < n; ++p) {
        for (std::size_t q = 0; q < n; ++q) {
            tour.tsp.distance(p, q) = matrix.coupling(middle[p], tour.steps[n / 2 + 1][q]);
        }
        if (!is_path) continue;
        tour.tsp.distance(n, p) = matrix.linear(tour.steps.front()[p]) - matrix.linear(middle[p]);
        tour.tsp.distance(p, n) = matrix.linear(tour.steps.back()[p]) - matrix.linear(middle[p]);
    }
    return tour;
}

class TourSearch final : public Attempt {
public:
    TourSearch(const Landscape& landscape, const HiddenTour& tour)
        : landscape_(landscape), tour_(tour), make_search_(iterated_descent(tour.tsp)) {}

    Effort begin(Work allowance, const ElitePool& /*pool*/, Rng& rng) override {
        search_ = make_search_({.seed = rng()});
        allowance_ = std::max(allowance, 4 * landscape_.pass_work());
        spent_ = 0;
        return {2 * landscape_.size(), 0};
    }

    Effort stride(Rng& /*rng*/) override {
        const StopFlag never;
        const auto keep = [this](const Solution& tour) {
            best_ = tour.order;
            return true;
        };
        const Effort effort = search_->advance(20 * microsecond, {.solution = keep, .stop = never});
        spent_ += effort.work;
        return effort;
    }

    [[nodiscard]] bool finished() const override { return spent_ >= allowance_; }

    Candidate harvest(Effort& effort) override {
        Permutation order = best_;
        const std::size_t n = tour_.steps.size();
        const auto start = order.size() > n ? std::ranges::find(order, n) + 1 : best_start(order);
        std::rotate(order.begin(), start, order.end());
        Candidate found{Bits(landscape_.size())};
        for (std::size_t t = 0; t < n; ++t) {
            const Variable i = tour_.steps[t][order[t]];
            if (i != Assignment::vacant) found.bits[i] = 1;
        }
        landscape_.descend(found);
        effort.work += landscape_.pass_work();
        return found;
    }

    void transfer(Archive& archive) override {
        if (archive.loading()) search_ = make_search_({});
        archive(*search_, best_, allowance_, spent_);
    }

private:
    /// The linear terms may tie a city to a step.
    [[nodiscard]] Permutation::iterator best_start(Permutation& order) const {
        const std::size_t n = order.size();
        std::vector<double> costs(n);
        for (std::size_t shift = 0; shift < n; ++shift) {
            for (std::size_t t = 0; t < n; ++t) {
                const Variable i = tour_.steps[t][order[(t + shift) % n]];
                if (i != Assignment::vacant) costs[shift] += landscape_.qubo().linear(i);
            }
        }
        return order.begin() + (std::ranges::min_element(costs) - costs.begin());
    }

    const Landscape& landscape_;
    const HiddenTour& tour_;
    MakeWorker make_search_;
    std::unique_ptr<Worker> search_;
    Permutation best_;
    Work allowance_ = 0;
    Work spent_ = 0;
};

}  // namespace

std::optional<HiddenTour> find_tour(const Assignment& assignment) {
    std::optional<HiddenTour> tour = tour_along(assignment, lines_of(assignment, false));
    return tour ? tour : tour_along(assignment, lines_of(assignment, true));
}

std::unique_ptr<Attempt> make_tour_search(const Landscape& landscape, const HiddenTour& tour) {
    return std::make_unique<TourSearch>(landscape, tour);
}

}  // namespace qals
