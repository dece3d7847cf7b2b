// The usual presolve of integer programs: bound propagation, coefficient tightening and dual
// fixing.
#include "rows/tighten.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "model/headroom.hpp"

namespace qals::constrained {
namespace {

/// Bounds on a row of bits and their pairs, written in spins, where terms no longer cancel.
Interval interval_in_spins(const Program& program, const Row& row) {
    const auto is_plain_bit = [&](Variable i) {
        return program.is_bit(i) && !program.domains[i].spin;
    };
    double centre = 0;
    double radius = 0;
    std::map<Variable, double> fields;
    for (const auto& [column, weight] : row.entries) {
        const Indices factors =
            program.is_product(column) ? program.factors(column) : Indices{column};
        if (factors.size() > 2 || !std::ranges::all_of(factors, is_plain_bit)) {
            return {-unbounded, unbounded};
        }
        const double part = weight / (factors.size() == 1 ? 2 : 4);
        centre += part;
        for (const Variable i : factors) fields[i] += part;
        if (factors.size() == 2) radius += std::abs(part);
    }
    for (const auto& field : fields) radius += std::abs(field.second);
    return {centre - radius, centre + radius};
}

/// Moves the variables that are fixed into the bounds. Large terms may cancel, so it adds exactly.
void drop_fixed(const Program& program, Row& row) {
    ExactSum moved;
    const std::size_t dropped = std::erase_if(row.entries, [&](const Entry& entry) {
        const auto [least, most] = program.interval(entry.index);
        if (least == most && least != 0) moved.add_product(-entry.weight, least);
        return least == most;
    });
    if (dropped == 0) return;
    for (double* bound : {&row.lower, &row.upper}) {
        if (std::isinf(*bound)) continue;
        ExactSum sum = moved;
        sum.add(*bound);
        *bound = sum.value().to_double();
    }
    row.tidy();
}

/// By the upper bound of `row`, or if `side` is -1 by the lower. `activity` is the row's range.
bool narrow_domains(Program& program, const Row& row, Interval activity, double side,
                    RowQueue& queue) {
    const double bound = side > 0 ? row.upper : row.lower;
    // Doubles are enough to see that most rows have room for any one variable.
    const double room = side * (bound - activity.end_for_least(side));
    const auto is_free = [&](const Entry& entry) {
        const auto [least, most] = program.interval(entry.index);
        return program.is_product(entry.index) || std::abs(entry.weight) * (most - least) <= room;
    };
    if (std::isinf(bound) || std::ranges::all_of(row.entries, is_free)) return false;

    const Headroom headroom(side, bound, 0, [&](const auto& add) {
        for (const auto& [column, weight] : row.entries) add(weight, program.interval(column));
    });
    if (headroom.violation() > 0) return false;
    bool changed = false;
    for (const auto& [column, weight] : row.entries) {
        if (program.is_product(column)) break;
        Domain& domain = program.domains[column];
        const auto [least, most] = headroom.implied(weight, program.interval(column));
        if (least <= domain.lower && most >= domain.upper) continue;
        domain.lower = std::max(domain.lower, least);
        domain.upper = std::min(domain.upper, most);
        queue.wake_rows_of(column);
        changed = true;
    }
    return changed;
}

/// In a row with one bound, a bit need weigh no more than the row can be broken by.
bool shrink_weights(const Program& program, Row& row, Interval range) {
    const bool capped = row.upper < unbounded;
    if (capped == (row.lower > -unbounded) || !row.is_whole()) return false;
    const double excess = capped ? range.most - row.upper : row.lower - range.least;
    bool changed = false;
    for (auto& [column, weight] : row.entries) {
        if (!program.is_bit(column) || std::abs(weight) <= excess) continue;
        const double shrunk = std::copysign(excess, weight);
        if (capped == (weight > 0)) (capped ? row.upper : row.lower) -= weight - shrunk;
        weight = shrunk;
        changed = true;
    }
    if (changed) row.tidy();
    return changed;
}

/// Drops the bounds that the row cannot miss.
void drop_idle_bounds(const Program& program, Row& row, Interval range) {
    Interval reach = range;
    if (!row.entries.empty() && program.is_product(row.entries.back().index)) {
        const Interval other = interval_in_spins(program, row);
        reach = {std::max(range.least, other.least), std::min(range.most, other.most)};
    }
    // An equality stays one, for the slacks that it may hold.
    const bool always_holds = reach.least >= row.lower && reach.most <= row.upper;
    if (always_holds || row.lower < row.upper) {
        if (reach.least >= row.lower) row.lower = -unbounded;
        if (reach.most <= row.upper) row.upper = unbounded;
    }
}

void tighten_row(Program& program, Variable r, RowQueue& queue) {
    Row& row = program.rows[r];
    drop_fixed(program, row);
    if (!row.is_hard()) return;
    const Interval range = program.interval(row);
    const bool is_rounded = range.magnitude() > largest_exact_whole;
    if (!is_rounded && (range.least > row.upper || range.most < row.lower)) return;
    if (!is_rounded) drop_idle_bounds(program, row, range);
    // A variable that is narrowed wakes this row too.
    if (narrow_domains(program, row, range, 1, queue)) return;
    if (narrow_domains(program, row, range, -1, queue)) return;
    if (!is_rounded && shrink_weights(program, row, range)) queue.wake_row(r);
}

Lists<Variable> rows_of_variables(const Program& program) {
    return {program.size(), [&](const auto& add) {
                for (Variable r = 0; r < program.rows.size(); ++r) {
                    for (const auto& [column, weight] : program.rows[r].entries) {
                        if (!program.is_product(column)) {
                            add(column, r);
                            continue;
                        }
                        for (const Variable i : program.factors(column)) add(i, r);
                    }
                }
            }};
}

}  // namespace

void tighten(Program& program) {
    // Rows such as x < y and y < x narrow a wide range one step at a time, so the work is capped,
    // at this many readings of every row.
    constexpr std::size_t most_readings = 12;
    std::size_t budget = 0;
    for (const Row& row : program.rows) budget += most_readings * (1 + row.entries.size());
    RowQueue queue(program.rows.size(), rows_of_variables(program));
    for (std::size_t work = 0; work < budget;) {
        const std::optional<Variable> r = queue.next();
        if (!r) break;
        work += 1 + program.rows[*r].entries.size();
        tighten_row(program, *r, queue);
    }
    std::erase_if(program.rows, [](const Row& row) {
        return row.entries.empty() || (row.lower == -unbounded && row.upper == unbounded);
    });
}

bool fix_unopposed(Program& program) {
    Bits must_not_fall = nonlinear_variables(program);
    Bits must_not_rise = must_not_fall;
    for (const Row& row : program.rows) {
        for (const auto& [column, weight] : row.entries) {
            if (program.is_product(column)) break;
            if (row.lower > -unbounded) (weight > 0 ? must_not_fall : must_not_rise)[column] = 1;
            if (row.upper < unbounded) (weight > 0 ? must_not_rise : must_not_fall)[column] = 1;
        }
    }
    bool changed = false;
    for (Variable i = 0; i < program.size(); ++i) {
        Domain& domain = program.domains[i];
        if (domain.lower == domain.upper) continue;
        if (program.costs[i] >= 0 && must_not_fall[i] == 0) domain.upper = domain.lower;
        if (program.costs[i] <= 0 && must_not_rise[i] == 0) domain.lower = domain.upper;
        changed = changed || domain.lower == domain.upper;
    }
    return changed;
}

Bits nonlinear_variables(const Program& program) {
    Bits marks(program.size());
    for (Variable i = 0; i < program.size(); ++i) marks[i] = program.squares[i] != 0 ? 1 : 0;
    for (const Term& term : program.couplings) marks[term.first] = marks[term.second] = 1;
    for (const Indices& factors : program.products) {
        for (const Variable i : factors) marks[i] = 1;
    }
    return marks;
}

}  // namespace qals::constrained
