// A memetic algorithm for the quadratic assignment problem. Each thread breeds its own population.
// A child is a cross of two members or a mutant of one, is perhaps annealed, and ends with a tabu
// search. Neither way is best on all instances, so they share the time by their success. When
// children stop getting in, a larger population starts afresh, with longer searches. The best
// assignment of all threads joins only a stale population, so each finds its own minimum first.

#include "engine/assignment/swap_annealer.hpp"
#include "engine/assignment/swap_tabu.hpp"
#include "engine/engine.hpp"
#include "engine/scheduler.hpp"

namespace qals {
namespace assignment {
namespace {

/// Good assignments that differ from each other, and the children that they breed.
class Population {
public:
    /// `qap` must outlive this.
    explicit Population(const Qap& qap) : qap_(qap) {}

    [[nodiscard]] bool is_full() const { return members_.size() >= size_; }
    /// Whether children have long failed to get in.
    [[nodiscard]] bool is_stale() const { return failures_ > 3 * size_; }

    /// Empties it, and makes room for more members than before.
    void restart() {
        constexpr std::size_t largest = 100;
        size_ = std::min(size_ + 2, largest);
        members_.clear();
        failures_ = 0;
    }

    /// A newcomer competes with the members that are like it, or else with the worst. Returns
    /// how many members are better, if it got in.
    std::optional<std::size_t> offer(const Permutation& place, const Value& cost) {
        // Two assignments are alike if they agree in four fifths of their places.
        const auto is_like = [&](const Parent& member) {
            const int differences =
                std::inner_product(place.begin(), place.end(), member.place.begin(), 0, std::plus(),
                                   std::not_equal_to());
            return 5 * differences <= std::ssize(place);
        };
        ++failures_;
        const auto rival = std::ranges::find_if(members_, is_like);
        if (rival != members_.end()) {
            if (!(cost < rival->cost)) return std::nullopt;
            members_.erase(rival);
        } else if (is_full()) {
            if (!(cost < members_.back().cost)) return std::nullopt;
            members_.pop_back();
        }
        const auto slot = std::ranges::upper_bound(members_, cost, std::less(), &Parent::cost);
        const auto rank = static_cast<std::size_t>(slot - members_.begin());
        members_.insert(slot, {place, cost});
        failures_ = 0;
        return rank;
    }

    // The population must be full.

    /// Takes half of the facilities from each of two members, as far as their places do not clash.
    [[nodiscard]] Permutation crossed(Rng& rng) const {
        const std::size_t n = qap_.size();
        const std::size_t first = below(rng, members_.size());
        const std::size_t second = (first + 1 + below(rng, members_.size() - 1)) % members_.size();
        const Permutation& mother = members_[first].place;
        const Permutation& father = members_[second].place;

        Permutation order = random_permutation(rng, n);
        // Facilities that are near by flow or by distance are best inherited together.
        if (const unsigned cut = below(rng, 3U); cut > 0) {
            const Variable pivot = order[0];
            std::ranges::stable_sort(order, {}, [&](Variable i) {
                return cut == 1 ? qap_.flow(pivot, i) : qap_.distance(mother[pivot], mother[i]);
            });
        }
        const auto unplaced = static_cast<Variable>(n);
        Permutation child(n, unplaced);
        Bits taken(n);
        const auto settle = [&](Variable facility, Variable place) {
            if (child[facility] != unplaced || taken[place] != 0) return;
            child[facility] = place;
            taken[place] = 1;
        };
        for (std::size_t k = 0; k < n; ++k)
            settle(order[k], (k < n / 2 ? mother : father)[order[k]]);
        Permutation left = random_permutation(rng, n);
        for (const Variable facility : order) {
            for (; child[facility] == unplaced; left.pop_back()) settle(facility, left.back());
        }
        return child;
    }

    /// A member after n/10 to n/5 random swaps.
    [[nodiscard]] Permutation mutated(Rng& rng) const {
        Permutation child = members_[below(rng, members_.size())].place;
        const std::size_t n = child.size();
        for (std::size_t swaps = 1 + (n + below(rng, n)) / 10; swaps > 0; --swaps) {
            const std::size_t first = below(rng, n);
            std::swap(child[first], child[below(rng, n)]);
        }
        return child;
    }

    void transfer(Archive& archive) {
        archive(members_, size_, failures_);
        if (!archive.loading()) return;
        for (Parent& member : members_) {
            Archive::require(member.place.size() == qap_.size());
            member.cost = qap_.score(member.place);
        }
    }

private:
    struct Parent {
        Permutation place;
        Value cost;

        void transfer(Archive& archive) { archive(place); }
    };

