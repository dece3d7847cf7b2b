#include "search/paper/paper_settings.hpp"

namespace qals {
namespace {

std::uint64_t published_i_max(const Problem& problem) {
    return problem.kind() == Kind::npp && problem.size() <= 500 ? 4000 : 2000;
}

}  // namespace

// The paper has one table for NPP and one for TSP. Other permutation problems borrow the second.
PaperParameters::PaperParameters(const PaperSettings& settings, const Problem& problem,
                                 std::optional<std::uint64_t> iteration_limit)
    : p_delta(settings.p_delta.value_or(0.1)),
      eta(settings.eta.value_or(problem.is_permutation() ? 0.2 : 0.01)),
      q(settings.q.value_or(0.2)),
      lambda0(settings.lambda0.value_or(1.5)),
      period(settings.period.value_or(problem.is_permutation() ? 5 : 10)),
      i_max(iteration_limit ? settings.i_max : settings.i_max.value_or(published_i_max(problem))),
      n_max(settings.n_max.value_or(100)),
      d_min(settings.d_min.value_or(70)),
      reads(settings.reads.value_or(problem.is_permutation() ? 5 : 10)),
      map_back(settings.map_back),
      tabu(settings.tabu),
      qubits(settings.qubits) {}

}  // namespace qals
