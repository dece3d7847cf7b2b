#include "base/error.hpp"
#include "exact/exact_solver.hpp"

namespace qals {

std::unique_ptr<Worker> make_exact(const Problem& problem, std::size_t wanted) {
    return problem.match(
        [&](const Quadratic& model) { return make_gray_code(model, problem.sense(), wanted); },
        [&](const Partition& partition) { return make_ckk(partition, wanted); },
        [&](const Tsp& tsp) { return make_held_karp(tsp, wanted); },
        [&](const Qap& qap) { return make_assignment_search(qap, problem.sense(), wanted); },
        [&](const Constrained& model) { return make_depth_first(model, problem.sense(), wanted); });
}

double space_bits(const Problem& problem) {
    if (const auto* model = problem.as<Constrained>()) return choice_bits(*model);
    if (!problem.is_permutation()) return static_cast<double>(problem.size());
    double bits = 0;
    for (std::size_t k = 2; k <= problem.size(); ++k) bits += std::log2(static_cast<double>(k));
    return bits;
}

bool is_enumerated(const Problem& problem, std::size_t wanted) {
    constexpr std::size_t few_variables = 24;  // they take a few hundredths of a second
    if (wanted > 1) return true;
    if (const auto* model = problem.as<Constrained>())
        return choice_bits(*model) <= most_choice_bits;
    return problem.as<Quadratic>() == nullptr || problem.size() <= few_variables;
}

// At these sizes the worst case takes tens of seconds, or for Held-Karp 350 MB. A model whose
// rows and bounds cut nothing off takes minutes.
void require_small(const Problem& problem, std::size_t wanted) {
    const std::string refusal = wanted > 1 ? "with --solutions, --method exact can finish up to "
                                           : "--method exact can finish up to ";
    const auto at_most = [&](std::size_t most, const std::string& things,
                             const std::string& instead = "guided") {
        if (problem.size() <= most) return;
        throw InputError(refusal + std::to_string(most) + " " + things + ", and this problem has " +
                         std::to_string(problem.size()) + ". Use --method " + instead + ".");
    };
    problem.match(
        [&](const Quadratic&) { at_most(most_enumerated_variables, "variables"); },
        [&](const Partition&) { at_most(32, "numbers", wanted == 1 ? "ckk" : "classical"); },
        [&](const Tsp& tsp) { at_most(22 + tsp.size() - round_trip_size(tsp), "cities"); },
        [&](const Qap&) { at_most(12, "facilities"); },
        [&](const Constrained& model) {
            require_enumerable(model, problem.labels(), "--method exact with --solutions");
            const double bits = choice_bits(model);
            if (bits <= most_choice_bits) return;
            const auto power = [](double exponent) {
                return "2^" + std::to_string(std::llround(exponent));
            };
            throw InputError(refusal + power(most_choice_bits) +
                             " assignments, and this model has more than " +
                             power(std::ceil(bits) - 1) + ". Use --method guided.");
        });
}

}  // namespace qals
