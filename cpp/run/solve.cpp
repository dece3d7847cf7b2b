#include "run/solve.hpp"

#include <algorithm>
#include <utility>

#include "run/session.hpp"

namespace qals {
namespace {

void check_solutions(const Problem& problem, Method method, std::size_t count) {
    if (!traits_of(method).lists_solutions) {
        throw InputError("--solutions needs --method guided, classical or exact");
    }
    if (count == 0 || count > most_solutions) {
        throw InputError("--solutions must be from 1 to " + std::to_string(most_solutions));
    }
    const std::size_t room = most_listed_values / std::max<std::size_t>(problem.size(), 1);
    if (count <= room) return;
    throw InputError("--solutions can keep " + std::to_string(most_listed_values) +
                     " values in all, and a solution has " + std::to_string(problem.size()) +
                     ". Ask for at most " + std::to_string(room));
}

}  // namespace

Result solve(const Problem& problem, Settings settings, Observer observer) {
    Stopper own_stopper;
    if (observer.stopper == nullptr) observer.stopper = &own_stopper;
    if (!observer.note) observer.note = [](const std::string&) {};
    if (!observer.write_error) observer.write_error = [](const std::string&) {};
    if (!settings.started) settings.started = std::chrono::steady_clock::now();
    if (settings.threads == 0) throw InputError("a run needs at least one thread");
    if (settings.initial && !problem.admits(*settings.initial)) {
        throw InputError("the initial solution does not fit the problem, which has " +
                         problem.rules().description());
    }
    if (settings.solutions) check_solutions(problem, settings.method, *settings.solutions);
    // The same words as on the command line, so that either can resume the other's checkpoint.
    settings.remembered.emplace("method", name_of(settings.method));
    settings.remembered.emplace("seed", std::to_string(settings.seed));
    settings.remembered.emplace("threads", std::to_string(settings.threads));
    if (settings.solutions) {
        settings.remembered.emplace("solutions", std::to_string(*settings.solutions));
    }

    Result result = SolveSession(problem, std::move(settings), observer).run();
    if (!result.snapshot.best) std::rethrow_exception(result.failure);
    return result;
}

}  // namespace qals
