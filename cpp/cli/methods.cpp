#include "cli/methods.hpp"

#include <stdexcept>

#include "search/baseline_search.hpp"
#include "search/classical_search.hpp"
#include "search/whole_problem.hpp"

namespace qals {

std::unique_ptr<Search> make_search(const Options& options, Run& run, Sampler* sampler) {
    switch (options.task) {
        case Task::guided: {
            GuidedSettings settings = options.guided;
            settings.reads = options.reads.value_or(settings.reads);
            return make_guided_search(run, *sampler, settings);
        }
        case Task::paper: {
            PaperSettings settings = options.paper;
            settings.reads = options.reads;
            settings.penalty = options.penalty;
            return make_paper_search(run, *sampler, settings);
        }
        case Task::classical:
            return make_classical_search(run);
        case Task::exact:
            return make_baseline_search(run, Baseline::exact);
        case Task::ckk:
            return make_baseline_search(run, Baseline::ckk);
        case Task::kk:
            return make_baseline_search(run, Baseline::kk);
        case Task::greedy:
            return make_baseline_search(run, Baseline::greedy);
        case Task::embedding:
            return make_whole_problem_search(run, *sampler, Layout::embedding, options.reads,
                                             options.penalty);
        case Task::hybrid:
            return make_whole_problem_search(run, *sampler, Layout::hybrid, {}, options.penalty);
        default:
            throw std::logic_error("this task is not a method");
    }
}

}  // namespace qals
