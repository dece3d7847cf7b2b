// Finds a schedule in a model by what its rows say, and never by their names or their order. Each
// short row is read once for each value of its bit. What is left is then a difference of two times
// or it is not, whether the bit has a big M, multiplies the times or is an indicator.

#include "model/schedule.hpp"

#include <map>
#include <numeric>
#include <set>
#include <tuple>
#include <unordered_map>

#include "base/exact_sum.hpp"
#include "base/random.hpp"

namespace qals {
namespace scheduling {
namespace {

constexpr Variable none = Schedule::none;

/// Twice a bit's index, plus 1 if it is at its upper bound.
using Literal = Variable;

/// The time `to` is at least the time `from` plus `lag`, if `condition` holds or is none.
struct Difference {
    Variable from;
    Variable to;
    double lag;
    Literal condition = none;
};

/// Reads all that the rows say of times.
struct RowReader {
    explicit RowReader(const Constrained& given) : model(given), box(given.domains) {
        constexpr std::size_t most_terms = 8;  // of a product form, with room for repeats
        for (const Constraint& row : model.rows) {
            if (row.is_hard() && row.end - row.begin <= most_terms) read(row);
        }
    }

    const Constrained& model;
    std::vector<Domain> box;  ///< with release dates and deadlines
    std::vector<Difference> firm;
    std::vector<Difference> switched;
    std::vector<std::pair<Literal, Literal>> clauses;  ///< one of the two must hold

private:
    using Two = std::array<Variable, 2>;

    void read(const Constraint& row) {
        Two bits{none, none};
        Two times{none, none};
        for (std::size_t k = row.begin; k < row.end; ++k) {
            int degree = 0;
            for (const Variable i : model.sides[k].factors) {
                const Domain& domain = model.domains[i];
                const bool is_bit =
                    domain.spin || (!domain.real && domain.lower >= 0 && domain.upper <= 1);
                if (is_bit && domain.lower == domain.upper) continue;
                Two& known = is_bit ? bits : times;
                Variable& place = known[known[0] == none || known[0] == i ? 0 : 1];
                if ((place != none && place != i) || (!is_bit && ++degree > 1)) return;
                place = i;
            }
        }
        if (times[0] == none && bits[1] != none) return read_clauses(row, bits);
        if (times[0] == none || bits[1] != none) return;
        for (const double side : {-1.0, 1.0}) {
            if (std::isfinite(row.bound(side))) read_side(row, side, times, bits);
        }
    }

    /// The weights of the two times and the constant, with the bits as in the binary `corner`.
    [[nodiscard]] std::array<double, 3> linear_form(const Constraint& row, Two times, Two bits,
                                                    unsigned corner) const {
        std::array<double, 3> form{};
        for (std::size_t k = row.begin; k < row.end; ++k) {
            double weight = model.sides[k].weight;
            std::size_t place = 2;
            for (const Variable i : model.sides[k].factors) {
                if (i == times[0] || i == times[1]) {
                    place = i == times[0] ? 0 : 1;
                } else {
                    const bool is_up = (corner >> (i == bits[0] ? 0 : 1) & 1U) != 0;
                    weight *= is_up ? model.domains[i].upper : model.domains[i].lower;
                }
            }
            form[place] += weight;
        }
        return form;
    }

    void read_clauses(const Constraint& row, Two bits) {
        for (unsigned corner = 0; corner < 4; ++corner) {
            const double sum = linear_form(row, {none, none}, bits, corner)[2];
            if (sum < row.lower - model.tolerance(row, row.lower) ||
                sum > row.upper + model.tolerance(row, row.upper))
                clauses.emplace_back(
                    std::minmax(2 * bits[0] + (~corner & 1U), 2 * bits[1] + (~corner >> 1 & 1U)));
        }
    }

    /// The difference that one side of a row demands. A lone time is measured from none.
    [[nodiscard]] std::optional<Difference> difference(const Constraint& row, double side,
                                                       Two times, Two bits, unsigned value) const {
        const auto [first, second, constant] = linear_form(row, times, bits, value);
        if (first == 0 || (times[1] != none && first != -second)) return std::nullopt;
        const double bound = row.bound(side);
        double lag = side * (constant - bound) / std::abs(first);
        // A big M with decimals leaves its rounding in the lag.
        const double tolerance = model.tolerance(row, bound);
        const double noise =
            tolerance == 0 ? 0 : few_roundings * (std::abs(constant) + std::abs(bound));
        if (!box[times[0]].real && (times[1] == none || !box[times[1]].real)) {
            lag = std::ceil(lag - (tolerance + noise) / std::abs(first));
        } else if (std::abs((lag - std::round(lag)) * first) <= std::min(noise, tolerance)) {
            lag = std::round(lag);
        }
        if (side * first < 0) std::swap(times[0], times[1]);
        return Difference{times[0], times[1], lag, bits[0] == none ? none : 2 * bits[0] + value};
    }

