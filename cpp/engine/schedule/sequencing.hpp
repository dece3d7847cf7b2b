// An order of the tasks on each machine, and what follows from it. A task's head is its earliest
// time, which is the longest path to it. Its tail is the longest path from it to a due date, less
// that date, so head and tail add up to the most that a path through the task is late.

#pragma once

#include <queue>

#include "base/random.hpp"
#include "model/schedule.hpp"

namespace qals::scheduling {

/// Takes the task at one place of the sequence to another place on the same machine.
struct Shift {
    Variable from = 0;
    Variable to = 0;

    [[nodiscard]] Variable low() const { return std::min(from, to); }
    [[nodiscard]] Variable high() const { return std::max(from, to); }
};

/// An operation is a task on one of its machines. The sequence lists the operations of each machine
/// in turn, and a machine's operations have the same numbers as its places there.
class Sequencing {
public:
    using Arc = Schedule::Arc;
    static constexpr std::size_t before = Schedule::before;
    static constexpr std::size_t after = Schedule::after;

    explicit Sequencing(const Schedule& schedule) : schedule_(schedule) {
        for (const Schedule::Machine& machine : schedule.machines) {
            const auto first = static_cast<Variable>(operations_.size());
            const auto count = static_cast<Variable>(machine.tasks.size());
            const Variable reach = is_transitive(machine) ? 1 : count - 1;
            is_plain_ = is_plain_ && reach == 1 && machine.leader == firsts_.size();
            followers_[machine.leader].push_back(first);
            firsts_.push_back(first);
            for (const Variable task : machine.tasks) {
                const auto slot = static_cast<Variable>(owners_[task].size());
                owners_[task].insert(owners_[task].end(), reach,
                                     static_cast<Variable>(operations_.size()));
                operations_.push_back({&machine, task, first, first + count, slot, reach});
            }
        }
        for (const std::size_t side : {before, after}) {
            arcs_[side] = {n_, [&](const auto& add) {
                               for (Variable task = 0; task < n_; ++task) {
                                   for (std::size_t k = 0; k < owners_[task].size(); ++k)
                                       add(task, {});
                                   for (const Arc& arc : schedule.precedences[side][task])
                                       add(task, arc);
                               }
                           }};
            times_[side].assign(n_ + 1, -unbounded);
        }
        place_ = identity_permutation(operations_.size());
        assign(place_);
    }

    [[nodiscard]] const Indices& sequence() const { return sequence_; }
    [[nodiscard]] std::span<const double> heads() const { return {times_[before].data(), n_}; }
    [[nodiscard]] bool precedes(Variable task, Variable other) const {
        return rank_[task] < rank_[other];
    }
    /// Whether `estimate` can judge a shift: it moves on one machine, and only neighbours matter.
    [[nodiscard]] bool is_plain() const { return is_plain_; }
    /// Nominal nanoseconds to find the heads or the tails.
    [[nodiscard]] std::uint64_t pass_work() const { return 40 + 3 * (n_ + arcs_[before].total()); }

    void assign(Indices sequence) {
        sequence_ = std::move(sequence);
        for (Variable at = 0; at < sequence_.size(); ++at) link(at);
    }

    /// Orders the tasks by `keys`, as far as the precedences allow.
    void arrange(std::span<const double> keys) {
        std::priority_queue<std::pair<double, Variable>> ready;
        const auto& [earlier, later] = schedule_.precedences;
        for (Variable task = 0; task < n_; ++task) {
            waiting_[task] = static_cast<Variable>(earlier[task].size());
            if (waiting_[task] == 0) ready.emplace(-keys[task], task);
        }
        for (Variable rank = 0; !ready.empty(); ++rank) {
            const Variable task = ready.top().second;
            ready.pop();
            rank_[task] = rank;
            for (const Arc& arc : later[task]) {
                if (--waiting_[arc.task] == 0) ready.emplace(-keys[arc.task], arc.task);
            }
        }
        Indices sequence = identity_permutation(operations_.size());
        for (std::size_t m = 0; m < firsts_.size(); ++m) {
            const Schedule::Machine& leader = schedule_.machines[schedule_.machines[m].leader];
            const auto rank = [&](Variable operation) {
                return rank_[leader.tasks[operation - firsts_[m]]];
            };
            std::ranges::sort(std::span(sequence).subspan(firsts_[m], leader.tasks.size()), {},
                              rank);
        }
        assign(std::move(sequence));
    }

