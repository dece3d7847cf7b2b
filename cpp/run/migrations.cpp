// What earlier releases stored in their checkpoints, and how it becomes what is stored today.

#include "run/checkpoint_format.hpp"

namespace qals {
namespace {

/// Up to version 2, a model's solution was the binary expansion of its values.
Solution with_values(Solution solution, const Problem& problem) {
    const auto* model = problem.as<Constrained>();
    if (model == nullptr || solution.bits.size() != model->bit_count()) return solution;
    return {.values = model->values_of(solution.bits)};
}

/// The state of a method without an engine, from state version 1. Only the run's own part, at the
/// front, has changed: it has gained a count of solutions, values and credit.
std::string plain_state_from_1(const std::string& state, const Problem& problem) {
    Archive old(state);
    Archive fresh;
    std::uint64_t no_list = 0;
    std::array<std::uint64_t, 4> counters{};
    bool answered = false;
    old(counters, answered);
    fresh(no_list, counters, answered);
    if (answered) {
        Best best;
        bool has_credit = false;
        Credit credit;
        old(best.solution.bits, best.solution.order, best.source, best.gains, best.found);
        best.solution = with_values(best.solution, problem);
        fresh(best.solution, best.source, best.gains, best.found, has_credit, credit);
    }
    return fresh.bytes() + std::string(old.unread());
}

void migrate_to_3(Checkpoint& saved, const Problem& problem) {
    Snapshot& snapshot = saved.summary.snapshot;
    if (snapshot.best) {
        Best best = *snapshot.best;
        best.solution = with_values(best.solution, problem);
        snapshot.best = std::make_shared<Best>(std::move(best));
    }
    if (snapshot.solutions) {
        std::vector<Listed> list = *snapshot.solutions;
        for (Listed& one : list) one.packed = pack(with_values(one.solution(), problem));
        snapshot.solutions = std::make_shared<std::vector<Listed>>(std::move(list));
    }
    const std::string& method = saved.summary.options["method"];
    // A row of decimals had a wider tolerance, so what was proven with one may be false.
    const auto* model = problem.as<Constrained>();
    if (model != nullptr && std::ranges::any_of(model->rows, [&](const Constraint& row) {
            return model->tolerance(row, row.lower) + model->tolerance(row, row.upper) > 0;
        })) {
        snapshot.proven_optimal = false;
        snapshot.proven_solutions = 0;
        if (method == "exact") return;
    }
    // In the first releases a search with an engine had this state version too.
    if (saved.summary.state_version == 1 && method != "guided" && method != "classical") {
        if (!saved.state.empty()) saved.state = plain_state_from_1(saved.state, problem);
        saved.summary.state_version = plain_state_version;
    }
}

}  // namespace

void migrate(Checkpoint& saved, const Problem& problem) {
    if (saved.version < 3) migrate_to_3(saved, problem);
    // Before version 4 no bound was stored, and every proof was exact.
    Snapshot& snapshot = saved.summary.snapshot;
    if (saved.version < 4 && snapshot.proven_optimal) snapshot.proof = Proof::exact;
    saved.version = checkpoint_version;
}

}  // namespace qals