    void read_side(const Constraint& row, double side, Two times, Two bits) {
        std::optional<Difference> one = difference(row, side, times, bits, 0);
        if (bits[0] == none) {
            if (!one) return;
            if (one->from == none) box[one->to].lower = std::max(box[one->to].lower, one->lag);
            if (one->to == none) box[one->from].upper = std::min(box[one->from].upper, -one->lag);
            if (times[1] != none) firm.push_back(*one);
            return;
        }
        if (times[1] == none) return;
        std::optional<Difference> other = difference(row, side, times, bits, 1);
        if (one && other && one->from == other->from) {
            // The weaker always holds. A big M makes it so weak that it says nothing.
            if (one->lag < other->lag) std::swap(one, other);
            if (other->lag >= 0) firm.push_back({other->from, other->to, other->lag});
            other.reset();
        }
        if (one) switched.push_back(*one);
        if (other) switched.push_back(*other);
    }
};

/// Makes tasks and machines of the differences.
class Builder {
public:
    explicit Builder(RowReader rows) : rows_(std::move(rows)) { std::ranges::sort(rows_.clauses); }

    std::optional<Schedule> build(Sense sense) {
        tie_ends_to_starts();
        make_tasks();
        pair_up();
        make_machines();
        if (schedule_.machines.empty() || !weigh(sense) || !order_tasks()) return std::nullopt;
        // So far below 2^53 that no path of such lags is rounded.
        constexpr double longest = 0x1p32;
        const auto is_plain = [](double time) {
            return std::isinf(time) || (is_whole(time) && std::abs(time) < longest);
        };
        schedule_.is_relaxation =
            schedule_.is_relaxation &&
            std::ranges::all_of(rows_.firm, is_plain, &Difference::lag) &&
            std::ranges::all_of(disjunctions_, is_plain, &Difference::lag) &&
            std::ranges::all_of(schedule_.tasks, is_plain, &Schedule::Task::release);
        if (!std::ranges::all_of(schedule_.earliest_times(),
                                 [](double time) { return std::isfinite(time); }))
            return std::nullopt;
        return std::move(schedule_);
    }

private:
    static std::uint64_t key(Variable from, Variable to) { return std::uint64_t{from} << 32 | to; }

    /// The time that `i` is tied to, and how much later `i` is. It halves the path as it goes.
    Schedule::Arc anchor(Variable i) {
        double offset = 0;
        for (; ties_[i].task != none; i = ties_[i].task) {
            if (const Schedule::Arc next = ties_[ties_[i].task]; next.task != none)
                ties_[i] = {next.task, ties_[i].lag + next.lag};
            offset += ties_[i].lag;
        }
        return {i, offset};
    }

    /// Two times are one task if an equality joins them, or if one only waits for the other and
    /// others in turn wait for it, as they do for an end time.
    void tie_ends_to_starts() {
        std::set<std::tuple<Variable, Variable, double>> stated;
        Indices waits(size_);
        Bits is_awaited(size_);
        for (const Difference& one : rows_.firm) {
            stated.emplace(one.from, one.to, one.lag);
            ++waits[one.to];
        }
        for (const Difference& one : rows_.switched) {
            ++waits[one.to];
            is_awaited[one.from] = 1;
        }
        for (const auto& [from, to, lag] : stated) {
            const bool only_follows = waits[to] == 1 && is_awaited[to] != 0 &&
                                      is_awaited[from] == 0 &&
                                      rows_.box[to].lower <= rows_.box[from].lower + lag;
            if (lag < 0 || !(only_follows || stated.contains({to, from, -lag}))) continue;
            const Schedule::Arc start = anchor(from);
            const Schedule::Arc end = anchor(to);
            if (start.task != end.task) ties_[end.task] = {start.task, start.lag + lag - end.lag};
        }
    }

