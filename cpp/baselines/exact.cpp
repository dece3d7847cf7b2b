#include <string>

#include "baselines/exact_solver.hpp"
#include "model/error.hpp"

namespace qals {
namespace {

void require_small(const Problem& problem, std::size_t most, const std::string& things,
                   const std::string& instead = "guided") {
    if (problem.size() <= most) return;
    throw InputError("--method exact can finish up to " + std::to_string(most) + " " + things +
                     ", and this problem has " + std::to_string(problem.size()) +
                     ". Use --method " + instead + ".");
}

}  // namespace

// At these sizes the worst case takes tens of seconds, or for Held-Karp 350 MB.
std::unique_ptr<ExactSolver> make_exact(const Problem& problem) {
    if (const auto* partition = problem.as<Partition>()) {
        require_small(problem, 32, "numbers", "ckk");
        return make_ckk(*partition);
    }
    if (const auto* tsp = problem.as<Tsp>()) {
        require_small(problem, 22, "cities");
        return make_held_karp(*tsp);
    }
    if (const auto* qap = problem.as<Qap>()) {
        require_small(problem, 12, "facilities");
        return make_assignment_search(*qap);
    }
    require_small(problem, 32, "variables");
    return make_gray_code(std::get<Quadratic>(problem.data()), problem.sense());
}

}  // namespace qals
