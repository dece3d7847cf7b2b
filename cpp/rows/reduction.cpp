// Presolve for a model with rows (Savelsbergh; Achterberg and others): bound propagation,
// coefficient tightening and dual fixing. Then the slack of each equality is taken out, so that a
// walk sees a range and need not move the slack too. What is left is the core, on which the walks
// run.

#include "rows/reduction.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>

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
        const std::span<const Variable> factors = program.variables_in(column);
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
    row.has_reals = std::ranges::any_of(
        row.entries, [&](const Entry& entry) { return program.is_real(entry.index); });
    if (!row.has_reals) {
        row.lower -= row.tolerance;
        row.upper += std::exchange(row.tolerance, 0);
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
        if (program.is_product(entry.index) || program.domains[entry.index].real) return true;
        return std::isfinite(most - least) && std::abs(entry.weight) * (most - least) <= room;
    };
    if (std::isinf(bound) || std::ranges::all_of(row.entries, is_free)) return false;

    const Headroom headroom(side, bound, row.tolerance, [&](const auto& add) {
        for (const auto& [column, weight] : row.entries) add(weight, program.interval(column));
    });
    if (headroom.violation() > 0) return false;
    bool changed = false;
    for (const auto& [column, weight] : row.entries) {
        if (program.is_product(column)) break;
        Domain& domain = program.domains[column];
        // A real's implied bound is rounded, so answers would end in noise. The row stops it
        // exactly.
        if (domain.real) continue;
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

/// A tidy row of one real states that real's bounds exactly.
void take_as_bounds(Program& program, const Row& row, RowQueue& queue) {
    const Variable i = row.entries.front().index;
    Domain& domain = program.domains[i];
    const Domain before = domain;
    domain.lower = before.nearest(row.lower);
    domain.upper = before.nearest(row.upper);
    if (domain.lower != before.lower || domain.upper != before.upper) queue.wake_rows_of(i);
}

/// A soft row that always holds can go. One of a single bit is only a cost of that bit.
void simplify_soft(Program& program, Row& row) {
    const auto charge = [&](double activity) {
        const double miss = std::max({row.lower - activity, activity - row.upper, 0.0});
        return row.weight * miss * (row.squared ? miss : 1);
    };
    const Interval range = program.interval(row);
    if (row.entries.size() == 1 && program.is_bit(row.entries[0].index)) {
        program.costs[row.entries[0].index] += charge(row.entries[0].weight) - charge(0);
    } else if (range.magnitude() > largest_exact_whole ||
               charge(range.least) + charge(range.most) > 0) {
        return;
    }
    row.entries.clear();
}

void tighten_row(Program& program, Variable r, RowQueue& queue) {
    Row& row = program.rows[r];
    drop_fixed(program, row);
    if (!row.is_hard()) return simplify_soft(program, row);
    if (row.has_reals && row.entries.size() == 1 && !program.is_product(row.entries[0].index))
        take_as_bounds(program, row, queue);
    const Interval range = program.interval(row);
    const auto is_vast = [](double end) {
        return std::isfinite(end) && std::abs(end) > largest_exact_whole;
    };
    const bool is_rounded = is_vast(range.least) || is_vast(range.most);
    if (!is_rounded && (range.least > row.upper || range.most < row.lower)) return;
    if (!is_rounded) drop_idle_bounds(program, row, range);
    // A variable that is narrowed wakes this row too.
    if (narrow_domains(program, row, range, 1, queue)) return;
    if (narrow_domains(program, row, range, -1, queue)) return;
    if (!is_rounded && shrink_weights(program, row, range)) queue.wake_row(r);
}

Lists<Variable> rows_of_variables(const Program& program) {
    const auto each = [&](const auto& add) {
        for (Variable r = 0; r < program.rows.size(); ++r) {
            for (const Entry& entry : program.rows[r].entries) {
                for (const Variable i : program.variables_in(entry.index)) add(i, r);
            }
        }
    };
    return {program.size(), each};
}

/// Narrows the domains by what the hard rows imply, shrinks oversized weights, and drops the
/// bounds and the rows that always hold. The feasible points stay.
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

/// Whether each variable occurs in a product or a coupling.
Bits multiplied_variables(const Program& program) {
    Bits marks(program.size());
    for (const Term& term : program.couplings) marks[term.first] = marks[term.second] = 1;
    for (const Indices& factors : program.products) {
        for (const Variable i : factors) marks[i] = 1;
    }
    return marks;
}

/// Dual fixing: fixes each variable that no row minds being at its cheaper bound. An optimum stays.
bool fix_unopposed(Program& program) {
    Bits must_not_fall = multiplied_variables(program);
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
        if (domain.lower == domain.upper || program.squares[i] != 0) continue;
        if (program.costs[i] >= 0 && must_not_fall[i] == 0 && std::isfinite(domain.lower))
            domain.upper = domain.lower;
        if (program.costs[i] <= 0 && must_not_rise[i] == 0 && std::isfinite(domain.upper))
            domain.lower = domain.upper;
        changed = changed || domain.lower == domain.upper;
    }
    return changed;
}