    /// From here on the differences are between tasks.
    void make_tasks() {
        std::vector<Schedule::Role>& roles = schedule_.roles;
        roles.resize(size_);
        const auto role_of = [&](Variable i) {
            const auto [root, offset] = anchor(i);
            if (roles[root].task == none) {
                roles[root].task = static_cast<Variable>(schedule_.tasks.size());
                schedule_.tasks.push_back({root});
            }
            Schedule::Task& task = schedule_.tasks[roles[root].task];
            task.release = std::max(task.release, rows_.box[i].lower - offset);
            task.deadline = std::min(task.deadline, rows_.box[i].upper - offset);
            return roles[i] = {roles[root].task, none, offset};
        };
        // Rivals hold up one time of a plain task: its start, or its end by its whole length.
        std::unordered_map<Variable, double> held_at;
        for (const Difference& one : rows_.switched) {
            const auto [root, offset] = anchor(one.to);
            if (held_at.emplace(root, offset).first->second != offset ||
                (offset != 0 && std::abs(offset - one.lag) > Schedule::same_time))
                schedule_.has_plain_tasks = false;
        }
        for (std::vector<Difference>* list : {&rows_.firm, &rows_.switched}) {
            for (Difference& one : *list) {
                const Schedule::Role from = role_of(one.from);
                const Schedule::Role to = role_of(one.to);
                schedule_.is_relaxation =
                    schedule_.is_relaxation && is_whole(from.offset) && is_whole(to.offset);
                one = {from.task, to.task, one.lag + from.offset - to.offset, one.condition};
            }
            std::erase_if(*list, [](const Difference& one) { return one.from == one.to; });
        }
    }

    /// A disjunction is two opposite differences whose conditions cannot both fail.
    void pair_up() {
        std::unordered_multimap<std::uint64_t, Literal> conditions;
        std::erase_if(rows_.switched, [](const Difference& one) { return one.lag < 0; });
        for (const Difference& one : rows_.switched)
            conditions.emplace(key(one.from, one.to), one.condition);
        for (const Difference& one : rows_.switched) {
            const auto is_alternative = [&](const auto& other) {
                const std::pair<Literal, Literal> clause = std::minmax(one.condition, other.second);
                return (one.condition ^ other.second) == 1 ||
                       std::ranges::binary_search(rows_.clauses, clause);
            };
            const auto [first, last] = conditions.equal_range(key(one.to, one.from));
            if (std::none_of(first, last, is_alternative)) continue;
            const bool is_up = one.condition % 2 == 1;
            schedule_.roles[one.condition / 2] = {is_up ? one.from : one.to,
                                                  is_up ? one.to : one.from};
            const auto [place, is_new] =
                unplaced_.emplace(key(one.from, one.to), disjunctions_.size());
            if (is_new) disjunctions_.push_back(one);
            // Tasks that meet several times, as jobs do that never wait, keep one order here.
            Difference& known = disjunctions_[place->second];
            known.lag = std::max(known.lag, one.lag);
            if (known.condition != one.condition) schedule_.is_relaxation = false;
        }
    }

    /// Splits the disjunctions greedily into cliques.
    void make_machines() {
        const Lists<Variable> rivals(schedule_.tasks.size(), [this](const auto& add) {
            for (const Difference& one : disjunctions_) add(one.from, one.to);
        });
        for (const Difference& one : disjunctions_) {
            if (!unplaced_.contains(key(one.from, one.to))) continue;
            Indices clique{one.from, one.to};
            for (const Variable rival : rivals[one.from]) {
                const auto excludes = [&](Variable task) {
                    return unplaced_.contains(key(task, rival));
                };
                if (std::ranges::all_of(clique, excludes)) clique.push_back(rival);
            }
            add_machine(std::move(clique));
        }
    }

    void add_machine(Indices tasks) {
        // In the order of a hash of their bits, the tasks of machines that share bits line up.
        std::map<Variable, std::uint64_t> hashes;
        for (const Variable from : tasks) {
            for (const Variable to : tasks) {
                if (to != from)
                    hashes[from] +=
                        derive_seed(disjunctions_[unplaced_.at(key(from, to))].condition, 0);
            }
        }
        std::ranges::stable_sort(tasks, {}, [&](Variable task) { return hashes[task]; });
        const std::size_t n = tasks.size();
        Schedule::Machine machine{tasks, Table(n)};
        machine.leader =
            leaders_.emplace(hashes[tasks.front()], schedule_.machines.size()).first->second;
        if (machine.leader < schedule_.machines.size() &&
            schedule_.machines[machine.leader].tasks.size() != n)
            machine.leader = schedule_.machines.size();

        // A lag is the duration of the earlier task if times are starts, and else of the later.
        std::vector<double> as_earlier(n, unbounded);
        std::vector<double> as_later(n, unbounded);
        for (std::size_t i = 0; i < n; ++i) {
            for (std::size_t j = 0; j < n; ++j) {
                if (i == j) continue;
                machine.lag(i, j) =
                    disjunctions_[unplaced_.extract(key(tasks[i], tasks[j])).mapped()].lag;
                as_earlier[i] = std::min(as_earlier[i], machine.lag(i, j));
                as_later[j] = std::min(as_later[j], machine.lag(i, j));
            }
        }
        machine.has_end_times =
            n > 2 && std::accumulate(as_later.begin(), as_later.end(), 0.0) >
                         std::accumulate(as_earlier.begin(), as_earlier.end(), 0.0);
        machine.durations = machine.has_end_times ? as_later : as_earlier;
        for (const Variable task : tasks) is_on_machine_[task] = 1;
        schedule_.machines.push_back(std::move(machine));
    }