    /// Makes the shift on its machine, and on all that must have the same order.
    void make(Shift shift) {
        const Operation& moved = operations_[shift.from];
        for (const Variable first : followers_[moved.machine->leader]) {
            const Variable low = shift.low() - moved.first + first;
            const Variable high = shift.high() - moved.first + first;
            const auto at = sequence_.begin();
            std::rotate(at + low, at + (shift.from < shift.to ? low + 1 : high), at + high + 1);
            const Variable reach = operations_[first].reach;
            const Variable end = std::min(high + reach + 1, operations_[first].end);
            for (Variable k = std::max(low, first + reach) - reach; k < end; ++k) link(k);
        }
    }

    /// Kahn's algorithm. Returns false if the sequence contradicts the precedences or itself.
    bool find_heads() {
        std::size_t count = 0;
        for (Variable task = 0; task < n_; ++task) {
            waiting_[task] = 0;
            for (const Arc& arc : arcs_[before][task]) waiting_[task] += arc.task != n_ ? 1 : 0;
            if (waiting_[task] == 0) order_[count++] = task;
            times_[before][task] = schedule_.tasks[task].release;
        }
        waiting_[n_] = Schedule::none;
        for (Variable rank = 0; rank < count; ++rank) {
            const Variable task = order_[rank];
            rank_[task] = rank;
            for (const Arc& arc : arcs_[after][task]) {
                double& head = times_[before][arc.task];
                head = std::max(head, times_[before][task] + arc.lag);
                order_[count] = arc.task;
                count += --waiting_[arc.task] == 0 ? 1 : 0;
            }
        }
        return count == n_;
    }

    /// The heads must be known. Returns the task that is most late.
    Variable find_tails(const std::vector<double>& due) {
        Variable latest = order_[n_ - 1];
        for (std::size_t rank = n_; rank-- > 0;) {
            const Variable task = order_[rank];
            times_[after][task] = longest_path(after, task, -due[task], Schedule::none);
            if (heads()[task] - due[task] > heads()[latest] - due[latest]) latest = task;
        }
        return latest;
    }

    /// Adds the shifts that may shorten a longest path to `task`. That path has blocks of tasks on
    /// one machine, and only a block with a new first or last task gets shorter. This is the
    /// neighbourhood N7 of Zhang, Li, Guan and Rao.
    void add_critical_shifts(Variable task, Rng& rng, std::vector<Shift>& shifts) const {
        Variable low = 0;
        Variable high = 0;
        const auto close_block = [&] {
            for (Variable at = low; at < high; ++at) shifts.push_back({at, high});
            for (Variable at = low + 2; at <= high; ++at) shifts.push_back({at, low});
            for (Variable at = low + 1; at < high; ++at) {
                shifts.push_back({low, at});
                if (at + 1 < high) shifts.push_back({high, at});
            }
        };
        for (;;) {
            const std::span<const Arc> arcs = arcs_[before][task];
            std::size_t chosen = 0;
            std::size_t ties = 0;
            for (std::size_t k = 0; k < arcs.size(); ++k) {
                const bool is_tight = times_[before][arcs[k].task] + arcs[k].lag == heads()[task];
                if (is_tight && (++ties == 1 || below(rng, ties) == 0)) chosen = k;
            }
            if (ties == 0) return close_block();
            if (chosen < owners_[task].size()) {
                const Variable operation = owners_[task][chosen];
                if (place_[operation] != low) {
                    close_block();
                    high = place_[operation];
                }
                low = place_[operation] -
                      static_cast<Variable>(1 + chosen - operations_[operation].slot);
            }
            task = arcs[chosen].task;
        }
    }

    /// How late the longest path through the shifted tasks would be if all other heads and tails
    /// stayed as they are, or infinity if the shift may close a cycle (Balas and Vazacopoulos).
    [[nodiscard]] double estimate(Shift shift, const std::vector<double>& due) const {
        if (may_close_cycle(shift)) return unbounded;
        const Variable low = shift.low();
        const Variable high = shift.high();
        const auto operation_at = [&](Variable at) {
            if (at == shift.to) return sequence_[shift.from];
            if (at < low || at > high) return sequence_[at];
            return sequence_[shift.from < shift.to ? at + 1 : at - 1];
        };
        const auto time_at = [&](std::size_t side, Variable at) {
            return times_[side][operations_[sequence_[at]].task];
        };
        const Operation& any = operations_[low];
        double head = low > any.first ? time_at(before, low - 1) : -unbounded;
        double latest = -unbounded;
        for (Variable at = low; at <= high; ++at) {
            const Operation& one = operations_[operation_at(at)];
            if (at > any.first) head += lag(operation_at(at - 1), operation_at(at));
            head = std::max(
                head, longest_path(before, one.task, schedule_.tasks[one.task].release, one.slot));
            latest =
                std::max(latest, head + longest_path(after, one.task, -due[one.task], one.slot));
        }
        if (high + 1 == any.end) return latest;
        return std::max(
            latest, head + lag(operation_at(high), sequence_[high + 1]) + time_at(after, high + 1));
    }

