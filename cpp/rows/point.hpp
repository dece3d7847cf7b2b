#pragma once

#include <algorithm>

#include "rows/indexed_program.hpp"

namespace qals::constrained {

/// Values of a program's variables, and how good they are.
struct Finding {
    Values values;
    double violation = unbounded;  ///< of the hard rows
    double objective = unbounded;

    [[nodiscard]] bool is_feasible() const { return violation == 0; }
    [[nodiscard]] bool beats(const Finding& other, double margin) const {
        // Violations that differ only by rounding leave the word to the objective and the soft
        // rows.
        const bool is_tie = violation == other.violation ||
                            std::abs(violation - other.violation) <
                                rounding_noise * std::min(violation, other.violation);
        return is_tie ? objective < other.objective - margin : violation < other.violation;
    }
    void transfer(Archive& archive) { archive(values, violation, objective); }
};

/// What a row charges for its activity's distance d from [from, to]: `linear` d + `square` d^2.
struct Price {
    double from = 0;
    double to = 0;
    double linear = 0;
    double square = 0;

    [[nodiscard]] double at(double activity) const {
        const double distance = std::max(std::max(from - activity, activity - to), 0.0);
        return distance * (linear + square * distance);
    }
};

struct Totals {
    double objective = 0;     ///< with the soft rows
    double penalty = 0;       ///< what the hard rows charge
    std::int64_t broken = 0;  ///< hard rows
};

/// Where a walk stands, with every field and activity kept up to date. Moves are first tried, and
/// then committed or undone. A trial leaves the fields alone, so it costs only its columns.
class Point {
public:
    struct Step {
        Variable column;
        double by;
    };
    /// A row that the trial has touched, as it was before.
    struct Touch {
        Variable row;
        double activity;
        double charge;
    };

    explicit Point(const IndexedProgram& indexed);

    /// A row with reals holds at `values` if it does so within its tolerance, as in the answer of a
    /// MIP solver. The point's own steps must meet it up to rounding.
    void jump(const Values& values);
    /// The totals after one more step.
    [[nodiscard]] Totals probe(Variable i, double by);
    void try_step(Variable i, double by);
    void undo() { undo_to({0, 0, settled_}); }
    /// How far a trial has gone, so that the rest of it can be undone.
    struct Mark {
        std::size_t steps;
        std::size_t touches;
        Totals totals;
    };
    [[nodiscard]] Mark mark() const { return {steps_.size(), touches_.size(), totals_}; }
    void undo_to(const Mark& mark);
    void commit();

    /// Only between trials.
    void set_price(Variable row, const Price& price);

    [[nodiscard]] double operator[](Variable column) const { return values_[column]; }
    [[nodiscard]] Values values() const {
        return {values_.begin(), values_.begin() + static_cast<std::ptrdiff_t>(indexed_.size())};
    }
    [[nodiscard]] const Totals& totals() const { return totals_; }
    /// As of the last commit.
    [[nodiscard]] const Totals& settled() const { return settled_; }
    /// The change of objective and penalty since the last commit.
    [[nodiscard]] double rise(const Totals& after) const {
        return after.objective - settled_.objective + (after.penalty - settled_.penalty);
    }
    [[nodiscard]] double field(Variable i) const { return fields_[i]; }
    /// The mean slope of the objective over a step, without the soft rows and the kept products.
    [[nodiscard]] double slope(Variable i, double by);
    /// Of a product column, by a factor that is no spin.
    [[nodiscard]] double derivative(Variable product, Variable factor) const;
    [[nodiscard]] double activity(Variable row) const { return rows_[row].activity; }
    [[nodiscard]] const Price& price(Variable row) const { return rows_[row].price; }
    [[nodiscard]] double charge(Variable row) const { return rows_[row].charge; }
    /// How far a hard row's activity lies above its bounds, or if negative, below.
    [[nodiscard]] double excess(Variable row) const {
        const RowState& state = rows_[row];
        return state.activity - std::min(std::max(state.activity, state.lower), state.upper);
    }
    /// By how much a hard row may miss its bounds and still hold.
    [[nodiscard]] double leeway(Variable row) const {
        const Row& stated = indexed_.row(row);
        if (!stated.has_reals || !stated.is_hard()) return 0;
        return std::isinf(stated.upper) ? stated.lower - rows_[row].lower
                                        : rows_[row].upper - stated.upper;
    }
    /// Like `excess`, for any row, and from the bounds themselves.
    [[nodiscard]] double overshoot(Variable row) const {
        return indexed_.row(row).overshoot(activity(row));
    }
    [[nodiscard]] const std::vector<Step>& steps() const { return steps_; }
    [[nodiscard]] const std::vector<Touch>& touches() const { return touches_; }
    [[nodiscard]] bool is_tried(Variable i) const {
        return std::ranges::find(steps_, i, &Step::column) != steps_.end();
    }

    /// The same for every order of the trial's steps, so that a move is listed once. Reals do not
    /// count.
    [[nodiscard]] std::uint64_t digest() const;

    /// The best point that was noted since the last jump.
    [[nodiscard]] const Finding& record() const { return record_; }
    [[nodiscard]] bool is_record(const Totals& totals) const {
        return totals.broken == 0 && totals.objective < record_to_beat_;
    }
    /// Notes the present point, trial included, if it is feasible.
    void note() {
        if (is_record(totals_)) keep(0);
    }
    /// Notes it even if it is not. That reads every row. Only between trials, and often, since it
    /// also clears away the drift that steps of reals leave.
    void note_violation();

    /// Nominal nanoseconds spent so far. Callers add their own.
    Work work = 0;

    void transfer(Archive& archive);

private:
    struct RowState {
        double activity = 0;
        double charge = 0;
        double lower = -unbounded;  ///< a soft row has no bounds here, only a price
        double upper = unbounded;
        Price price;

        [[nodiscard]] int is_broken_at(double at) const { return (at < lower) | (at > upper); }
    };

    void recompute(bool is_lenient);
    void clear_drift();
    void shift_column(Variable column, double by);
    void set_column(Variable column, double value);

    void add_to_fields(Variable i, double by);
    void mark_changed(Variable i);
    void keep(double violation);

    const IndexedProgram& indexed_;
    Values values_;  ///< of every column
    std::vector<double> fields_;
    std::vector<RowState> rows_;
    Totals totals_;
    Totals settled_;
    std::vector<Step> steps_;
    std::vector<Touch> touches_;
    Values origins_;  ///< of the steps, if there are reals, which subtraction would not restore
    Work recompute_at_ = 0;
    double checked_objective_ = unbounded;  ///< of the last record that was worked out anew

    Finding record_;
    double record_to_beat_ = unbounded;
    Indices changed_;  ///< since the record, so that a new one costs no whole copy
    Bits is_changed_;
};

}  // namespace qals::constrained
