// Tabu search on the critical path, the standard method for job shops. Once the order on each
// machine is chosen every task takes its earliest time, so the search only shifts tasks within
// those orders, and a pair that it has reversed may not be reversed again for a while. A trial ends
// when it stalls. The next begins between two of the best schedules so far, as in path relinking.
//
// One time to minimise, such as a makespan, is a due date just before the best so far, beside the
// true deadlines. A shift is then judged from heads and tails. In all other cases it is tried out.
//
// The model's other rows are ignored until an answer breaks them, and count first from then on.
// Its other variables keep the values of the best answer that any worker has found.

#include "engine/engine.hpp"
#include "engine/schedule/machine_bound.hpp"
#include "engine/schedule/sequencing.hpp"

namespace qals::scheduling {
namespace {

struct Merit {
    double breach = unbounded;  ///< of deadlines and other rows
    double cost = unbounded;

    auto operator<=>(const Merit&) const = default;
};

/// A row that an answer has broken.
struct Watched {
    std::size_t row;
    double weight;
};

struct Timetable {
    Merit merit;
    std::vector<double> times;

    void transfer(Archive& archive) { archive(merit, times); }
};

class ScheduleSearch final : public Worker {
public:
    ScheduleSearch(const Constrained& model, Sense sense, std::shared_ptr<const Schedule> schedule,
                   std::uint64_t seed)
        : model_(model), sense_(sense), schedule_(std::move(schedule)), rng_(seed) {
        for (Variable task = 0; task < tasks_.size(); ++task) {
            if (tasks_[task].weight > 0) weighted_.push_back(task);
            due_.push_back(tasks_[task].deadline);
        }
        for (const Schedule::Machine& machine : schedule_->machines)
            tabu_.emplace_back(machine.lag.cells().size());
        begin_trial(schedule_->earliest_times());
    }

    Effort advance(Work budget, const Listener& listener) override {
        const Work start = work_;
        const std::uint64_t steps = steps_;
        if (steps_ == 0) {
            if (const auto bound = machine_bound(model_, sense_, *schedule_))
                listener.bound(*bound, Proof::exact);
        }
        while (work_ - start < budget && state() != State::finished && !listener.stop.raised()) {
            const bool has_stalled = work_ - work_at_gain_ > patience_ * now_.pass_work();
            if (has_stalled || !step()) end_trial();
        }
        if (!unreported_.empty()) report(listener);
        return {work_ - start, steps_ - steps};
    }

    void adopt(const Solution& solution) override {
        bool is_changed = false;
        for (Variable i = 0; i < values_.size(); ++i)
            is_changed = is_changed || (schedule_->roles[i].task == Schedule::none &&
                                        values_[i] != solution.values[i]);
        values_ = solution.values;
        if (is_changed) forget();
        // Where the trials so far have done as well, they are left alone.
        std::vector<double> times;
        for (const Schedule::Task& task : tasks_) times.push_back(values_[task.variable]);
        const Indices current = now_.sequence();
        now_.arrange(times);
        if (now_.find_heads() && merit() < best_) return begin_trial(times);
        return_to(current);
    }

    void transfer(Archive& archive) override {
        Indices sequence = now_.sequence();
        archive(sequence, rng_, tabu_, values_, watched_, trial_, elite_, best_, unreported_, work_,
                work_at_gain_, steps_, patience_, idle_trials_, is_stuck_);
        Archive::require(sequence.size() == now_.sequence().size() &&
                         values_.size() == model_.size());
        if (archive.loading()) return_to(std::move(sequence));
    }

