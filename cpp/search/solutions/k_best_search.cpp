// The search for the K best solutions. A method that seeks one best solution takes turns with a
// portfolio that seeks the rest, and which goes on once the method is done. Runners-up mostly lie
// next to good solutions, so a best-first search of neighbours leads. Kicks and restarts reach
// other local minima, and enumeration settles small problems. All but the restarts work on the
// problem as its user stated it, so they see the ties and near misses that presolve removes.

#include <bit>

#include "engine/engine.hpp"
#include "engine/portfolio.hpp"
#include "exact/exact_solver.hpp"
#include "moves/moves.hpp"
#include "search/run.hpp"
#include "search/search.hpp"

namespace qals {
namespace {

/// A guess at presolve and the like, which an engine does not count.
Work engine_setup_work(const Problem& problem) {
    return 500 * microsecond + 100 * problem.rules().scoring_work();
}

/// Nominal nanoseconds to copy a solution, pack it and look it up.
Work handling_work(const Problem& problem) { return 300 + 3 * problem.size(); }
Work judging_work(const Problem& problem) { return 200 + 2 * problem.rules().scoring_work(); }

/// Tries the neighbours of each kept solution, best first.
class NeighbourSearch final : public Worker {
public:
    NeighbourSearch(Run& run, const MoveKinds& kinds, std::uint64_t seed)
        : run_(run), problem_(run.problem), k_best_(run.k_best()), kinds_(kinds), rng_(seed) {}

    Effort advance(Work /*budget*/, const Listener& listener) override {
        const std::optional<Listed> member = k_best_.best_open();
        work_ = handling_work(problem_);
        if (!member) return {work_, 0};
        const Solution centre = member->solution();
        bool finished = true;
        for (const std::unique_ptr<Moves>& kind : kinds_) {
            MoveList list(k_best_.slack(member->objective), k_best_.capacity());
            work_ += kind->list(centre, rng_, list);
            const std::vector<Move>& moves = list.sorted();
            work_ += 100 * moves.size();
            finished = make(*kind, moves, centre, member->objective, listener) && finished;
        }
        if (finished) k_best_.close(*member);
        return {work_, 0};
    }

    void transfer(Archive& archive) override { archive(rng_); }

private:
    /// Reports the end of each move in turn, and returns false if that was cut short.
    bool make(const Moves& kind, const std::vector<Move>& moves, const Solution& centre,
              const Value& objective, const Listener& listener) {
        const bool exact = kind.is_exact() && objective.is_exact() && objective.decimals() == 0;
        const Work handling = handling_work(problem_);
        const Work keeping = microsecond + handling;
        // New solutions get as much work as it took to reach them, so a long list soon ends.
        Work allowance = work_ + millisecond;
        Solution moved;
        for (const Move& move : moves) {
            if (move.loss >= k_best_.slack(objective)) break;
            if (work_ > 2 * allowance) return false;
            moved = centre;
            kind.apply(move, moved);
            work_ += handling;
            if (k_best_.contains(moved)) {
                allowance += handling;
                continue;
            }
            work_ += keeping;
            // Scoring each of 100000 runners-up from the input would take most of the time.
            if (exact && move.loss >= 0) {
                const Int128 units = objective.units() + sign_of(problem_.sense()) *
                                                             static_cast<std::int64_t>(move.loss);
                run_.offer(moved, {Value::sum(units), 0}, Source::polish);
                continue;
            }
            listener.solution(moved);
            work_ += judging_work(problem_);
            const bool kept = k_best_.contains(moved);
            // One that was turned away would be met again, so it must not cut the list short.
            if (!kept) allowance += judging_work(problem_) + handling + keeping;
            // The neighbours of a better solution are worth more than the rest of these.
            if (move.loss < 0 && kept) return false;
        }
        return true;
    }

    Run& run_;
    const Problem& problem_;
    KBest& k_best_;
    const MoveKinds& kinds_;
    Rng rng_;
    Work work_ = 0;  ///< in this turn
};

/// Iterated local search: makes random moves from a kept solution, and descends from there.
class KickSearch final : public Worker {
public:
    KickSearch(Run& run, const MoveKinds& kinds, std::uint64_t seed)
        : run_(run), kinds_(kinds), rng_(seed) {}

    Effort advance(Work /*budget*/, const Listener& listener) override {
        if (descents_left_ == 0 && !begin()) return {10 * microsecond, 0};
        Moves& kind = *kinds_[kind_];
        if (kicks_left_ > 0) {
            --kicks_left_;
            return {100 + kind.kick(point_, rng_), 0};
        }
        MoveList list(0, 1);
        const Work work = kind.list(point_, rng_, list);
        const std::vector<Move>& moves = list.sorted();
        if (!moves.empty()) kind.apply(moves.front(), point_);
        descents_left_ = moves.empty() ? 0 : descents_left_ - 1;
        if (descents_left_ > 0) return {work, 0};
        listener.solution(point_);
        return {work + judging_work(run_.problem), 0};
    }

