#include "search/solutions/explorers.hpp"

#include <bit>

#include "engine/engine.hpp"

namespace qals {
namespace {

/// Nominal nanoseconds to copy a solution, pack it and look it up.
Work handling_work(const Problem& problem) { return 300 + 3 * problem.size(); }
Work judging_work(const Problem& problem) { return 200 + 2 * problem.rules().scoring_work(); }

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

/// Most restarts get little work, and so end in different places. Every second gets twice as much,
/// every fourth four times, and so on, much as in Luby's sequence.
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

}  // namespace

std::unique_ptr<Worker> make_neighbour_search(Run& run, const MoveKinds& kinds,
                                              std::uint64_t seed) {
    return std::make_unique<NeighbourSearch>(run, kinds, seed);
}

std::unique_ptr<Worker> make_kick_search(Run& run, const MoveKinds& kinds, std::uint64_t seed) {
    return std::make_unique<KickSearch>(run, kinds, seed);
}

std::unique_ptr<Worker> make_restarts(const Run& run, std::uint64_t seed) {
    return std::make_unique<Restarts>(run, seed);
}

}  // namespace qals
