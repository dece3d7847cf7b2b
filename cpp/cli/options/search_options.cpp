#include "cli/options/bindings.hpp"

namespace qals {
namespace {

/// The methods that work in counted steps.
constexpr Tasks resumable = sampling_methods | Tasks{Method::classical, Method::exact, Method::ckk};

Binding bind_method(Method& method) {
    std::vector<std::pair<std::string_view, Method>> words;
    for (const MethodTraits& traits : method_table)
        words.emplace_back(traits.name, Method(words.size()));
    return bind::choice(method, words);
}

}  // namespace

OptionGroup search_options(Options& options) {
    return {
        "The search",
        {
            Option{"method", "NAME", "how to search", all_methods, bind_method(options.run.method)}
                .remember(),
            Option{"polish", "WORD", "whether the classical engine improves the samples",
                   Tasks{Method::guided},
                   bind::choice(options.run.guided.polish, {{"on", true}, {"off", false}})}
                .remember(),
            Option{"recover", "WORD", "whether to look for constraints inside a plain QUBO",
                   Tasks{Method::guided, Method::classical},
                   bind::choice(options.run.recover, {{"on", true}, {"off", false}})}
                .remember(),
            Option{"solutions", "K", "keep the K best distinct solutions, at most 100000",
                   Tasks{Method::guided, Method::classical, Method::exact},
                   bind::whole(options.run.solutions, 1, most_solutions)}
                .remember(),
            Option{"penalty", "A",
                   "the weight of the constraints when a problem that has them becomes a QUBO",
                   Tasks{Method::paper, Method::embedding, Method::hybrid, Subcommand::convert},
                   bind::real(options.run.penalty, bind::positive)}
                .remember(),
            Option{"seed", "S",
                   "with the same --iterations and --threads, and a local sampler, a seed gives "
                   "the same answer; a run that the clock ends or paces can differ (default: "
                   "drawn, and reported; 0 for --method exact)",
                   all_tasks, bind::whole(options.run.seed, 0)}
                .or_letter('r')
                .remember(),
            Option{"threads", "T", "the most threads to use (default: one per usable core)",
                   all_methods, bind::whole(options.run.threads, 1, 1024)}
                .remember(),
            Option{"initial", "FILE", "start from this solution, or from an earlier result",
                   Tasks{Method::guided, Method::paper, Method::classical},
                   bind::text(options.initial)}
                .only_if({[](const Options& o) { return o.resume.empty(); },
                          "cannot be used with --resume, which brings its own solution"}),
            Option{"checkpoint", "FILE", "save the search there as it goes, and at exit", resumable,
                   bind::text(options.run.checkpoint)},
            Option{"checkpoint-every", "S", "seconds between saves", resumable,
                   bind::real(options.run.checkpoint_seconds, bind::not_negative)}
                .only_if({[](const Options& o) { return !o.run.checkpoint.empty(); },
                          "needs --checkpoint FILE"}),
            Option{"resume", "FILE", "carry on from a checkpoint", resumable,
                   bind::text(options.resume)},
        }};
}

OptionGroup stop_options(Options& options) {
    return {"When to stop (by default: at a proven optimum, on a long stall, or after 10 s)",
            {
                Option{"time-limit", "S", "wall seconds from the start of the process", all_methods,
                       bind::real(options.run.limits.seconds, bind::positive)}
                    .or_letter('t'),
                Option{"iterations", "I", "iterations in all, counting those before a --resume",
                       resumable, bind::whole(options.run.limits.iterations, 0)},
                Option{"target", "V", "an objective that is good enough", all_methods,
                       bind::objective(options.run.limits.target)}
                    .or_letter('T'),
            }};
}

}  // namespace qals
