#pragma once

// Whether a row holds, and what it implies for its variables. Scoring, presolve and proofs all
// ask here, so they cannot disagree.
//
// The terms are added without rounding. But a weight such as 0.1 was already rounded when it was
// read, and beside a value of 10^12 that can matter more than any tolerance. So a row holds if it
// does so either with its doubles or with the decimals that they were read from.

#include <optional>
#include <set>

#include "base/exact_sum.hpp"
#include "base/lists.hpp"
#include "model/constrained.hpp"

namespace qals {

/// How far one side of a row is from breaking, when each term is as far from that as it can be.
class Headroom {
public:
    /// `side` is 1 for an upper `bound` and -1 for a lower, which must be finite. `each_term(add)`
    /// calls `add(weight, range)` for every term, with the range of what the weight multiplies.
    template <class EachTerm>
    Headroom(double side, double bound, double tolerance, const EachTerm& each_term) : side_(side) {
        Sums sums;
        sums.add(-side * bound, 1);
        each_term([&](double weight, Interval range) {
            const double value = range.end_for_least(side * weight);
            if (weight == 0 || value == 0) return;
            if (std::isinf(value)) {
                ++endless_terms_;
            } else {
                sums.add(side * weight, value);
            }
        });
        excess_ = sums.exact.value().to_double();
        room_ = tolerance + std::max(-sums.as_decimals, 0.0) + sums.doubt - excess_;
    }

    /// By how much the bound is missed at least, or 0 if the row may hold.
    [[nodiscard]] double violation() const {
        return endless_terms_ == 0 && room_ < 0 ? excess_ : 0;
    }

    /// What the row leaves to one of its terms' `range`, rounded outwards. If `whole`, the term
    /// takes only whole numbers.
    [[nodiscard]] Interval implied(double weight, Interval range, bool whole = true) const {
        const double from = range.end_for_least(side_ * weight);
        if (weight == 0 || endless_terms_ > (std::isinf(from) ? 1U : 0U))
            return {-unbounded, unbounded};
        const double start = std::isinf(from) ? 0 : from;
        const double reach = room_ / std::abs(weight) * (1 + std::copysign(few_roundings, room_));
        const double steps = whole ? std::floor(reach) : reach + few_roundings * std::abs(start);
        return side_ * weight > 0 ? Interval{-unbounded, start + steps}
                                  : Interval{start - steps, unbounded};
    }

private:
    struct Sums {
        ExactSum exact;
        double as_decimals = 0;  ///< what the decimals would add to `exact`
        double doubt = 0;        ///< the most by which that may be off

        void add(double weight, double value) {
            exact.add_product(weight, value);
            if (is_whole(weight)) return;
            // A long decimal, such as a third, is only known to lie within a unit in the last
            // place.
            constexpr double last_place = 0x1p-52;
            const std::optional<double> error = decimal_error(weight);
            const double change = error.value_or(0) * value;
            as_decimals += change;
            doubt += error ? few_roundings * (std::abs(change) + std::abs(as_decimals))
                           : last_place * std::abs(weight * value);
        }
    };

    double side_;
    double excess_ = 0;
    double room_ = 0;
    std::size_t endless_terms_ = 0;
};

/// The work queue of bound propagation. It gives every row once, and after that
/// only rows with a variable that has changed. It sweeps forwards and backwards in turn.
class RowQueue {
public:
    RowQueue(std::size_t rows, Lists<Variable> rows_of_variables)
        : rows_(rows), rows_of_(std::move(rows_of_variables)) {}

    std::optional<Variable> next() {
        if (given_once_ < rows_) return last_ = given_once_++;
        if (waiting_.empty()) return std::nullopt;
        auto place = forwards_ ? waiting_.upper_bound(last_) : waiting_.lower_bound(last_);
        if (place == (forwards_ ? waiting_.end() : waiting_.begin())) forwards_ = !forwards_;
        return last_ = waiting_.extract(forwards_ ? place : --place).value();
    }

    void wake_row(Variable row) {
        if (row < given_once_) waiting_.insert(row);
    }
    void wake_rows_of(Variable variable) {
        for (const Variable row : rows_of_[variable]) wake_row(row);
    }

private:
    std::size_t rows_;
    Lists<Variable> rows_of_;
    std::set<Variable> waiting_;
    Variable given_once_ = 0;
    Variable last_ = 0;
    bool forwards_ = true;
};

}  // namespace qals