    void transfer(Archive& archive) override {
        archive(rng_, point_, kind_, kicks_left_, descents_left_);
        Archive::require(descents_left_ == 0 ||
                         (kind_ < kinds_.size() && run_.problem.admits(point_)));
    }

private:
    /// Kicks come in every strength from a few moves to about a hundred.
    bool begin() {
        const std::optional<Listed> member = run_.k_best().random_member(rng_);
        if (!member) return false;
        point_ = member->solution();
        kind_ = below(rng_, kinds_.size());
        const std::size_t most =
            std::min<std::size_t>(run_.problem.size() / 2, 4U << below(rng_, 6U));
        kicks_left_ = 2 + below(rng_, most + 1);
        descents_left_ = 2 * kicks_left_ + 8;
        return true;
    }

    Run& run_;
    const MoveKinds& kinds_;
    Rng rng_;
    Solution point_;
    std::size_t kind_ = 0;
    std::size_t kicks_left_ = 0;
    std::size_t descents_left_ = 0;
};

/// Runs the engine with other seeds. Most restarts get little work, and so end in different places.
/// Every second gets twice as much, every fourth four times, and so on, much as in Luby's sequence.
class Restarts final : public Worker {
public:
    Restarts(const Run& run, std::uint64_t seed)
        : engine_(make_engine(run.problem, run.recovered, 1)),
          setup_work_(engine_setup_work(run.problem)),
          seed_(seed) {}

    Effort advance(Work budget, const Listener& listener) override {
        if (!worker_) renew();
        Effort effort = worker_->advance(std::min(budget, setup_work_), listener);
        spent_ += effort.work;
        if (spent_ >= 2 * setup_work_ << std::countr_zero(count_) ||
            worker_->state() == State::finished) {
            worker_.reset();
            ++count_;
            spent_ = 0;
            effort.work += setup_work_;
        }
        return effort;
    }

    void transfer(Archive& archive) override {
        bool is_running = worker_ != nullptr;
        archive(count_, spent_, is_running);
        if (!is_running) return;
        if (archive.loading()) renew();
        archive(*worker_);
    }

private:
    /// Workers that run once in a run are left to the method's own engine.
    void renew() { worker_ = engine_.make({derive_seed(seed_, count_), 1}); }

    Engine engine_;
    Work setup_work_;
    std::uint64_t seed_;
    std::unique_ptr<Worker> worker_;
    std::uint64_t count_ = 1;
    Work spent_ = 0;
};

/// Has HiGHS find the best reals for the integers of each kept solution, best first. The moves that
/// reach a runner-up leave its reals feasible, but seldom optimal.
class Settling final : public Worker {
public:
    Settling(Run& run, Seat seat)
        : run_(run),
          highs_(highs_workers(*run.problem.as<Constrained>(), run.problem.sense(),
                               run.settings.highs(), HighsRole::settling, 0, 0)(seat)) {}

    Effort advance(Work budget, const Listener& listener) override {
        if (!is_busy_) send_next();
        // Looking again is no use before the others have had a turn.
        if (!is_busy_) return {budget, 0};
        Listener relay = listener;
        relay.solution = [&](const Solution& solution) {
            listener.solution(solution);
            send_next();
            return false;
        };
        return highs_->advance(budget, relay);
    }

    /// After a resume, each solution is settled once more.
    void transfer(Archive& /*archive*/) override {}
    [[nodiscard]] State state() const override { return highs_->state(); }

private:
    void send_next() {
        const std::optional<Listed> next = run_.k_best().take_unsettled();
        is_busy_ = next.has_value();
        if (next) highs_->adopt(next->solution());
    }

    Run& run_;
    std::unique_ptr<Worker> highs_;
    bool is_busy_ = false;
};

// How many solutions an enumeration may face, as powers of two.
constexpr double tiny_bits = 24;     ///< it is over before a sampler has started
constexpr double small_bits = 32;    ///< it may show that a short list is all that there is
constexpr double pruned_bits = 256;  ///< rows may leave few of these, which no move joins

constexpr Work long_turn = 10 * millisecond;

class KBestSearch final : public Search {
public:
    KBestSearch(Run& run, std::unique_ptr<Search> method)
        : run_(run),
          method_(std::move(method)),
          bits_(space_bits(run.problem)),
          kinds_(moves_for(run.problem, run.recovered)),
          explorers_(members(), {derive_seed(~run.settings.seed, 0), 0}, Portfolio::Shares::fixed) {
    }

    void start() override {
        if (bits_ <= tiny_bits) explorers_.advance(64 * ExactSolver::step_work, run_.listener());
        take_turns([this] { method_->start(); });
    }

