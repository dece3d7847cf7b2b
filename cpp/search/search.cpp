// The table of methods, and the two that only drive workers.

#include "search/search.hpp"

#include "exact/exact_solver.hpp"
#include "moves/differencing.hpp"
#include "moves/moves.hpp"
#include "search/islands.hpp"

namespace qals {
namespace {

/// The engine on its own. An iteration is one of its steps.
class ClassicalSearch final : public Search {
public:
    explicit ClassicalSearch(Run& run) : run_(run), islands_(run) {}

    /// A run that is stopped while the engine is set up then has an answer already.
    void start() override {
        if (!run_.initial()) run_.offer(first_solution(run_.problem), Source::start);
    }

    void iterate() override {
        const Effort effort = islands_.step();
        if (run_.tracing()) run_.trace({{"updates", static_cast<std::int64_t>(effort.updates)}});
        const bool is_exact = run_.settings.method == Method::exact;
        if (islands_.has_work() && !(is_exact && !islands_.may_prove() && run_.stalled())) return;
        if (is_exact && !run_.method_is_done() && !run_.stopped())
            run_.note(
                "no prover can go on, so there is no proof. The usual causes are vast numbers, "
                "such as a big M, and variables without bounds: see docs/bounds.md");
        run_.method_finished();
    }

    void transfer(Archive& archive) override { archive(islands_); }

private:
    Run& run_;
    Islands islands_;
};

/// One worker on one thread. An iteration is one of its steps.
class LoneSearch final : public Search {
public:
    LoneSearch(Run& run, std::unique_ptr<Worker> worker) : run_(run), worker_(std::move(worker)) {}

    void start() override { advance(0); }
    void iterate() override { advance(ExactSolver::step_work); }
    void transfer(Archive& archive) override { archive(*worker_); }

private:
    void advance(Work budget) {
        run_.count(worker_->advance(budget, run_.listener()));
        if (worker_->state() != Worker::State::finished || run_.stopped()) return;
        if (run_.settings.method == Method::exact) {
            run_.note("the weights span too many digits to add exactly, so this is no proof");
        }
        run_.method_finished();
    }

    Run& run_;
    std::unique_ptr<Worker> worker_;
};

/// A rule that builds one partition, and proves nothing.
class OneAnswer final : public Worker {
public:
    explicit OneAnswer(Bits bits) : answer_{.bits = std::move(bits)} {}

    Effort advance(Work /*budget*/, const Listener& listener) override {
        listener.solution(answer_);
        return {};
    }
    void transfer(Archive& /*archive*/) override {}
    [[nodiscard]] State state() const override { return State::finished; }

private:
    Solution answer_;
};

/// A sampler has no whole-number move to make in such a model.
bool has_only_reals(const Problem& problem) {
    const auto* model = problem.as<Constrained>();
    return model != nullptr && model->size() > 0 &&
           std::ranges::all_of(model->domains, &Domain::real);
}

const Partition& numbers_of(const Run& run) {
    if (const auto* partition = run.problem.as<Partition>()) return *partition;
    throw InputError("--method " + std::string(name_of(run.settings.method)) +
                     " partitions numbers, and this problem is of the kind " +
                     std::string(name_of(run.problem.kind())) +
                     ". Use --method classical, or exact if it is small.");
}

}  // namespace

std::unique_ptr<Search> make_search(Run& run, const GetSampler& sampler) {
    const auto alone = [&run](std::unique_ptr<Worker> worker) {
        return std::make_unique<LoneSearch>(run, std::move(worker));
    };
    const std::size_t wanted = run.settings.solutions.value_or(1);
    switch (run.settings.method) {
        case Method::guided:
            if (has_only_reals(run.problem))
                return with_k_best(run, std::make_unique<ClassicalSearch>(run));
            return with_k_best(run, make_guided_search(run, sampler));
        case Method::paper:
            return make_paper_search(run, sampler());
        case Method::classical:
            return with_k_best(run, std::make_unique<ClassicalSearch>(run));
        case Method::exact:
            if (run.settings.has_engine())
                return with_k_best(run, std::make_unique<ClassicalSearch>(run));
            require_small(run.problem, wanted);
            return alone(make_exact(run.problem, wanted));
        case Method::ckk:
            return alone(make_ckk(numbers_of(run)));
        case Method::kk:
            return alone(std::make_unique<OneAnswer>(differencing_partition(numbers_of(run))));
        case Method::greedy:
            return alone(std::make_unique<OneAnswer>(greedy_partition(numbers_of(run))));
        case Method::embedding:
            return make_whole_problem_search(run, sampler(), Layout::embedding);
        case Method::hybrid:
            return make_whole_problem_search(run, sampler(), Layout::hybrid);
    }
    throw std::logic_error("there is no such method");
}

}  // namespace qals