    /// A leading machine, and a cell of its table for these two operations in this order.
    [[nodiscard]] std::pair<std::size_t, std::size_t> pair_number(Variable one,
                                                                  Variable other) const {
        const Operation& operation = operations_[one];
        const Variable first = operation.first;
        return {operation.machine->leader, (one - first) * (operation.end - first) + other - first};
    }

private:
    struct Operation {
        const Schedule::Machine* machine;
        Variable task;
        Variable first, end;  ///< of its machine's places
        Variable slot;        ///< where its arcs begin among its task's
        Variable reach;       ///< how many operations on each side it has arcs to
    };

    /// Whether the lags between neighbours surely imply all others.
    static bool is_transitive(const Schedule::Machine& machine) {
        const std::size_t n = machine.tasks.size();
        std::vector<double> out(n, unbounded);
        std::vector<double> in(n, unbounded);
        for (std::size_t cell = 0; cell < n * n; ++cell) {
            const std::size_t i = cell / n;
            const std::size_t j = cell % n;
            if (i == j) continue;
            out[i] = std::min(out[i], machine.lag(i, j));
            in[j] = std::min(in[j], machine.lag(i, j));
        }
        for (std::size_t cell = 0; cell < n * n; ++cell) {
            if (machine.lag.cells()[cell] > out[cell / n] + in[cell % n]) return false;
        }
        return true;
    }

    [[nodiscard]] double lag(Variable earlier, Variable later) const {
        const Operation& one = operations_[earlier];
        return one.machine->lag(earlier - one.first, later - one.first);
    }

    /// Renews the arcs of the operation at a place. Those beyond its machine's ends go to task n.
    void link(Variable at) {
        const Variable operation = sequence_[at];
        const Operation& one = operations_[operation];
        place_[operation] = at;
        for (Variable step = 1; step <= one.reach; ++step) {
            Arc& back = arcs_[before][one.task][one.slot + step - 1];
            Arc& ahead = arcs_[after][one.task][one.slot + step - 1];
            back = ahead = {n_, -unbounded};
            if (at >= one.first + step)
                back = {operations_[sequence_[at - step]].task,
                        lag(sequence_[at - step], operation)};
            if (at + step < one.end)
                ahead = {operations_[sequence_[at + step]].task,
                         lag(operation, sequence_[at + step])};
        }
    }

    /// A head or a tail of at least `least`, by all of the task's arcs but that in slot `skipped`.
    [[nodiscard]] double longest_path(std::size_t side, Variable task, double least,
                                      Variable skipped) const {
        const std::span<const Arc> arcs = arcs_[side][task];
        for (Variable k = 0; k < arcs.size(); ++k) {
            if (k != skipped) least = std::max(least, times_[side][arcs[k].task] + arcs[k].lag);
        }
        return least;
    }

    /// A cycle needs a path between the task that is passed last and one that the shifted task has
    /// another arc to. Along such a path the heads rise and the tails fall.
    [[nodiscard]] bool may_close_cycle(Shift shift) const {
        if (shift.high() - shift.low() == 1) return false;
        const std::size_t side = shift.from < shift.to ? after : before;
        const Operation& moved = operations_[sequence_[shift.from]];
        const Variable passed = operations_[sequence_[shift.to]].task;
        const std::span<const Arc> arcs = arcs_[side][moved.task];
        for (Variable k = 0; k < arcs.size(); ++k) {
            if (k == moved.slot || arcs[k].task == n_) continue;
            for (const Arc& onward : arcs_[side][arcs[k].task]) {
                if (onward.task == passed || times_[side][onward.task] > times_[side][passed])
                    return true;
            }
        }
        return false;
    }

    const Schedule& schedule_;
    const Variable n_ = static_cast<Variable>(schedule_.tasks.size());
    std::vector<Operation> operations_;
    Indices firsts_;  ///< each machine's first place
    /// For a leader, the first places of all the machines with its order.
    std::vector<Indices> followers_ = std::vector<Indices>(schedule_.machines.size());
    /// By side and task: the arcs of its operations, and then its precedences.
    std::array<Lists<Arc>, 2> arcs_;
    std::vector<Indices> owners_ = std::vector<Indices>(n_);  ///< the operation of each such arc
    bool is_plain_ = true;

    Indices sequence_;
    Indices place_;
    std::array<std::vector<double>, 2> times_;  ///< heads and tails
    Indices order_ = Indices(n_ + 1);           ///< topological
    Indices rank_ = Indices(n_);
    Indices waiting_ = Indices(n_ + 1);
};

}  // namespace qals::scheduling