/// The widest set of `singletons` that leaves no gap, and whose cost depends only on its sum.
std::vector<Entry> widest_slack(const Program& program, std::vector<Entry> singletons) {
    const auto price = [&](const Entry& one) { return program.costs[one.index] / one.weight; };
    const auto key = [&](const Entry& one) {
        return std::tuple(program.squares[one.index] != 0, price(one), std::abs(one.weight));
    };
    std::ranges::stable_sort(singletons, {}, key);
    std::vector<Entry> widest;
    std::vector<Entry> parts;
    double most = 0;
    double span = 0;
    for (const Entry& entry : singletons) {
        const double square = program.squares[entry.index];
        if (square != 0 || (!parts.empty() && price(entry) != price(parts.front()))) {
            parts.clear();
            span = 0;
        }
        if (std::abs(entry.weight) > span + 1 || square < 0) continue;
        parts.push_back(entry);
        const auto [least, greatest] = program.interval(entry.index);
        span += std::abs(entry.weight) * (greatest - least);
        if (span <= most) continue;
        most = span;
        const bool grows = widest.size() + 1 == parts.size() && !widest.empty() &&
                           widest.front().index == parts.front().index;
        if (!grows) widest.assign(parts.begin(), parts.end() - 1);
        widest.push_back(entry);
    }
    return widest;
}

/// The slack of an equality, from among the `singletons`, which are in no other row. One real
/// leaves no gap, whatever the rest of the row is.
std::vector<Entry> slack_of(const Program& program, const Row& row, std::vector<Entry> singletons) {
    std::erase_if(singletons, [&](const Entry& one) {
        const Domain& domain = program.domains[one.index];
        return row.has_reals ? !domain.real || program.squares[one.index] < 0
                             : std::isinf(domain.upper - domain.lower);
    });
    if (!row.has_reals) return widest_slack(program, std::move(singletons));
    singletons.resize(std::min<std::size_t>(singletons.size(), 1));
    return singletons;
}

/// Takes each slack out of its row, which becomes a range. Its cost moves to the rest of the row,
/// and that of its square to a new soft row.
std::vector<Slack> substitute_slacks(Program& program) {
    const Bits is_multiplied = multiplied_variables(program);
    std::vector<std::size_t> uses(program.costs.size());  // in rows, and 0 once it is taken out
    for (const Row& row : program.rows) {
        for (const Entry& entry : row.entries) ++uses[entry.index];
    }
    const auto is_shared = [&](const Entry& one) {
        return program.is_product(one.index) || is_multiplied[one.index] != 0 ||
               uses[one.index] != 1;
    };
    std::vector<Slack> slacks;
    std::vector<Row> squares;
    for (Row& row : program.rows) {
        if (!row.is_hard() || row.lower != row.upper || !(row.has_reals || row.is_whole()))
            continue;
        std::vector<Entry> candidates = row.entries;
        std::erase_if(candidates, is_shared);
        const Row parts{slack_of(program, row, std::move(candidates))};
        if (parts.entries.empty()) continue;

        for (const Entry& part : parts.entries) uses[part.index] = 0;
        std::erase_if(row.entries, [&](const Entry& one) { return uses[one.index] == 0; });
        const Entry& first = parts.entries.front();
        const double price = program.costs[first.index] / first.weight;
        for (const auto& [column, weight] : row.entries) program.costs[column] -= price * weight;
        if (const double square = program.squares[first.index]; square > 0) {
            const double weight = square / (first.weight * first.weight);
            squares.push_back({row.entries, row.lower, row.upper, weight, true, row.has_reals});
        }
        slacks.push_back({parts.entries, row.entries, row.lower});
        for (const Entry& part : parts.entries) {
            program.costs[part.index] = program.squares[part.index] = 0;
        }
        const Interval range = program.interval(parts);
        row.lower -= range.most;
        row.upper -= range.least;
        row.tidy();
    }
    program.rows.insert(program.rows.end(), squares.begin(), squares.end());
    return slacks;
}

}  // namespace