    const Qap& qap_;
    std::vector<Parent> members_;  ///< the best first
    std::size_t size_ = 10;
    std::size_t failures_ = 0;
};

/// How a child is made. Each ends with a tabu search. The first three share the time by how often
/// their children get in among the best few.
enum class Recipe : std::uint8_t {
    cross,
    anneal,  ///< a crossed child, warmed so that it forgets only the details
    mutate,
    polish,  ///< no child: a solution from outside
};

enum class Stage : std::uint8_t { idle, annealing, tabu };

template <class T>
class MemeticSearch final : public Worker {
public:
    MemeticSearch(std::shared_ptr<const SharedQap> shared, const SwapRows<T>& rows,
                  std::uint64_t seed)
        : shared_(std::move(shared)),
          qap_(shared_->minimised.get()),
          n_(qap_.size()),
          to_coarse_(rows.exponent() - shared_->coarse.exponent()),
          rng_(seed),
          tabu_(rows, shared_->kernels.swaps, shared_->drifts ? &qap_ : nullptr),
          annealer_(shared_->coarse, shared_->kernels.swaps),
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
               (std::is_integral_v<T> ? "int32, " : "double, ") + shared_->kernels.name;
    }

    void transfer(Archive& archive) override {
        archive(rng_, tabu_, annealer_, population_, scheduler_, best_, stage_, recipe_,
                temperatures_, restarts_, children_, sweeps_, best_has_joined_, unpolished_,
                child_work_, unscored_work_, has_news_);
        Archive::require(best_.size() == n_);
        if (archive.loading()) best_cost_ = qap_.score(best_);
    }

private:
    // How many swaps without a gain end a tabu search, for each facility. A child that starts
    // nearer to a minimum of its own needs fewer, and a mutant must get away from its parent's.
    static constexpr double annealed_patience = 0.3;
    static constexpr double crossed_patience = 0.7;
    static constexpr double mutant_patience = 3;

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
            if (annealer_.done()) start_tabu(annealer_.place(), annealed_patience);
            return effort;
        }
        return tabu_.done() ? Effort{end_child(), 0} : tabu_.step(rng_);
    }

    /// `count` in the first population, and more in each later one.
    [[nodiscard]] std::uint64_t grown(double count) const {
        return static_cast<std::uint64_t>(count * (1 + static_cast<double>(restarts_) / 2));
    }

    void start_tabu(const Permutation& place, double patience_per_facility) {
        tabu_.start(place, grown(2 + patience_per_facility * static_cast<double>(n_)));
        stage_ = Stage::tabu;
    }

    void start_annealing(const Permutation& place, double hot, std::uint64_t sweeps) {
        annealer_.start(place, hot, temperatures_.cold, sweeps);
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
        } else if (children_ == 0 && restarts_ == 0) {
            // A quench gains at once, while a table of swaps would first have to be filled.
            start_annealing(best_, 0, 2);
        } else if (recipe_ == Recipe::anneal) {
            // The first are short, so that a large problem has good answers early.
            sweeps_ = std::min(2 * sweeps_, grown(20 + static_cast<double>(n_) / 2));
            start_annealing(child(), founder ? temperatures_.hot : temperatures_.warm, sweeps_);
        } else {
            start_tabu(child(), recipe_ == Recipe::cross ? crossed_patience : mutant_patience);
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
        if (children_++ == 0) temperatures_ = temperatures_for(tabu_.rises(rng_), n_, to_coarse_);
        if (population_.is_stale()) renew();
        return scoring_work();
    }

    void renew() {
        if (!std::exchange(best_has_joined_, true) && population_.offer(best_, best_cost_)) return;
        ++restarts_;
        population_.restart();
        children_ = 0;
        best_has_joined_ = false;
    }

    std::shared_ptr<const SharedQap> shared_;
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
    SwapTemperatures temperatures_;
    std::uint64_t restarts_ = 0;  ///< how many populations have gone stale
    std::uint64_t children_ = 0;  ///< of this population
    std::uint64_t sweeps_ = 8;    ///< of the latest annealing
    bool has_news_ = true;
    bool best_has_joined_ = false;
    bool unpolished_ = false;  ///< `best_` came from outside
    Work child_work_ = 0;
    Work unscored_work_ = 0;
};

}  // namespace
}  // namespace assignment

MakeWorker memetic_search(const Qap& problem, Sense sense) {
    const auto shared = std::make_shared<const assignment::SharedQap>(problem, sense);
    return [shared](Seat seat) {
        const auto make =
            [&]<class T>(const assignment::SwapRows<T>& rows) -> std::unique_ptr<Worker> {
            return std::make_unique<assignment::MemeticSearch<T>>(shared, rows, seat.seed);
        };
        return std::visit(make, shared->fine);
    };
}

}  // namespace qals
