#pragma once

#include "bridge/sampler.hpp"
#include "search/run.hpp"

namespace qals {

/// A method. The session calls `start` once, or `transfer` after a resume, and then `iterate` until
/// the run is stopped. Checkpoints are taken between iterations.
class Search {
public:
    virtual ~Search() = default;

    virtual void start() = 0;
    virtual void iterate() = 0;
    virtual void transfer(Archive& archive) = 0;
};

/// Gives the run's sampler. The first call starts its child.
using GetSampler = std::function<Sampler&()>;

/// The search for the run's method. Throws InputError for a problem that the method does not take.
std::unique_ptr<Search> make_search(Run& run, const GetSampler& sampler);

/// QALS with exact pieces: docs/search.md.
std::unique_ptr<Search> make_guided_search(Run& run, GetSampler sampler);
/// Algorithm 2 as published: docs/paper.md.
std::unique_ptr<Search> make_paper_search(Run& run, Sampler& sampler);
/// Hands the whole problem to the sampler, with `Layout::embedding` or `Layout::hybrid`. Each
/// iteration is one call, and there is only one unless the run has an iteration limit.
std::unique_ptr<Search> make_whole_problem_search(Run& run, Sampler& sampler, Layout layout);
/// `method`, taking turns with the workers that seek the rest of the K best.
std::unique_ptr<Search> with_k_best(Run& run, std::unique_ptr<Search> method);

}  // namespace qals
