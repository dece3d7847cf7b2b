// With --solutions, a method that seeks one best solution takes turns with a portfolio that seeks
// the rest. The portfolio goes on once the method is done.

#include "engine/portfolio.hpp"
#include "exact/exact_solver.hpp"
#include "search/search.hpp"
#include "search/solutions/explorers.hpp"

namespace qals {
namespace {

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
          bits_(run.problem.rules().space_bits()),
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
        const auto unless_behind = [this] { return is_behind() ? 0.0 : 1.0; };
        std::vector<Member> all{
            {.name = "enumeration",
             .share = 1,
             .make = [this](Seat) { return make_exact(run_.problem, *run_.settings.solutions); },
             .boost = [this] { return worth_of_enumeration(); }},
            {.name = "neighbours",
             .share = 1,
             .make = [this](Seat seat) { return make_neighbour_search(run_, kinds_, seat.seed); },
             .boost =
                 [this] {
                     return run_.k_best().best_open_place() == KBest::Place::none ? 0.0 : 1.0;
                 }},
            {.name = "kicks",
             .share = 1,
             .make = [this](Seat seat) { return make_kick_search(run_, kinds_, seat.seed); },
             .boost = unless_behind}};
        // An engine is paid for in advance, so a short run on a vast problem builds no second one.
        if (run_.settings.guided.polish) {
            all.push_back({.name = "restarts",
                           .share = 1,
                           .make = [this](Seat seat) { return make_restarts(run_, seat.seed); },
                           .delay = engine_setup_work(run_.problem),
                           .boost = unless_behind});
        }
        return all;
    }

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
        const bool is_settled =
            run_.meets_target() && run_.k_best().best_open_place() == KBest::Place::none;
        if (run_.method_is_done() && run_.cutoff() && (run_.stalled() || is_settled))
            run_.stop(run_.reason_to_rest());
    }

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
        const auto neighbours = make_neighbour_search(run_, kinds_, run_.settings.seed);
        for (Work done = 0; done < long_turn && is_behind();)
            done += neighbours->advance(long_turn, run_.listener()).work;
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