    void iterate() override {
        take_turns([this] {
            if (!run_.method_is_done()) method_->iterate();
        });
    }

    void transfer(Archive& archive) override { archive(*method_, explorers_, credit_); }

private:
    /// The neighbours of the K best come before all else but the enumeration.
    std::vector<Member> members() {
        const auto enumeration = [this](Seat) {
            return make_exact(run_.problem, *run_.settings.solutions);
        };
        const auto neighbours = [this](Seat seat) {
            return std::make_unique<NeighbourSearch>(run_, kinds_, seat.seed);
        };
        const auto kicks = [this](Seat seat) {
            return std::make_unique<KickSearch>(run_, kinds_, seat.seed);
        };
        const auto restarts = [this](Seat seat) {
            return std::make_unique<Restarts>(run_, seat.seed);
        };
        const auto unless_behind = [this] { return is_behind() ? 0.0 : 1.0; };
        std::vector<Member> all{
            {"enumeration", 1, enumeration}, {"neighbours", 1, neighbours}, {"kicks", 1, kicks}};
        all[0].boost = [this] { return worth_of_enumeration(); };
        all[1].boost = [this] { return has_open_member() ? 1.0 : 0.0; };
        all[2].boost = unless_behind;
        if (std::isinf(bits_)) all.erase(all.begin());  // reals cannot be enumerated
        if (run_.problem.rules().has_reals()) {
            all.push_back({"settling", 2,
                           [this](Seat seat) { return std::make_unique<Settling>(run_, seat); }});
        }
        // An engine is paid for in advance, so a short run on a vast problem builds no second one.
        if (run_.settings.guided.polish) {
            all.push_back({"restarts", 1, restarts, engine_setup_work(run_.problem)});
            all.back().boost = unless_behind;
        }
        return all;
    }

    [[nodiscard]] bool has_open_member() const {
        return run_.k_best().best_open_place() != KBest::Place::none;
    }

    /// Its share, beside the 1 of each other worker. A list that is not full may be all there is.
    [[nodiscard]] double worth_of_enumeration() const {
        constexpr double above_all = 1e9;
        if (bits_ <= tiny_bits) return above_all;
        const bool is_pruned = run_.problem.rules().prunes_enumeration();
        if (bits_ > (is_pruned ? pruned_bits : small_bits)) return 0;
        return !run_.cutoff() ? 2 : is_pruned ? 0.5 : 0;
    }

    /// Whether some of the K best have neighbours that were not tried.
    [[nodiscard]] bool is_behind() const {
        return run_.k_best().best_open_place() == KBest::Place::listed;
    }

    void take_turns(const std::function<void()>& method) {
        const Work before = run_.work();
        try {
            if (!run_.stopped()) method();
        } catch (const BudgetSpent&) {
            while (!run_.stopped() && !run_.stalled()) explore(long_turn);
            catch_up();
            throw;
        } catch (...) {
            catch_up();
            throw;
        }
        explore(share(run_.work() - before));
        if (run_.stopped()) return catch_up();
        const bool is_settled = run_.meets_target() && !has_open_member();
        if (run_.method_is_done() && run_.cutoff() && (run_.stalled() || is_settled))
            run_.stop(run_.reason_to_rest());
    }

    /// The explorers get a quarter of the time, or half while they are behind.
    [[nodiscard]] Work share(Work method_work) const {
        if (run_.method_is_done()) return long_turn;
        if (!is_behind()) return method_work / 3;
        // The first iterations are very short, and a run may have no others.
        const bool is_pressed = !run_.cutoff() || run_.settings.limits.iterations;
        return std::max(method_work, is_pressed ? long_turn : millisecond);
    }

    void explore(Work work) {
        credit_ += static_cast<std::int64_t>(work);
        if (credit_ <= 0) return;
        const Effort effort = explorers_.advance(credit_, run_.listener());
        run_.count({effort.work, 0});
        credit_ -= static_cast<std::int64_t>(effort.work);
    }

    /// A run that is cut short still gets the nearest neighbours of its last answers.
    void catch_up() {
        NeighbourSearch neighbours(run_, kinds_, run_.settings.seed);
        for (Work done = 0; done < long_turn && is_behind();)
            done += neighbours.advance(long_turn, run_.listener()).work;
    }

    Run& run_;
    std::unique_ptr<Search> method_;
    double bits_;
    MoveKinds kinds_;
    Portfolio explorers_;
    std::int64_t credit_ = 0;  ///< work still due to the explorers; below zero after a long turn
};

}  // namespace

std::unique_ptr<Search> with_k_best(Run& run, std::unique_ptr<Search> method) {
    if (!run.settings.solutions) return method;
    return std::make_unique<KBestSearch>(run, std::move(method));
}

}  // namespace qals
