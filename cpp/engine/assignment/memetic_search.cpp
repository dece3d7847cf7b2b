#include "engine/engine.hpp"

#include <algorithm>
#include <utility>

#include "engine/assignment/population.hpp"
#include "engine/assignment/steering.hpp"
#include "engine/assignment/swap_annealer.hpp"
#include "engine/assignment/swap_tabu.hpp"
#include "engine/scheduler.hpp"

namespace qals {
namespace assignment {
namespace {

/// How a child is made. Each ends with a tabu search. The first three share the time by how often
/// their children get in among the best few.
enum class Recipe : std::uint8_t {
    cross,
    anneal,  ///< a crossed child, warmed so that it forgets only the details
    mutate,
    polish,  ///< no child: a solution from outside
};

enum class Stage : std::uint8_t { idle, annealing, tabu };

/// Breeds a population until it is stale, and then starts a larger one with longer searches. The
/// best assignment joins only a stale population, so every population finds its own valley first,
/// whatever the other threads have found.
template <class T>
class MemeticSearch final : public Worker {
public:
    MemeticSearch(std::shared_ptr<const Steering> steering, const SwapRows<T>& rows,
                  std::uint64_t seed)
        : steering_(std::move(steering)),
          qap_(steering_->minimised()),
          n_(qap_.size()),
          to_coarse_(rows.exponent() - steering_->coarse.exponent()),
          rng_(seed),
          tabu_(rows, steering_->kernels.swaps, steering_->drifts() ? &qap_ : nullptr),
          annealer_(steering_->coarse, steering_->kernels.swaps),
          population_(qap_),
          best_(random_permutation(rng_, n_)),
          best_cost_(qap_.score(best_)) {
        for (int recipe = 0; recipe < 3; ++recipe) scheduler_.add(1);
    }

    Effort advance(Work budget, const Listener& listener) override {
        Effort effort;
        while (effort.work < budget && !listener.stop.raised() && n_ > 1) {
            const Effort step = take_step();
            effort += step;
            child_work_ += step.work;
            unscored_work_ += step.work;
        }
        // On a large problem one child takes many steps, and its gains should not wait for the end.
        if (stage_ != Stage::idle && unscored_work_ > 16 * scoring_work()) {
            keep_if_best(stage_ == Stage::tabu ? tabu_.best() : annealer_.place());
            effort.work += scoring_work();
        }
        if (std::exchange(has_news_, false)) listener.solution({.order = best_});
        if (n_ < 2) listener.nothing_better(Proof::exact, 1);
        return effort;
    }

    void adopt(const Solution& solution) override {
        const Value before = best_cost_;
        unpolished_ = keep_if_best(solution.order) < before || unpolished_;
    }

    [[nodiscard]] std::string description() const override {
        return std::string("population, annealing and tabu search over swaps, ") +
               (std::is_integral_v<T> ? "int32, " : "double, ") + steering_->kernels.name;
    }

    void transfer(Archive& archive) override {
        archive(rng_, tabu_, annealer_, population_, scheduler_, best_, stage_, recipe_, heat_,
                era_, children_, sweeps_, best_has_joined_, unpolished_, child_work_,
                unscored_work_, has_news_);
        Archive::require(best_.size() == n_);
        if (archive.loading()) best_cost_ = qap_.score(best_);
    }

private:
    [[nodiscard]] Work scoring_work() const { return 4 * n_ * n_; }

    Value keep_if_best(const Permutation& place) {
        unscored_work_ = 0;
        Value cost = qap_.score(place);
        if (cost < best_cost_) {
            best_ = place;
            best_cost_ = cost;
            has_news_ = true;
        }
        return cost;
    }

    Effort take_step() {
        if (stage_ == Stage::idle) return {begin_child(), 0};
        if (stage_ == Stage::annealing) {
            const Effort effort = annealer_.step(rng_);
            if (annealer_.done()) start_tabu(annealer_.place(), 0.3);
            return effort;
        }
        return tabu_.done() ? Effort{end_child(), 0} : tabu_.step(rng_);
    }