    [[nodiscard]] State state() const override {
        const bool is_done = weighted_.empty() && best_.breach == 0 && unreported_.empty();
        return is_done || is_stuck_ ? State::finished : State::ready;
    }

private:
    /// Returns false if there is no shift to make.
    bool step() {
        const bool estimates = now_.is_plain() && weighted_.size() <= 1 && watched_.empty();
        postpone();
        list_shifts(estimates);
        // An estimate is a lateness, which must be negative to beat the trial's best.
        const Merit aspiration = estimates ? Merit{0, 0} : trial_.merit;
        std::optional<Shift> chosen;
        std::pair<bool, Merit> least{true, {}};
        for (const Shift shift : shifts_) {
            const Merit merit = estimates ? Merit{0, now_.estimate(shift, due_)} : try_out(shift);
            work_ += 12 * (2 + shift.high() - shift.low());
            if (merit.cost == unbounded) continue;
            bool is_tabu = false;
            each_reversal(shift, [&](Variable first, Variable second) {
                is_tabu = is_tabu || tabu_until(second, first) > steps_;
            });
            // If all are tabu, the first in the shuffled list is as good as any.
            const bool is_barred = is_tabu && !(merit < aspiration);
            const std::pair rank{is_barred, is_barred ? Merit{0, 0} : merit};
            if (rank < least) {
                least = rank;
                chosen = shift;
            }
        }
        ++steps_;
        if (!chosen) return false;
        constexpr std::uint64_t tenure = 5;  // in steps, and a random part more against cycling
        constexpr std::uint64_t spread = 7;
        const std::uint64_t until = steps_ + tenure + below(rng_, spread);
        each_reversal(*chosen,
                      [&](Variable first, Variable second) { tabu_until(first, second) = until; });
        now_.make(*chosen);
        if (!now_.find_heads()) {
            // Tasks of no duration can hide a cycle from the estimate.
            now_.make({chosen->to, chosen->from});
            now_.find_heads();
            each_reversal(*chosen, [&](Variable first, Variable second) {
                tabu_until(second, first) = until;
            });
        }
        take_note();
        return true;
    }

    void list_shifts(bool estimates) {
        // A sample does as well as all, in far less time.
        constexpr std::size_t most_shifts = 64;
        constexpr std::size_t most_paths = 3;
        shifts_.clear();
        work_ += 2 * now_.pass_work();
        if (estimates) {
            for (const Variable task : weighted_) {
                constexpr double hair = 1e-9;
                const double aim = trial_.merit.breach == 0
                                       ? trial_.times[task] - hair * std::abs(trial_.times[task])
                                       : unbounded;
                due_[task] = std::min(tasks_[task].deadline, aim);
            }
            now_.add_critical_shifts(now_.find_tails(due_), rng_, shifts_);
        } else {
            const Indices culprits = find_culprits();
            for (std::size_t k = 0; k < std::min(culprits.size(), most_paths); ++k)
                now_.add_critical_shifts(culprits[below(rng_, culprits.size())], rng_, shifts_);
        }
        shuffle(rng_, shifts_);
        shifts_.resize(std::min(shifts_.size(), most_shifts));
    }

    /// The roles of the variables in the rows that are broken now.
    std::vector<Schedule::Role> in_broken_rows() {
        std::vector<Schedule::Role> roles;
        for (const auto [row, weight] : watched_) {
            if (violation(model_.rows[row]) == 0) continue;
            each_variable(model_.rows[row], [&](Variable i) {
                if (schedule_->roles[i].task != Schedule::none)
                    roles.push_back(schedule_->roles[i]);
            });
        }
        return roles;
    }

    /// The tasks that break something, and those that cost more than they must.
    Indices find_culprits() {
        Indices culprits;
        for (const Schedule::Role& role : in_broken_rows()) culprits.push_back(role.task);
        for (Variable task = 0; task < tasks_.size(); ++task) {
            const Schedule::Task& one = tasks_[task];
            if (now_.heads()[task] > (one.weight > 0 ? one.release : one.deadline))
                culprits.push_back(task);
        }
        return culprits;
    }

