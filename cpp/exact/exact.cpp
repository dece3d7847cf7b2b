#include <cmath>
#include <string>

#include "base/error.hpp"
#include "exact/depth_first.hpp"
#include "exact/exact_solver.hpp"
#include "model/round_trip.hpp"

namespace qals {
namespace {

void require_small(const Problem& problem, std::size_t most, const std::string& things,
                   const std::string& instead = "guided") {
    if (problem.size() <= most) return;
    throw InputError("--method exact can finish up to " + std::to_string(most) + " " + things +
                     ", and this problem has " + std::to_string(problem.size()) +
                     ". Use --method " + instead + ".");
}

void require_few_assignments(const Constrained& model) {
    const double bits = DepthFirst::choice_bits(model);
    if (bits <= DepthFirst::most_bits) return;
    const auto power = [](double exponent) {
        return "2^" + std::to_string(std::llround(exponent));
    };
    throw InputError("--method exact can finish up to " + power(DepthFirst::most_bits) +
                     " assignments, and this model has more than " + power(std::ceil(bits) - 1) +
                     ". Use --method guided, or for a proof a MIP solver such as HiGHS or SCIP.");
}

}  // namespace

// At these sizes the worst case takes tens of seconds, or for Held-Karp 350 MB. A model whose
// rows and bounds cut nothing off takes minutes.
std::unique_ptr<ExactSolver> make_exact(const Problem& problem, Shortlist* list) {
    return problem.match(
        [&](const Quadratic& model) {
            require_small(problem, 32, "variables");
            return make_gray_code(model, problem.sense(), list);
        },
        [&](const Partition& partition) {
            require_small(problem, 32, "numbers", list == nullptr ? "ckk" : "classical");
            return list == nullptr ? make_ckk(partition) : make_partition_ranking(partition, *list);
        },
        [&](const Tsp& tsp) {
            require_small(problem, 22 + tsp.size() - round_trip_size(tsp), "cities");
            return make_held_karp(tsp, list);
        },
        [&](const Qap& qap) {
            require_small(problem, 12, "facilities");
            return make_assignment_search(qap, problem.sense(), list);
        },
        [&](const Constrained& model) {
            require_few_assignments(model);
            return make_depth_first(model, problem.sense(), list);
        });
}

}  // namespace qals
