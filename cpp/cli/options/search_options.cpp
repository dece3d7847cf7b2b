#include <array>

#include "cli/options/bindings.hpp"

namespace qals {
namespace {

/// The methods that work in counted steps.
constexpr Tasks resumable = sampling_methods | Tasks{Task::classical, Task::exact, Task::ckk};

}  // namespace

std::string_view name_of(Task task) {
    constexpr std::array<std::string_view, 13> names{
        "guided",    "paper",  "classical", "exact",   "ckk",        "kk",    "greedy",
        "embedding", "hybrid", "evaluate",  "convert", "bench-pipe", "random"};
    return names.at(static_cast<std::size_t>(task));
}

OptionGroup search_options(Options& options) {
    std::vector<std::pair<std::string_view, Task>> methods;
    for (Task task{}; all_methods.contains(task); task = Task(static_cast<int>(task) + 1)) {
        methods.emplace_back(name_of(task), task);
    }
    return {
        "The search",
        {
            Option{"method", "NAME", "how to search", all_methods,
                   bind::choice(options.task, methods)}
                .remember(),
            Option{"polish", "WORD", "whether the classical engine improves the samples",
                   Tasks{Task::guided},
                   bind::choice(options.guided.polish, {{"on", true}, {"off", false}})}
                .remember(),
            Option{"penalty", "A", "the weight of the constraints when a TSP or QAP becomes a QUBO",
                   Tasks{Task::paper, Task::embedding, Task::hybrid, Task::convert},
                   bind::real(options.penalty, bind::positive)}
                .remember(),
            Option{"seed", "S", "makes a run repeatable (default: drawn, and reported)", all_tasks,
                   bind::whole(options.seed, 0)}
                .or_letter('r')
                .remember(),
            Option{"threads", "T", "the most threads to use (default: one per usable core)",
                   all_methods, bind::whole(options.threads, 1, 1024)}
                .remember(),
            Option{"initial", "FILE", "start from this solution, or from an earlier result",
                   Tasks{Task::guided, Task::paper, Task::classical}, bind::text(options.initial)}
                .only_if({[](const Options& o) { return o.resume.empty(); },
                          "cannot be used with --resume, which brings its own solution"}),
            Option{"checkpoint", "FILE", "save the search there as it goes, and at exit", resumable,
                   bind::text(options.checkpoint)},
            Option{"checkpoint-every", "S", "seconds between saves", resumable,
                   bind::real(options.checkpoint_seconds, bind::not_negative)}
                .only_if({[](const Options& o) { return !o.checkpoint.empty(); },
                          "needs --checkpoint FILE"}),
            Option{"resume", "FILE", "carry on from a checkpoint", resumable,
                   bind::text(options.resume)},
        }};
}

OptionGroup stop_options(Options& options) {
    return {"When to stop (by default: at a proven optimum, on a long stall, or after 10 s)",
            {
                Option{"time-limit", "S", "wall seconds from the start of the process", all_methods,
                       bind::real(options.limits.seconds, bind::positive)}
                    .or_letter('t'),
                Option{"iterations", "I", "iterations in all, counting those before a --resume",
                       resumable, bind::whole(options.limits.iterations, 0)},
                Option{"target", "V", "an objective that is good enough", all_methods,
                       bind::objective(options.limits.target)}
                    .or_letter('T'),
            }};
}

}  // namespace qals
