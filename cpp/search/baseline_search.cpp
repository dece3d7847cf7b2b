#include "search/baseline_search.hpp"

#include <string>
#include <utility>

#include "base/error.hpp"
#include "exact/exact_solver.hpp"

namespace qals {
namespace {

/// A rule that builds one partition and proves nothing.
class PartitionRuleSearch final : public Search {
public:
    using Rule = Bits (*)(const Partition&);

    PartitionRuleSearch(Run& run, const Partition& partition, Rule rule)
        : run_(run), partition_(partition), rule_(rule) {}

    void start() override {
        run_.offer({rule_(partition_), {}}, Source::polish);
        run_.stop(StopReason::converged);
    }
    void iterate() override { start(); }
    void transfer(Archive& /*archive*/) override {}

private:
    Run& run_;
    const Partition& partition_;
    Rule rule_;
};

class RunShortlist final : public Shortlist {
public:
    explicit RunShortlist(Run& run) : run_(run) {}

    [[nodiscard]] std::size_t wanted() const override { return run_.solutions_wanted(); }
    [[nodiscard]] std::optional<Value> cutoff() const override { return run_.cutoff(); }
    void offer(const Solution& solution) override { run_.offer(solution, Source::polish); }

private:
    Run& run_;
};

class ExactSearch final : public Search {
public:
    explicit ExactSearch(Run& run) : run_(run), solver_(make_exact(run.problem(), list())) {}
    ExactSearch(Run& run, const Constrained& model)
        : run_(run), solver_(make_depth_first(model, run.problem().sense(), list())) {}
    ExactSearch(Run& run, std::unique_ptr<ExactSolver> solver)
        : run_(run), solver_(std::move(solver)) {}

    void start() override { report(); }

    void iterate() override {
        run_.count_work(0, solver_->step());
        report();
    }

    void transfer(Archive& archive) override { solver_->transfer(archive); }

private:
    Shortlist* list() { return list_.wanted() > 1 ? &list_ : nullptr; }

    void report() {
        run_.offer(solver_->best(), Source::polish);
        if (!solver_->finished()) return;
        if (!solver_->proves()) {
            run_.note("the weights span too many digits to add exactly, so this is no proof");
        }
        run_.stop(solver_->proves() ? StopReason::optimal : StopReason::converged);
    }

    Run& run_;
    RunShortlist list_{run_};
    std::unique_ptr<ExactSolver> solver_;
};

const Partition& partition_for(const std::string& method, const Problem& problem) {
    if (const auto* partition = problem.as<Partition>()) return *partition;
    throw InputError("--method " + method + " partitions numbers, and this problem is a " +
                     std::string(name_of(problem.kind())) +
                     ". Use --method classical, or exact if it is small.");
}

}  // namespace

std::unique_ptr<Search> make_baseline_search(Run& run, Baseline baseline) {
    const Problem& problem = run.problem();
    switch (baseline) {
        case Baseline::greedy:
            return std::make_unique<PartitionRuleSearch>(run, partition_for("greedy", problem),
                                                         greedy_partition);
        case Baseline::kk:
            return std::make_unique<PartitionRuleSearch>(run, partition_for("kk", problem),
                                                         differencing_partition);
        case Baseline::ckk:
            return std::make_unique<ExactSearch>(run, make_ckk(partition_for("ckk", problem)));
        case Baseline::exact:
            break;
    }
    return std::make_unique<ExactSearch>(run);
}

std::unique_ptr<Search> make_enumeration(Run& run) {
    const auto* model = run.problem().as<Constrained>();
    return model == nullptr ? std::make_unique<ExactSearch>(run)
                            : std::make_unique<ExactSearch>(run, *model);
}

}  // namespace qals
