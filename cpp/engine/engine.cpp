#include "engine/engine.hpp"

#include "engine/portfolio.hpp"
#include "engine/qubo/structure.hpp"
#include "engine/tour/tour_map.hpp"
#include "exact/exact_solver.hpp"

namespace qals {
namespace {

/// Single flips can hardly move among firm penalties, so the model then gets most of the time.
/// Weak ones may hide a lower minimum, and among one-hot groups the plain walks move by vectors.
double share_of(const Recovered& recovered) {
    return recovered.is_firm() && !has_only_groups(recovered) ? 6 : 0.5;
}

MakeWorker qubo_workers(const Qubo& qubo, const Recovered* recovered) {
    if (recovered == nullptr) return qubo_walks(qubo, nullptr);
    return portfolio_of(
        {{"", 1, qubo_walks(qubo, recovered)},
         {"on the recovered model", share_of(*recovered), row_walks(Translation(*recovered))}},
        Portfolio::Shares::earned);
}

bool is_linear(const Constrained& model) {
    return model.objective.degree() <= 1 && model.sides.degree() <= 1;
}

/// Whether it is linear but for bits that switch terms of its rows, as indicators do.
bool is_switched_linear(const Constrained& model) {
    const auto is_bit = [&](Variable i) { return model.domains[i].bit_count() == 1; };
    for (std::size_t k = 0; k < model.sides.size(); ++k) {
        const auto factors = model.sides[k].factors;
        if (std::ranges::count_if(factors, is_bit) + 1 < std::ssize(factors)) return false;
    }
    return model.objective.degree() <= 1;
}

/// HiGHS's members of a portfolio in which the walks have a share of 1.
void add_highs(std::vector<Member>& members, const Constrained& model, Sense sense,
               unsigned threads, const HighsSettings& highs) {
    if (highs.command.empty() || highs_only_proves(model)) return;
    const auto add = [&](std::string_view name, double share, Work delay, HighsRole role,
                         unsigned first, unsigned last) {
        members.push_back(
            {name, share, highs_workers(model, sense, highs, role, first, last), delay});
    };
    // A child takes a sixth of a second to start, so a small model is left to the depth-first
    // search at first, and any other to the walks.
    if (choice_bits(model) <= most_choice_bits)
        return add("HiGHS", 1, 100 * millisecond, HighsRole::tree, 0, 0);

    // Each child takes memory, and more than a few would find the same things.
    const unsigned most_children = std::clamp(threads - 1, 1U, 4U);
    const unsigned last = threads - 1;
    constexpr std::string_view parts = "HiGHS's neighbourhoods";
    if (!is_switched_linear(model)) {
        // The walks often lead among products, so they keep most of the first thread.
        constexpr Work delay = 150 * millisecond;
        add("HiGHS", 0.5, delay, HighsRole::tree, 0, 0);
        if (model.has_reals())
            add(parts, last > 0 ? 8 : 1, delay, HighsRole::neighbourhoods, threads - most_children,
                last);
        return;
    }
    // Where only an answer is awaited, starting the child must cost little beside the walks' time.
    if (!highs.wants_bound && !model.has_reals())
        return add("HiGHS", 0.1, 500 * millisecond, HighsRole::tree, last, last);
    // To keep up with HiGHS on its own, the tree of a linear model needs a core to itself.
    constexpr Work delay = 10 * millisecond;
    add("HiGHS", last > 0 ? 30 : 1, delay, HighsRole::tree, last, last);
    if (model.has_reals()) add(parts, 4, delay, HighsRole::neighbourhoods, 0, most_children - 1);
}

MakeWorker model_workers(const Constrained& model, Sense sense, unsigned threads,
                         const HighsSettings& highs) {
    std::vector<Member> members{{"", 1, row_walks({model, sense})}};
    if (std::optional<Schedule> schedule = recognise_schedule(model, sense)) {
        // The walks on rows can hardly move a schedule, but only they change other variables.
        const double share = schedule->is_whole_model ? 20 : 1;
        members.push_back({"tabu search on the critical path", share,
                           schedule_search(model, sense, std::move(*schedule))});
    }
    if (choice_bits(model) <= most_choice_bits) {
        // Most small models are settled at once, and the others would take minutes.
        constexpr Work patience = 100 * millisecond;
        const auto proof = [=, &model](Seat) {
            return make_depth_first(model, sense, 1, patience);
        };
        members.push_back(
            {.name = "depth-first search", .share = 0.25, .make = proof, .is_once = true});
    }
    add_highs(members, model, sense, threads, highs);
    return portfolio_of(members, Portfolio::Shares::fixed);
}

}  // namespace

bool highs_only_proves(const Constrained& model) {
    return !is_linear(model) && model.is_enumerable();
}

Engine make_engine(const Problem& problem, const Recovered* recovered, unsigned threads,
                   const HighsSettings& highs) {
    return problem.match(
        [&](const Quadratic&) { return Engine{qubo_workers(problem.qubo(), recovered)}; },
        [](const Partition& partition) { return Engine{partition_search(partition)}; },
        [&](const Tsp& tsp) {
            return TourMap::suits(tsp) ? Engine{tour_workers(tsp, threads), true}
                                       : Engine{iterated_descent(tsp)};
        },
        [&](const Qap& qap) { return Engine{memetic_search(qap, problem.sense())}; },
        [&](const Constrained& model) {
            return Engine{model_workers(model, problem.sense(), threads, highs)};
        });
}

}  // namespace qals
