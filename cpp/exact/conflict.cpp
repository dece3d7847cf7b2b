// A few rows that cannot all hold, by Chinneck's deletion filter: leave rows out, and keep them out
// if the rest still allow no point. Rows go in blocks that halve, so that a small conflict among
// many rows takes few searches. A row stays if its search does not finish.

#include "exact/exact_solver.hpp"

namespace qals {
namespace {

constexpr Work work_for_all = 300 * millisecond;
constexpr Work work_for_one = 20 * millisecond;
/// More rows than this explain nothing.
constexpr std::size_t longest_conflict = 100;

/// Just these rows, within the bounds that the user stated or that the rows themselves imply.
Constrained with_only(const Constrained& model, const Indices& rows) {
    Constrained part;
    Bits is_used(model.size());
    for (const Variable r : rows) {
        Constraint& row = part.rows.emplace_back(model.rows[r]);
        row.begin = part.sides.size();
        for (std::size_t k = model.rows[r].begin; k < model.rows[r].end; ++k) {
            part.sides.add(model.sides[k].factors, model.sides[k].weight);
            for (const Variable i : model.sides[k].factors) is_used[i] = 1;
        }
        row.end = part.sides.size();
    }
    part.domains = model.stated_domains.empty() ? model.domains : model.stated_domains;
    for (Variable i = 0; i < model.size(); ++i) {
        if (is_used[i] == 0) part.domains[i] = {0, 0};
    }
    part.domains = implied_domains(part);
    return part;
}

bool is_proven_infeasible(const Constrained& part, Work& spent) {
    constexpr Work set_up_per_term = 200;
    spent += set_up_per_term * (part.size() + part.sides.size());
    if (!part.is_enumerable()) return false;
    bool is_feasible = false;
    bool is_finished = false;
    const StopFlag never;
    // A search for a list goes by the cutoff, and so does not seek the least infeasible point.
    // Every point costs 0, so after the first there is nothing left to find.
    const Listener listener{
        .solution =
            [&](const Solution& one) { return is_feasible |= part.infeasibility(one.values) == 0; },
        .nothing_better = [&](Proof, std::size_t) { is_finished = true; },
        .cutoff = [&] { return Value::exact(is_feasible ? 0 : 1); },
        .stop = never};
    const std::unique_ptr<Worker> search = make_depth_first(part, Sense::min, 2);
    for (const Work end = spent + work_for_one; spent < end && !is_feasible && !is_finished;)
        spent += search->advance(100 * microsecond, listener).work;
    return is_finished && !is_feasible;
}

}  // namespace

Indices find_conflict(const Constrained& model) {
    // Either may be the cause, and neither is a row of the user's.
    if (!model.sets.empty() || model.top_cost < unbounded) return {};
    Indices kept;
    for (Variable r = 0; r < model.rows.size(); ++r) {
        if (model.rows[r].is_hard()) kept.push_back(r);
    }
    Work spent = 0;
    for (std::size_t block = std::bit_floor(kept.size()); block > 0; block /= 2) {
        for (std::size_t at = 0; at < kept.size() && spent < work_for_all;) {
            Indices rest = kept;
            rest.erase(rest.begin() + std::ptrdiff_t(at),
                       rest.begin() + std::ptrdiff_t(std::min(at + block, rest.size())));
            if (is_proven_infeasible(with_only(model, rest), spent)) {
                kept = std::move(rest);
            } else {
                at += block;
            }
        }
    }
    return kept.size() <= longest_conflict ? kept : Indices();
}

}  // namespace qals