    bool weigh(Sense sense) {
        const Constrained& model = rows_.model;
        const auto is_fixed = [&](Variable i) {
            return model.domains[i].lower == model.domains[i].upper;
        };
        bool is_all = std::ranges::all_of(model.rows, &Constraint::is_hard);
        for (Variable i = 0; i < size_; ++i)
            is_all = is_all && (schedule_.roles[i].task != none || is_fixed(i));
        for (std::size_t k = 0; k < model.objective.size(); ++k) {
            const auto [factors, weight] = model.objective[k];
            if (weight == 0 || std::ranges::all_of(factors, is_fixed)) continue;
            const Schedule::Role& role = schedule_.roles[factors.front()];
            const bool is_time = factors.size() == 1 && role.task != none && role.rival == none;
            if (is_time) schedule_.tasks[role.task].weight += as_cost(weight, sense);
            is_all = is_all && is_time;
        }
        schedule_.is_whole_model = is_all;
        return std::ranges::min(schedule_.tasks, {}, &Schedule::Task::weight).weight >= 0;
    }

    /// Kahn's algorithm. Returns false if the precedences have a cycle.
    bool order_tasks() {
        // A longest wait points backwards, and is left to be kept like any other row.
        std::erase_if(rows_.firm, [&](const Difference& one) {
            return one.lag < 0 && is_on_machine_[one.to] != 0;
        });
        const std::size_t n = schedule_.tasks.size();
        auto& [earlier, later] = schedule_.precedences;
        earlier = {n, [this](const auto& add) {
                       for (const Difference& one : rows_.firm) add(one.to, {one.from, one.lag});
                   }};
        later = {n, [this](const auto& add) {
                     for (const Difference& one : rows_.firm) add(one.from, {one.to, one.lag});
                 }};
        Indices& order = schedule_.order;
        for (Variable task = 0; task < n; ++task) {
            if (earlier[task].empty()) order.push_back(task);
        }
        Indices met(n);
        for (std::size_t k = 0; k < order.size(); ++k) {
            for (const Schedule::Arc& arc : later[order[k]]) {
                if (++met[arc.task] == earlier[arc.task].size()) order.push_back(arc.task);
            }
        }
        return order.size() == n;
    }

    RowReader rows_;
    std::size_t size_ = rows_.model.size();
    std::vector<Schedule::Arc> ties_ = std::vector<Schedule::Arc>(size_);  ///< between variables
    std::vector<Difference> disjunctions_;                     ///< each way, between tasks
    std::unordered_map<std::uint64_t, std::size_t> unplaced_;  ///< those that have no machine yet
    std::map<std::uint64_t, std::size_t> leaders_;             ///< by the hash of their first task
    Bits is_on_machine_ = Bits(size_);
    Schedule schedule_;
};

}  // namespace
}  // namespace scheduling

std::vector<double> Schedule::longest_paths(std::size_t side, std::vector<double> times) const {
    for (std::size_t k = 0; k < order.size(); ++k) {
        const Variable task = order[side == before ? k : order.size() - 1 - k];
        for (const Arc& arc : precedences[side][task])
            times[task] = std::max(times[task], times[arc.task] + arc.lag);
    }
    return times;
}

std::vector<double> Schedule::earliest_times() const {
    std::vector<double> releases(tasks.size());
    std::ranges::transform(tasks, releases.begin(), &Task::release);
    return longest_paths(before, std::move(releases));
}

std::optional<Schedule> recognise_schedule(const Constrained& model, Sense sense) {
    const auto may_be_time = [](const Domain& domain) { return domain.real || domain.upper > 1; };
    if (std::ranges::none_of(model.domains, may_be_time)) return std::nullopt;
    scheduling::RowReader rows(model);
    if (rows.switched.empty()) return std::nullopt;
    return scheduling::Builder(std::move(rows)).build(sense);
}

}  // namespace qals