    /// A broken row may need a bit flipped that no critical path has, or a task delayed. This puts
    /// one of its tasks off, with all that must follow it, and keeps that if less is broken then.
    void postpone() {
        const std::vector<Schedule::Role> roles = in_broken_rows();
        if (roles.empty()) return;
        auto [task, rival, offset] = roles[below(rng_, roles.size())];
        if (rival == Schedule::none)
            rival = static_cast<Variable>(below(rng_, tasks_.size()));
        else if (now_.precedes(rival, task))
            std::swap(task, rival);
        const Indices current = now_.sequence();
        const double breach = merit().breach;
        std::vector<double> keys(now_.heads().begin(), now_.heads().end());
        keys[task] = std::nextafter(keys[rival], unbounded);
        now_.arrange(keys);
        work_ += 20 * now_.pass_work();
        if (now_.find_heads() && merit().breach < breach) return take_note();
        return_to(current);
    }

    /// Leaves the heads out of date.
    Merit try_out(Shift shift) {
        now_.make(shift);
        const Merit result = now_.find_heads() ? merit() : Merit();
        now_.make({shift.to, shift.from});
        work_ += 2 * now_.pass_work();
        return result;
    }

    /// Calls `visit` with each pair of operations that the shift reverses, in their present order.
    template <class Visit>
    void each_reversal(Shift shift, const Visit& visit) const {
        const Indices& sequence = now_.sequence();
        for (Variable at = shift.from + 1; at <= shift.to; ++at)
            visit(sequence[shift.from], sequence[at]);
        for (Variable at = shift.to; at < shift.from; ++at)
            visit(sequence[at], sequence[shift.from]);
    }

    std::uint64_t& tabu_until(Variable first, Variable second) {
        const auto [machine, cell] = now_.pair_number(first, second);
        return tabu_[machine][cell];
    }

    template <class Visit>
    void each_variable(const Constraint& row, const Visit& visit) const {
        for (std::size_t k = row.begin; k < row.end; ++k)
            std::ranges::for_each(model_.sides[k].factors, visit);
    }

    void decode(Variable i) {
        const auto [task, rival, offset] = schedule_->roles[i];
        const Domain& domain = model_.domains[i];
        if (rival != Schedule::none) {
            values_[i] = now_.precedes(task, rival) ? domain.upper : domain.lower;
        } else if (task != Schedule::none) {
            const double time = now_.heads()[task] + offset;
            values_[i] =
                std::clamp(domain.real ? time : std::ceil(time), domain.lower, domain.upper);
        }
    }

    double violation(const Constraint& row) {
        each_variable(row, [this](Variable i) { decode(i); });
        work_ += 40 + 10 * (row.end - row.begin);
        return model_.violation(row, values_);
    }

    Merit merit() {
        constexpr double rounding = 1e-14;  // by which decimals that meet a deadline may pass it
        Merit merit{0, 0};
        for (Variable task = 0; task < tasks_.size(); ++task) {
            const double time = now_.heads()[task];
            const double lateness = time - tasks_[task].deadline;
            if (lateness > rounding * std::abs(time)) merit.breach += lateness;
        }
        for (const Variable task : weighted_)
            merit.cost += tasks_[task].weight * now_.heads()[task];
        for (const auto [row, weight] : watched_)
            merit.breach += weight * violation(model_.rows[row]);
        return merit;
    }

    void take_note() {
        const Merit present = merit();
        if (!(present < trial_.merit)) return;
        trial_ = {present, {now_.heads().begin(), now_.heads().end()}};
        work_at_gain_ = work_;
        if (!(present < best_)) return;
        best_ = present;
        unreported_ = now_.sequence();
    }

    void return_to(Indices sequence) {
        now_.assign(std::move(sequence));
        now_.find_heads();
    }

    void report(const Listener& listener) {
        const Indices current = now_.sequence();
        return_to(std::exchange(unreported_, {}));
        for (Variable i = 0; i < values_.size(); ++i) decode(i);
        listener.solution({.values = values_});
        work_ += 20 * model_.sides.size();
        const std::size_t known = watched_.size();
        for (Variable row = 0; best_.breach == 0 && row < model_.rows.size(); ++row) {
            if (model_.rows[row].is_hard() && model_.violation(model_.rows[row], values_) > 0)
                watched_.push_back({row, 1});
        }
        return_to(current);
        if (watched_.size() > known) forget();
    }

    /// For when schedules are judged differently from before.
    void forget() {
        elite_.clear();
        best_ = trial_.merit = {};
        take_note();
    }

