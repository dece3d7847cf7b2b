// The walks of a permutation matrix inside a QUBO.

#include <algorithm>
#include <utility>

#include "engine/engine.hpp"
#include "engine/qubo/attempt.hpp"

namespace qals {
namespace {

// Simulated annealing of a permutation matrix inside a QUBO. A swap of two rows is four flips that
// keep every one-hot penalty, so it never has to climb one. On assignments written as QUBOs it is
// about twice as quick as the walks on the recovered rows.
class SwapAnneal final : public Attempt {
public:
    SwapAnneal(const Landscape& landscape, const Assignment& assignment)
        : landscape_(landscape),
          matrix_(assignment),
          qubo_(assignment.objective),
          moves_(matrix_.size * (matrix_.size - 1) / 2 + matrix_.others.size()),
          move_work_(qubo_.has_full_rows() ? 16 : 40) {
        Rng rng;
        scatter(rng);
        for (int k = 0; k < 5; ++k) sweep(0, rng);
        range_ = estimate_temperatures(cheap_swap_costs(), 0);
    }

    Effort begin(Work allowance, const ElitePool& /*pool*/, Rng& rng) override {
        cooling_ = {draw_temperatures(range_, Start::fresh, rng),
                    std::max<Work>(allowance / (2 * moves_ * move_work_), 16)};
        return {scatter(rng), 0};
    }

    Effort stride(Rng& rng) override {
        const Work work = sweep(cooling_.next(), rng);
        if (energy_ < best_.energy) best_ = {bits_, energy_};
        return {work, moves_};
    }

    [[nodiscard]] bool finished() const override { return cooling_.finished(); }

    Candidate harvest(Effort& effort) override {
        landscape_.descend(best_);
        effort.work += landscape_.pass_work();
        return best_;
    }

    void transfer(Archive& archive) override {
        archive(cooling_, column_, bits_, fields_, energy_, best_);
        Archive::require(column_.size() == matrix_.size && bits_.size() == qubo_.size() &&
                         fields_.size() == qubo_.size() && best_.bits.size() == qubo_.size());
    }

private:
    Work scatter(Rng& rng) {
        column_ = random_permutation(rng, matrix_.size);
        bits_.assign(qubo_.size(), 0);
        fields_.resize(qubo_.size());
        for (Variable i = 0; i < qubo_.size(); ++i) fields_[i] = qubo_.linear(i);
        energy_ = 0;
        Work work = 2 * qubo_.size();
        for (std::size_t row = 0; row < matrix_.size; ++row) work += flip(cell(row, row));
        best_ = {bits_, energy_};
        return work;
    }

    /// The variable of `row` in the column that `holder` has.
    [[nodiscard]] Variable cell(std::size_t row, std::size_t holder) const {
        return matrix_.cell(row, column_[holder]);
    }
    [[nodiscard]] double field(Variable i) const {
        return i == Assignment::vacant ? 0 : fields_[i];
    }

    [[nodiscard]] double swap_cost(std::size_t a, std::size_t b) const {
        return field(cell(a, b)) + field(cell(b, a)) - field(cell(a, a)) - field(cell(b, b)) +
               matrix_.coupling(cell(a, b), cell(b, a)) + matrix_.coupling(cell(a, a), cell(b, b));
    }

    Work flip(Variable i) {
        if (i == Assignment::vacant) return 0;
        const double direction = 1 - 2 * bits_[i];
        bits_[i] ^= 1;
        energy_ += direction * fields_[i];
        const Qubo::Row row = qubo_.row(i);
        for (std::size_t k = 0; k < row.size(); ++k) {
            fields_[row.neighbours[k]] += direction * row.weights[k];
        }
        return 10 + row.size();
    }

    Work sweep(double temperature, Rng& rng) {
        const std::vector<float>& thresholds = unit_thresholds();
        const auto accepts = [&](double cost) {
            return cost < temperature * thresholds[rng() % threshold_count];
        };
        Work work = moves_ * move_work_;
        for (std::size_t a = 0; a < matrix_.size; ++a) {
            for (std::size_t b = 0; b < a; ++b) {
                const double cost = swap_cost(a, b);
                if (!accepts(cost)) continue;
                const double expected = energy_ + cost;
                for (const Variable i : {cell(a, a), cell(b, b), cell(a, b), cell(b, a)})
                    work += flip(i);
                std::swap(column_[a], column_[b]);
                check_tracked(expected, 1e6 * landscape_.profile().noise,
                              [&] { return landscape_.qubo().varying_energy(bits_); });
            }
        }
        for (const Variable i : matrix_.others) {
            if (accepts((1 - 2 * bits_[i]) * fields_[i])) work += flip(i);
        }
        return work;
    }

    /// The few cheapest of each row: the dear ones are never made, however many there are.
    [[nodiscard]] std::vector<double> cheap_swap_costs() const {
        std::vector<double> cheapest;
        for (std::size_t a = 0; a < matrix_.size; ++a) {
            std::vector<double> costs;
            for (std::size_t b = 0; b < matrix_.size; ++b) {
                if (b != a) costs.push_back(swap_cost(a, b));
            }
            std::ranges::sort(costs);
            costs.resize(std::min<std::size_t>(costs.size(), 5));
            cheapest.insert(cheapest.end(), costs.begin(), costs.end());
        }
        return cheapest;
    }

    const Landscape& landscape_;
    const Assignment& matrix_;
    const Qubo& qubo_;
    std::size_t moves_;
    Work move_work_;
    Temperatures range_;
    Cooling cooling_;
    Permutation column_;  // of each row
    Bits bits_;
    std::vector<double> fields_;
    double energy_ = 0;
    Candidate best_;
};

// A travelling salesman's QUBO is a permutation matrix in which each step is coupled only to its
// neighbours in time. With the distances read back out of it, moves on tours can be used: a 2-opt
// move would be hundreds of flips.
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
        const Effort effort = advance_keeping(*search_, 20 * microsecond, &Solution::order, best_);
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

std::unique_ptr<Attempt> make_swap_anneal(const Landscape& landscape,
                                          const Assignment& assignment) {
    return std::make_unique<SwapAnneal>(landscape, assignment);
}

std::unique_ptr<Attempt> make_tour_search(const Landscape& landscape, const HiddenTour& tour) {
    return std::make_unique<TourSearch>(landscape, tour);
}

}  // namespace qals
