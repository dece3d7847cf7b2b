#include "run/solve.hpp"

#include <utility>

#include "run/session.hpp"

namespace qals {

Result solve(const Problem& problem, Settings settings, Observer observer) {
    Stopper own_stopper;
    if (observer.stopper == nullptr) observer.stopper = &own_stopper;
    if (!observer.note) observer.note = [](const std::string&) {};
    if (!observer.write_error) observer.write_error = [](const std::string&) {};
    if (settings.threads == 0) throw InputError("a run needs at least one thread");
    if (settings.initial && !problem.admits(*settings.initial)) {
        throw InputError("the initial solution does not fit the problem, which has " +
                         problem.rules().description());
    }
    // The same words as on the command line, so that either can resume the other's checkpoint.
    settings.remembered.emplace("method", name_of(settings.method));
    settings.remembered.emplace("seed", std::to_string(settings.seed));
    settings.remembered.emplace("threads", std::to_string(settings.threads));

    Result result = SolveSession(problem, std::move(settings), observer).run();
    if (!result.snapshot.best) std::rethrow_exception(result.failure);
    return result;
}

}  // namespace qals