    /// `count` in the first era, and more in each later one.
    [[nodiscard]] std::uint64_t grown(double count) const {
        return static_cast<std::uint64_t>(count * (1 + static_cast<double>(era_) / 2));
    }

    void start_tabu(const Permutation& place, double patience_per_facility) {
        tabu_.start(place, grown(2 + patience_per_facility * static_cast<double>(n_)));
        stage_ = Stage::tabu;
    }

    void start_annealing(const Permutation& place, double hot, std::uint64_t sweeps) {
        annealer_.start(place, hot, heat_.cold, sweeps);
        stage_ = Stage::annealing;
    }

    Work begin_child() {
        child_work_ = 0;
        recipe_ = std::exchange(unpolished_, false) ? Recipe::polish
                                                    : static_cast<Recipe>(scheduler_.next());
        const bool founder = !population_.is_full();
        const auto child = [&] {
            if (founder) return random_permutation(rng_, n_);
            return recipe_ == Recipe::mutate ? population_.mutated(rng_)
                                             : population_.crossed(rng_);
        };
        if (recipe_ == Recipe::polish) {
            start_tabu(best_, 1);
        } else if (children_ == 0 && era_ == 0) {
            // A quench gains at once, while a table of swaps would first have to be filled.
            start_annealing(best_, 0, 2);
        } else if (recipe_ == Recipe::anneal) {
            // The first are short, so that a large problem has good answers early.
            sweeps_ = std::min(2 * sweeps_, grown(20 + static_cast<double>(n_) / 2));
            start_annealing(child(), founder ? heat_.hot : heat_.warm, sweeps_);
        } else {
            start_tabu(child(), recipe_ == Recipe::cross ? 0.7 : 3);
        }
        return 200 + 40 * n_ + n_ * n_ / 2;
    }

    Work end_child() {
        stage_ = Stage::idle;
        const Value cost = keep_if_best(tabu_.best());
        if (recipe_ == Recipe::polish) return scoring_work();
        const auto walk = static_cast<std::size_t>(recipe_);
        scheduler_.charge(walk, child_work_ + scoring_work());
        constexpr std::size_t elite = 3;
        if (population_.offer(tabu_.best(), cost).value_or(elite) < elite) scheduler_.reward(walk);
        if (children_++ == 0) heat_ = heat_for(tabu_.rises(rng_), n_, to_coarse_);
        if (population_.is_stale()) renew();
        return scoring_work();
    }

    void renew() {
        if (!std::exchange(best_has_joined_, true) && population_.offer(best_, best_cost_)) return;
        ++era_;
        population_.restart();
        children_ = 0;
        best_has_joined_ = false;
    }

    std::shared_ptr<const Steering> steering_;
    const Qap& qap_;
    std::size_t n_;
    int to_coarse_;  ///< the power of two from the tabu search's units to the annealer's
    Rng rng_;
    SwapTabu<T> tabu_;
    SwapAnnealer annealer_;
    Population population_;
    Scheduler scheduler_;
    Permutation best_;
    Value best_cost_;
    Stage stage_ = Stage::idle;
    Recipe recipe_ = Recipe::cross;
    Heat heat_;
    std::uint64_t era_ = 0;       ///< how many populations have gone stale
    std::uint64_t children_ = 0;  ///< in this era
    std::uint64_t sweeps_ = 8;    ///< of the latest annealing
    bool has_news_ = true;
    bool best_has_joined_ = false;
    bool unpolished_ = false;  ///< `best_` came from outside
    Work child_work_ = 0;
    Work unscored_work_ = 0;
};

template <class T>
std::unique_ptr<Worker> search_on(const std::shared_ptr<const Steering>& steering,
                                  const SwapRows<T>& rows, std::uint64_t seed) {
    return std::make_unique<MemeticSearch<T>>(steering, rows, seed);
}

}  // namespace
}  // namespace assignment

MakeWorker memetic_search(const Qap& problem, Sense sense) {
    const auto steering = std::make_shared<const assignment::Steering>(problem, sense);
    return [steering](Seat seat) {
        return std::visit(
            [&](const auto& rows) { return assignment::search_on(steering, rows, seat.seed); },
            steering->fine);
    };
}

}  // namespace qals