    void begin_trial(std::span<const double> keys) {
        now_.arrange(keys);
        // Only machines that share their bits can contradict the precedences.
        is_stuck_ = !now_.find_heads();
        work_ += 20 * now_.pass_work();
        work_at_gain_ = work_;
        trial_.merit = {};
        if (!is_stuck_) take_note();
    }

    /// Rows count in units of their own, so one that stays broken must come to outweigh the others.
    void weigh_broken_rows() {
        constexpr double growth = 4;
        constexpr double heaviest = 1e9;
        bool has_grown = false;
        for (auto& [row, weight] : watched_) {
            if (weight >= heaviest || violation(model_.rows[row]) == 0) continue;
            weight *= growth;
            has_grown = true;
        }
        if (has_grown) forget();
    }

    void end_trial() {
        if (best_.breach > 0) weigh_broken_rows();
        constexpr std::size_t elite_size = 8;
        // After so many that add nothing, the elite has converged and is begun afresh.
        constexpr std::size_t most_idle_trials = 16;
        // Equal merits are most often near twins, which would crowd out all others.
        const bool is_new =
            std::ranges::find(elite_, trial_.merit, &Timetable::merit) == elite_.end();
        if (is_new)
            elite_.insert(std::ranges::upper_bound(elite_, trial_.merit, {}, &Timetable::merit),
                          trial_);
        const bool is_kept =
            is_new && (elite_.size() <= elite_size || trial_.merit < elite_.back().merit);
        idle_trials_ = is_kept ? 0 : idle_trials_ + 1;
        if (elite_.size() > elite_size) elite_.pop_back();
        if (idle_trials_ == most_idle_trials) {
            elite_.clear();
            idle_trials_ = 0;
            patience_ += patience_ / 2;
        }

        // A weighted mean of two schedules' times keeps every order that they share.
        const bool is_filling = elite_.size() < elite_size;
        std::vector<double> keys = trial_.times;
        if (!is_filling) {
            const Permutation parents = random_permutation(rng_, elite_size);
            for (std::size_t task = 0; task < keys.size(); ++task)
                keys[task] =
                    std::midpoint(elite_[parents[0]].times[task], elite_[parents[1]].times[task]);
        }
        constexpr double most_mutation = 0.15;  // of the whole span of time
        const auto [first, last] = std::ranges::minmax(keys);
        const double noise = (last - first) * (is_filling ? 1 : most_mutation * uniform(rng_));
        for (double& key : keys) key += noise * uniform(rng_);
        begin_trial(keys);
    }

    const Constrained& model_;
    Sense sense_;
    std::shared_ptr<const Schedule> schedule_;
    const std::vector<Schedule::Task>& tasks_ = schedule_->tasks;
    Indices weighted_;  ///< the tasks whose times cost
    std::vector<double> due_;
    std::vector<Shift> shifts_;

    Rng rng_;
    Sequencing now_{*schedule_};
    /// By `pair_number`, the step from which that order may come back.
    std::vector<std::vector<std::uint64_t>> tabu_;
    Values values_ = model_.values_of(Bits(model_.bit_count()));
    std::vector<Watched> watched_;
    Timetable trial_;               ///< the best of this trial
    std::vector<Timetable> elite_;  ///< the best first
    Merit best_;
    Indices unreported_;  ///< the sequence of the best, until the listener has heard of it
    Work work_ = 0;
    Work work_at_gain_ = 0;
    std::uint64_t steps_ = 0;
    std::uint64_t patience_ = 10'000;  ///< of a trial, in passes over the tasks
    std::size_t idle_trials_ = 0;
    bool is_stuck_ = false;
};

}  // namespace
}  // namespace qals::scheduling

qals::MakeWorker qals::schedule_search(const Constrained& model, Sense sense, Schedule schedule) {
    return
        [&model, sense, shared = std::make_shared<const Schedule>(std::move(schedule))](Seat seat) {
            return std::make_unique<scheduling::ScheduleSearch>(model, sense, shared, seat.seed);
        };
}
