#include "rows/tighten.hpp"

#include <algorithm>
#include <cmath>
#include <map>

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

/// Moves the variables that are fixed into the bounds.
bool drop_fixed(const Program& program, Row& row) {
    double constant = 0;
    const std::size_t dropped = std::erase_if(row.entries, [&](const Entry& entry) {
        const auto [least, most] = program.interval(entry.index);
        if (least == most) constant += entry.weight * least;
        return least == most;
    });
    if (dropped == 0) return false;
    row.lower -= constant;
    row.upper -= constant;
    row.tidy();
    return true;
}

/// `room` is how far `side` x the activity may rise above its least.
bool narrow_domains(Program& program, const Row& row, double room, double side) {
    bool changed = false;
    for (const auto& [column, weight] : row.entries) {
        if (program.is_product(column)) break;
        Domain& domain = program.domains[column];
        if (std::abs(weight) * (domain.upper - domain.lower) <= room) continue;
        const double reach = std::floor(room / std::abs(weight) * (1 + 1e-12));
        if (reach >= domain.upper - domain.lower) continue;
        if (side * weight > 0) {
            domain.upper = domain.lower + reach;
        } else {
            domain.lower = domain.upper - reach;
        }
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

bool tighten_row(Program& program, Row& row) {
    const bool dropped = drop_fixed(program, row);
    const Interval range = program.interval(row);
    const bool can_hold = range.least <= row.upper && range.most >= row.lower;
    // Beyond 2^53 the sums below would be rounded.
    if (!row.is_hard() || !can_hold || range.magnitude() > 0x1p53) return dropped;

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
    return narrow_domains(program, row, row.upper - range.least, 1) ||
           narrow_domains(program, row, range.most - row.lower, -1) ||
           shrink_weights(program, row, range) || dropped;
}

}  // namespace

bool tighten(Program& program) {
    bool changed = false;
    for (Row& row : program.rows) changed = tighten_row(program, row) || changed;
    const std::size_t idle = std::erase_if(program.rows, [](const Row& row) {
        return row.entries.empty() || (row.lower == -unbounded && row.upper == unbounded);
    });
    return changed || idle > 0;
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