void Slack::fill(const Program& program, Values& values) const {
    double left = total;
    for (const auto& [column, weight] : rest) {
        left -= weight *
                (program.is_product(column) ? program.product(column, values) : values[column]);
    }
    if (const auto [i, weight] = parts.front(); program.domains[i].real) {
        values[i] = program.landing(i, total / weight, (left - total) / weight);
        return;
    }
    for (const auto& [i, weight] : parts) {
        values[i] = weight > 0 ? program.domains[i].lower : program.domains[i].upper;
        left -= weight * values[i];
    }
    for (auto part = parts.rbegin(); part != parts.rend(); ++part) {
        const Domain& domain = program.domains[part->index];
        const double size = std::abs(part->weight);
        const double steps = std::clamp(std::floor(left / size), 0.0, domain.upper - domain.lower);
        values[part->index] += std::copysign(steps, part->weight);
        left -= steps * size;
    }
}

Reduction::Reduction(Program whole) : whole_(std::move(whole)) {
    // Each round reads every row, and late ones find little.
    constexpr int most_rounds = 12;
    tighten(whole_);
    for (int round = 0; round < most_rounds && fix_unopposed(whole_); ++round) tighten(whole_);
    slacks_ = substitute_slacks(whole_);
    if (!slacks_.empty()) tighten(whole_);
    extract_core();
    core_.limit_domains();
}

void Reduction::extract_core() {
    constexpr Variable absent = ~Variable{0};
    Indices columns(whole_.costs.size());
    for (Variable i = 0; i < whole_.size(); ++i) {
        if (whole_.domains[i].lower == whole_.domains[i].upper) columns[i] = absent;
    }
    for (const Slack& slack : slacks_) {
        for (const Entry& part : slack.parts) columns[part.index] = absent;
    }
    // A fixed factor stays, as a variable that cannot move.
    for (const Indices& factors : whole_.products) {
        for (const Variable i : factors) columns[i] = 0;
    }
    for (const auto& [i, j, weight] : whole_.couplings) {
        if (columns[i] == absent) whole_.costs[j] += weight * whole_.domains[i].lower;
        if (columns[j] == absent) whole_.costs[i] += weight * whole_.domains[j].lower;
    }
    for (Variable column = 0; column < columns.size(); ++column) {
        if (columns[column] == absent) continue;
        columns[column] = static_cast<Variable>(core_.costs.size());
        core_.costs.push_back(whole_.costs[column]);
        if (whole_.is_product(column)) {
            for (Variable& i : core_.products.emplace_back(whole_.factors(column))) i = columns[i];
        } else {
            names_.push_back(column);
            core_.domains.push_back(whole_.domains[column]);
            core_.squares.push_back(whole_.squares[column]);
        }
    }

    core_.couplings = std::move(whole_.couplings);
    for (Term& term : core_.couplings)
        term = {columns[term.first], columns[term.second], term.weight};
    std::erase_if(core_.couplings,
                  [](const Term& t) { return t.first == absent || t.second == absent; });

    core_.rows = std::move(whole_.rows);
    std::stable_partition(core_.rows.begin(), core_.rows.end(),
                          [](const Row& row) { return row.is_hard(); });
    for (Row& row : core_.rows) {
        for (auto& [column, weight] : row.entries) {
            const double fixed =
                columns[column] == absent ? weight * whole_.domains[column].lower : 0;
            row.lower -= fixed;
            row.upper -= fixed;
            column = columns[column];
        }
        std::erase_if(row.entries, [](const Entry& entry) { return entry.index == absent; });
    }
    std::erase_if(core_.rows, [](const Row& row) { return row.entries.empty(); });
}

Values Reduction::expand(const Values& core_values) const {
    Values values(whole_.size());
    for (Variable i = 0; i < whole_.size(); ++i) values[i] = whole_.domains[i].lower;
    for (std::size_t k = 0; k < names_.size(); ++k) values[names_[k]] = core_values[k];
    for (const Slack& slack : slacks_) slack.fill(whole_, values);
    return values;
}

Values Reduction::restrict_to_core(const Values& values) const {
    Values kept(names_.size());
    for (std::size_t k = 0; k < names_.size(); ++k) {
        kept[k] = std::clamp(values[names_[k]], core_.domains[k].lower, core_.domains[k].upper);
    }
    return kept;
}

}  // namespace qals::constrained
