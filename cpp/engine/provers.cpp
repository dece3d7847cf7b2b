// For each kind of problem, the workers that bound its objective or prove an answer.

#include "engine/engine.hpp"
#include "engine/portfolio.hpp"
#include "exact/exact_solver.hpp"

namespace qals {
namespace {

std::vector<Member> qubo_provers(const Problem& problem, const Quadratic& model, bool insist) {
    // The tree's copies take about 100 bytes for each term, and gain little at such a size.
    constexpr std::size_t most_terms = std::size_t{1} << 22;
    if (model.terms.size() > most_terms && !insist) return {};
    return {{"semidefinite branch and bound", 1, sdp_tree(problem, insist)}};
}

std::vector<Member> model_provers(const Constrained& model, Sense sense, HighsSettings highs) {
    if (!highs_only_proves(model)) return {};
    // The search gets twelve times this meanwhile, and settles an easy model without a child.
    highs.delay = 10 * millisecond;
    return {{"HiGHS", 1, highs_workers(model, sense, highs, HighsRole::tree, 0, 0)}};
}

}  // namespace

MakeWorker make_provers(const Problem& problem, bool insist, const HighsSettings& highs) {
    using Members = std::vector<Member>;
    Members members = problem.match(
        [&](const Quadratic& model) { return qubo_provers(problem, model, insist); },
        [&](const Partition&) {
            // Its rules bound it by parity, and its search is complete.
            return Members{};
        },
        [&](const Tsp& tsp) {
            const auto make = [&tsp](Seat) { return make_one_trees(tsp); };
            return Members{{.name = "1-trees", .share = 1, .make = make, .is_once = true}};
        },
        [&](const Qap& qap) {
            const auto make = [&](Seat) { return make_gilmore_lawler(qap, problem.sense()); };
            return Members{{.name = "Gilmore-Lawler", .share = 1, .make = make, .is_once = true}};
        },
        [&](const Constrained& model) { return model_provers(model, problem.sense(), highs); });
    // A relaxation may say little even of a small problem. Models and partitions enumerate anyway.
    const bool is_open = problem.is_permutation() || problem.as<Quadratic>() != nullptr;
    if (insist && is_open && space_bits(problem) <= most_enumerated_variables) {
        const auto make = [&](Seat) { return make_exact(problem, 1); };
        members.push_back({"enumeration", 1, make, 20 * millisecond, true});
    }
    return portfolio_of(std::move(members), Portfolio::Shares::fixed);
}

}  // namespace qals
