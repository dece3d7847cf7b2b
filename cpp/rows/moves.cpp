#include "rows/moves.hpp"

#include <bit>
#include <cmath>

namespace qals::constrained {
namespace {

constexpr Point::Step no_step{none, 0};

/// The best of the steps that it is shown.
struct Cheapest {
    Point::Step step = no_step;
    double rise = unbounded;

    void consider(Point& point, Point::Step other) {
        const double cost = point.rise(point.probe(other.column, other.by));
        if (cost < rise) *this = {other, cost};
    }
};

}  // namespace

std::vector<MoveKind> Mover::useful_kinds() const {
    std::vector<MoveKind> kinds{MoveKind::single};
    const bool has_other_rows = indexed_.program.rows.size() > indexed_.groups.size();
    if (has_other_rows) kinds.push_back(MoveKind::swap);
    if (indexed_.couplings.couplings() > 0) kinds.push_back(MoveKind::pair);
    if (std::ranges::any_of(indexed_.place_of, [](Variable row) { return row != none; })) {
        kinds.push_back(MoveKind::exchange);
    }
    if (indexed_.hard_rows > indexed_.groups.size() + 1) kinds.push_back(MoveKind::chain);
    return kinds;
}

void Mover::jump(Values values, Rng& rng) {
    for (const Variable group : indexed_.groups) {
        const std::vector<Entry>& members = indexed_.row(group).entries;
        Variable kept = none;
        std::size_t ones = 0;
        for (const Entry& member : members) {
            const bool is_on = std::exchange(values[member.index], 0) != 0;
            if (is_on && below(rng, ++ones) == 0) kept = member.index;
        }
        if (ones == 0 && indexed_.row(group).lower == 1)
            kept = members[below(rng, members.size())].index;
        if (kept != none) values[kept] = 1;
    }
    point_.jump(values);
    find_holders();
}

void Mover::find_holders() {
    holders_.assign(indexed_.hard_rows, none);
    for (Variable i = 0; i < indexed_.size(); ++i) {
        if (indexed_.group_of[i] != none && point_[i] != 0) holders_[indexed_.group_of[i]] = i;
    }
}

std::optional<double> Mover::propose(MoveKind kind, Variable first, double threshold, Rng& rng) {
    point_.work += 10;
    const Step step = first_step(first, rng);
    if (step.by == 0) return {};
    if (kind == MoveKind::single) return finish(lead_up_to(step, rng), threshold);

    try_whole(step, rng);
    if (kind == MoveKind::chain) return follow_chain(threshold, rng);
    const Step partner = partner_of(kind, first, rng);
    return finish(partner.column == none ? no_step : lead_up_to(partner, rng), threshold);
}

bool Mover::try_move(MoveKind kind, Variable first, Rng& rng) {
    const Step step = first_step(first, rng);
    if (step.by == 0 || !try_whole(step, rng)) return false;
    return kind == MoveKind::single || try_whole(partner_of(kind, first, rng), rng);
}

inline Mover::Step Mover::first_step(Variable i, Rng& rng) const {
    const Step step = random_step(i, rng);
    const Variable group = indexed_.group_of[i];
    // Another member's own move does that.
    const bool empties_group = group != none && step.by < 0 && indexed_.row(group).lower == 1;
    return empties_group ? no_step : step;
}

inline Mover::Step Mover::partner_of(MoveKind kind, Variable first, Rng& rng) {
    return kind == MoveKind::swap   ? swap_partner(first, rng)
           : kind == MoveKind::pair ? pair_partner(first, rng)
                                    : exchange_partner(first, rng);
}

/// An integer takes steps of every order of magnitude. So does a real, which as often goes to a
/// bound.
Mover::Step Mover::random_step(Variable i, Rng& rng) const {
    const Domain& domain = indexed_.program.domains[i];
    const double width = domain.upper - domain.lower;
    if (width <= 1 && !domain.real) return {i, domain.lower + domain.upper - 2 * point_[i]};
    if (domain.real || width >= largest_value) {
        const bool up = point_[i] == domain.lower || (point_[i] < domain.upper && rng() % 2 == 0);
        const double room = up ? domain.upper - point_[i] : point_[i] - domain.lower;
        // Where there is no bound, the value itself is the only scale.
        const double most = room < largest_value / 2 ? room : 4 * (1 + std::abs(point_[i]));
        const double size = rng() % 2 == 0 ? most : std::ldexp(most * uniform(rng), -below(rng, 8));
        return {i, (up ? 1 : -1) * std::min(room, domain.real ? size : std::ceil(size))};
    }
    const auto bits = static_cast<unsigned>(std::bit_width(static_cast<std::uint64_t>(width)));
    const auto size = static_cast<double>(1 + below(rng, std::uint64_t{1} << below(rng, bits + 1)));
    const bool up = point_[i] == domain.lower || (point_[i] < domain.upper && rng() % 2 == 0);
    return {i, up ? std::min(size, domain.upper - point_[i])
                  : std::max(-size, domain.lower - point_[i])};
}

/// The step of an entry's variable that best offsets `excess`. It is zero if there is none.
inline Mover::Step Mover::step_against(const Entry& entry, double excess, Rng& rng) const {
    const Program& program = indexed_.program;
    if (program.is_product(entry.index)) {
        const Indices& factors = program.factors(entry.index);
        const bool can_help = point_[entry.index] != 0 || excess * entry.weight < 0;
        return can_help ? random_step(factors[below(rng, factors.size())], rng) : no_step;
    }
    const Domain& domain = program.domains[entry.index];
    const bool down = (excess > 0) == (entry.weight > 0);
    const double room =
        down ? point_[entry.index] - domain.lower : domain.upper - point_[entry.index];
    if (room == 0) return no_step;
    const double size =
        domain.real ? std::min(std::abs(excess / entry.weight), room)
        : room <= 1
            ? room
            : std::clamp(std::floor(std::abs(excess / entry.weight) + uniform(rng)), 1.0, room);
    return {entry.index, down ? -size : size};
}

/// Reads a row from `at` to `end`, wrapping round, until an untried variable can offset `excess`.
Mover::Step Mover::next_step_against(Variable row, double excess, std::size_t& at, std::size_t end,
                                     Rng& rng) {
    const std::vector<Entry>& entries = indexed_.row(row).entries;
    while (at < end) {
        const Step step =
            step_against(entries[at < entries.size() ? at : at - entries.size()], excess, rng);
        ++at;
        point_.work += 3;
        if (step.by != 0 && !point_.is_tried(step.column)) return step;
    }
    return no_step;
}

/// Tries what `step` needs to keep its group whole, and returns it, or no step if it cannot.
Mover::Step Mover::lead_up_to(Step step, Rng& rng) {
    const Variable group = indexed_.group_of[step.column];
    if (group == none) return step;
    if (step.by > 0) {
        if (point_.activity(group) == 0) return step;
        const Variable holder = holders_[group];
        if (holder == none || point_[holder] == 0) return no_step;  // the trial has moved this 1
        point_.try_step(holder, -1);
        return step;
    }
    if (indexed_.row(group).lower != 1) return step;
    point_.try_step(step.column, -1);
    return successor_of(step.column, rng);
}

bool Mover::try_whole(Step step, Rng& rng) {
    const Step last = step.column == none ? no_step : lead_up_to(step, rng);
    if (last.column != none) point_.try_step(last.column, last.by);
    return last.column != none;
}

/// The cheapest of a few members to take over the 1 of a group.
Mover::Step Mover::successor_of(Variable holder, Rng& rng) {
    constexpr std::size_t most_candidates = 24;
    const std::vector<Entry>& members = indexed_.row(indexed_.group_of[holder]).entries;
    const std::size_t start = below(rng, members.size());
    Cheapest successor;
    for (std::size_t k = 0; k < std::min(members.size(), most_candidates); ++k) {
        const Variable i = members[(start + k) % members.size()].index;
        if (i != holder) successor.consider(point_, {i, 1});
    }
    return successor.step;
}

Mover::Step Mover::swap_partner(Variable first, Rng& rng) {
    const std::vector<Point::Touch>& touches = point_.touches();
    if (touches.empty()) return no_step;
    std::size_t pick = below(rng, touches.size());
    // A row that only ties a variable to its switch holds nothing to swap with.
    const auto is_tie = [&](Variable r) {
        return indexed_.row(r).entries.size() == 2 && indexed_.sliders_in[r].size() == 1;
    };
    for (std::size_t k = 1; !indexed_.sliders.empty() && is_tie(touches[pick].row); ++k) {
        if (k == touches.size()) return other_switch(first, rng);
        pick = (pick + 1) % touches.size();
    }
    if (touches[pick].row == indexed_.group_of[first]) pick = (pick + 1) % touches.size();
    const Variable row = touches[pick].row;
    const double change = point_.activity(row) - touches[pick].activity;
    if (row == indexed_.group_of[first] || change == 0) return no_step;
    const std::size_t length = indexed_.row(row).entries.size();
    std::size_t at = below(rng, length);
    return next_step_against(row, change, at, at + length, rng);
}

/// Any bit that can go the opposite way to `first`, where no row counts them.
Mover::Step Mover::other_switch(Variable first, Rng& rng) {
    constexpr int most_draws = 64;
    for (int k = 0; k < most_draws && indexed_.program.is_bit(first); ++k, point_.work += 4) {
        const auto i = static_cast<Variable>(below(rng, indexed_.size()));
        if (point_[i] == point_[first] && indexed_.program.is_bit(i) && !point_.is_tried(i))
            return {i, 1 - 2 * point_[i]};
    }
    return no_step;
}

/// Of a few neighbours, the one whose step the first helps most.
Mover::Step Mover::pair_partner(Variable first, Rng& rng) {
    constexpr int candidates = 6;
    const Qubo::Row row = indexed_.couplings.row(first);
    const double by = std::ranges::find(point_.steps(), first, &Step::column)->by;
    Step best = no_step;
    double most_help = 0;
    for (int k = 0; k < candidates && row.size() > 0; ++k) {
        const std::size_t at = below(rng, row.size());
        const Step step = random_step(row.neighbours[at], rng);
        const double help = -row.weights[at] * by * step.by;
        if (help <= most_help || point_.is_tried(step.column)) continue;
        most_help = help;
        best = step;
    }
    point_.work += 6 * candidates;
    return best;
}

/// Takes a group that has its 1 where `first` has gone, and sends that where the old 1 was.
Mover::Step Mover::exchange_partner(Variable first, Rng& rng) {
    const Variable place = indexed_.place_of[first];
    if (place == none || point_[first] == 0) return no_step;
    const Variable left = holders_[indexed_.group_of[first]];
    if (left == none) return no_step;
    const std::size_t length = indexed_.row(place).entries.size();
    std::size_t at = below(rng, length);
    const double excess = indexed_.row(place).entries[at].weight;
    const Variable other = next_step_against(place, excess, at, at + length, rng).column;
    if (other == none || indexed_.group_of[other] == none || point_[other] == 0) return no_step;
    for (const Entry& member : indexed_.row(indexed_.group_of[other]).entries) {
        ++point_.work;
        if (member.index == other) continue;
        if (indexed_.place_of[member.index] == indexed_.place_of[left]) return {member.index, 1};
    }
    return no_step;
}

Mover::Step Mover::best_repair(Variable row, Rng& rng) {
    constexpr int most_candidates = 8;
    const std::size_t length = indexed_.row(row).entries.size();
    std::size_t at = below(rng, length);
    const std::size_t end = at + length;
    const double excess = point_.overshoot(row);
    Cheapest repair;
    for (int k = 0; k < most_candidates; ++k) {
        const Step step = next_step_against(row, excess, at, end, rng);
        if (step.column == none) break;
        repair.consider(point_, step);
    }
    return repair.step;
}

std::vector<Mover::Step> Mover::repairs_of(Variable row, Rng& rng) {
    const Program& program = indexed_.program;
    const Row& limits = indexed_.row(row);
    const double excess = point_.overshoot(row);
    std::vector<Step> steps;
    const auto add = [&](Variable i, double by) {
        const auto [least, most] = program.interval(i);
        if (program.domains[i].real) return;
        if (by != 0 && point_[i] + by >= least && point_[i] + by <= most && !point_.is_tried(i))
            steps.push_back({i, by});
    };
    for (const Entry& entry : limits.entries) {
        if (program.is_product(entry.index)) {
            for (const Variable i : program.factors(entry.index)) {
                for (const double by : {-1, 1}) add(i, by);
            }
            continue;
        }
        const double by = step_against(entry, excess, rng).by;
        add(entry.index, by);
        if (std::abs(by) > 1) add(entry.index, std::copysign(1, by));
    }
    point_.work += 100 + 15 * limits.entries.size();
    return steps;
}

Variable Mover::next_worse_row(std::size_t& touch) const {
    for (; touch < point_.touches().size(); ++touch) {
        const auto [row, before, charge] = point_.touches()[touch];
        if (point_.excess(row) * (point_.activity(row) - before) > 0) return row;
    }
    return none;
}

bool Mover::mend(int links, Rng& rng) {
    std::size_t touch = 0;
    for (int link = 0;; ++link) {
        const Variable row = next_worse_row(touch);
        if (row == none) return true;
        if (link == links || !try_whole(best_repair(row, rng), rng)) return false;
    }
}

/// Unlike `mend`, it stops as soon as the move is cheap enough, broken rows and all.
std::optional<double> Mover::follow_chain(double threshold, Rng& rng) {
    const int links = draw_links(rng);
    std::size_t touch = 0;
    for (int link = 0;; ++link) {
        point_.note();
        if (link > 0 && point_.rise(point_.totals()) <= threshold) return commit();
        const Variable row = next_worse_row(touch);
        if (row == none || link == links || !try_whole(best_repair(row, rng), rng)) break;
    }
    point_.undo();
    return {};
}

/// Most proposals fail, so the last step is only probed until it is known to be of use.
std::optional<double> Mover::finish(Step last, double threshold) {
    if (last.column != none) {
        const Totals after = point_.probe(last.column, last.by);
        const bool accepted = point_.rise(after) <= threshold;
        if (accepted || point_.is_record(after)) {
            point_.try_step(last.column, last.by);
            point_.note();
        }
        if (accepted) return commit();
    }
    point_.undo();
    return {};
}

double Mover::commit() {
    const double rise = point_.rise(point_.totals());
    for (const auto& [column, by] : point_.steps()) {
        if (column >= indexed_.size() || indexed_.group_of[column] == none) continue;
        holders_[indexed_.group_of[column]] = by > 0 ? column : none;
    }
    point_.commit();
    return rise;
}

}  // namespace qals::constrained
