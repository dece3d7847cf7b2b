// The dual simplex method on a linear program of up to a few thousand rows, with a dense inverse,
// steepest-edge pricing and the long-step ratio test. Each row has a column for its activity, and
// every column has two bounds, so any basis can be made dual feasible. It only guides the search,
// so rounding may cost time but never an answer.

#pragma once

#include <algorithm>
#include <cmath>
#include <cstring>

#include "base/random.hpp"
#include "rows/indexed_program.hpp"

namespace qals::constrained {

class Simplex {
public:
    enum class Status : std::uint8_t { under_way, optimal, infeasible };

    /// The costs are perturbed a little, which breaks ties.
    Simplex(const Program& program, Rng& rng)
        : program_(program),
          values_(program.size() + rows_),
          reduced_costs_(values_.size()),
          is_basic_(values_.size()),
          inverse_(rows_ * stride_),
          norms_(rows_, 1),
          pending_(rows_),
          pivot_row_(values_.size()) {
        for (Variable i = 0; i < program.size(); ++i) bounds_.push_back(program.interval(i));
        for (std::size_t r = 0; r < rows_; ++r) {
            const Row& row = program.rows[r];
            double largest = 0;
            for (const Entry& entry : row.entries)
                largest = std::max(largest, std::abs(entry.weight));
            const Interval reach = program.interval(row);
            row_scales_.push_back(1 / largest);
            bounds_.push_back({std::min(std::max(row.lower, reach.least), row.upper) / largest,
                               std::max(std::min(row.upper, reach.most), row.lower) / largest});
            basis_.push_back(static_cast<Variable>(program.size() + r));
            is_basic_[basis_.back()] = 1;
            inverse_[r * stride_ + r] = -1;
        }
        double mean_cost = 0;
        for (const double cost : program.costs) mean_cost += std::abs(cost);
        mean_cost = mean_cost > 0 ? mean_cost / static_cast<double>(program.size()) : 1;
        dual_tolerance_ = 1e-8 * mean_cost;
        for (Variable i = 0; i < program.size(); ++i) {
            const double size = std::abs(program.costs[i]) + 1e-2 * mean_cost;
            reduced_costs_[i] = program.costs[i] + 1e-5 * size * (uniform(rng) - 0.5);
            set_bounds(i, bounds_[i]);
        }
        work += 10 * (columns_.total() + values_.size()) + inverse_.size() / 2;
    }

    /// Pivots once, unless the relaxation is solved.
    Status pivot() {
        catch_up();
        std::size_t worst = rows_;
        double steepest = 0;
        for (std::size_t r = 0; r < rows_; ++r) {
            const double amount = excess(basis_[r]);
            if (std::abs(amount) <= primal_tolerance || amount * amount <= steepest * norms_[r])
                continue;
            steepest = amount * amount / norms_[r];
            worst = r;
        }
        work += 20 + 2 * rows_;
        if (worst == rows_) return Status::optimal;

        const Variable leaving = basis_[worst];
        const double amount = excess(leaving);
        compute_pivot_row(worst);
        const Variable entering = choose_entering(amount);
        if (entering == none) return Status::infeasible;

        // A reduced cost that rounding has left on the wrong side of zero counts as zero.
        const double ratio = reduced_costs_[entering] / pivot_row_[entering];
        const double step = ratio * amount > 0 ? ratio : 0;
        for (std::size_t j = 0; j < values_.size(); ++j) reduced_costs_[j] -= step * pivot_row_[j];
        reduced_costs_[entering] = 0;
        // The columns whose breakpoints were passed go to their other bounds.
        for (const Breakpoint& passed : breakpoints_) {
            const Interval& bounds = bounds_[passed.column];
            shift_nonbasic(passed.column,
                           values_[passed.column] == bounds.least ? bounds.most : bounds.least);
        }
        replace(worst, entering);
        shift_nonbasic(leaving, amount > 0 ? bounds_[leaving].most : bounds_[leaving].least);
        return Status::under_way;
    }

    void set_bounds(Variable i, Interval bounds) {
        bounds_[i] = bounds;
        if (is_basic_[i] == 0)
            shift_nonbasic(i, reduced_costs_[i] >= 0 ? bounds.least : bounds.most);
    }

    [[nodiscard]] Interval bounds(Variable i) const { return bounds_[i]; }
    [[nodiscard]] double value(Variable i) const { return values_[i]; }
    [[nodiscard]] double reduced_cost(Variable i) const { return reduced_costs_[i]; }
    /// A lower bound, after any pivot.
    [[nodiscard]] double objective() const { return objective_; }

    Work work = 0;

    void transfer(Archive& archive) {
        archive(bounds_, values_, reduced_costs_, basis_, is_basic_, inverse_, norms_, pending_,
                objective_, work);
        Archive::require(values_.size() == pivot_row_.size() && basis_.size() == rows_);
    }

private:
    static constexpr double primal_tolerance = 1e-6;
    static constexpr double smallest_pivot = 1e-6;
    static constexpr double negligible = 1e-11;

    /// `row` -= `factor` x `other`, and the squared norm of the result. `size` is a multiple of 4.
    static double subtract_row(double* row, const double* other, double factor, std::size_t size) {
        using Pair = double __attribute__((vector_size(16)));
        std::array<Pair, 2> sums{};
        for (std::size_t k = 0; k < size; k += 4) {
            for (std::size_t half = 0; half < 2; ++half) {
                Pair mine;
                Pair theirs;
                std::memcpy(&mine, row + k + 2 * half, sizeof mine);
                std::memcpy(&theirs, other + k + 2 * half, sizeof theirs);
                mine -= factor * theirs;
                sums[half] += mine * mine;
                std::memcpy(row + k + 2 * half, &mine, sizeof mine);
            }
        }
        return sums[0][0] + sums[0][1] + sums[1][0] + sums[1][1];
    }

    struct Breakpoint {
        double ratio;
        Variable column;
    };

    template <class Visit>
    void for_each_entry(Variable column, const Visit& visit) const {
        if (column >= program_.size())
            return visit(static_cast<Variable>(column - program_.size()), -1.0);
        for (const auto& [r, weight] : columns_[column]) visit(r, weight * row_scales_[r]);
    }

    void shift_nonbasic(Variable column, double to) {
        const double by = to - std::exchange(values_[column], to);
        if (by == 0) return;
        objective_ += by * reduced_costs_[column];
        for_each_entry(column, [&](Variable r, double weight) { pending_[r] += by * weight; });
    }

    void catch_up() {
        scratch_.clear();
        for (Variable r = 0; r < rows_; ++r) {
            if (pending_[r] != 0) scratch_.push_back({r, std::exchange(pending_[r], 0)});
        }
        for (std::size_t k = 0; k < rows_ && !scratch_.empty(); ++k) {
            double sum = 0;
            for (const auto& [r, shift] : scratch_) sum += inverse_[k * stride_ + r] * shift;
            values_[basis_[k]] -= sum;
        }
        work += rows_ * (1 + scratch_.size());
    }

    [[nodiscard]] double excess(Variable column) const {
        const double value = values_[column];
        return value - std::min(std::max(value, bounds_[column].least), bounds_[column].most);
    }

    void compute_pivot_row(std::size_t r) {
        std::ranges::fill(pivot_row_, 0);
        for (std::size_t k = 0; k < rows_; ++k) {
            const double factor = inverse_[r * stride_ + k];
            if (std::abs(factor) < negligible) continue;
            const std::vector<Entry>& entries = program_.rows[k].entries;
            const double scaled = factor * row_scales_[k];
            for (const auto& [i, weight] : entries) pivot_row_[i] += scaled * weight;
            pivot_row_[program_.size() + k] = -factor;
            work += entries.size() * 2 / 3;
        }
        work += 3 * values_.size();
    }

    /// The long-step ratio test. Leaves the breakpoints that it passed in `breakpoints_`.
    Variable choose_entering(double excess) {
        breakpoints_.clear();
        for (Variable j = 0; j < values_.size(); ++j) {
            const double size = std::abs(pivot_row_[j]);
            if (size < smallest_pivot || is_basic_[j] != 0 || bounds_[j].least == bounds_[j].most)
                continue;
            const double direction = values_[j] == bounds_[j].least ? 1 : -1;
            if (direction * pivot_row_[j] * excess <= 0) continue;
            // The addend favours a large pivot among near ties, which keeps the inverse accurate.
            const double room = std::max(direction * reduced_costs_[j], 0.0) + dual_tolerance_;
            breakpoints_.push_back({room / size, j});
        }
        const auto is_later = [](const Breakpoint& a, const Breakpoint& b) {
            return a.ratio != b.ratio ? a.ratio > b.ratio : a.column > b.column;
        };
        std::ranges::make_heap(breakpoints_, is_later);
        work += 10 * breakpoints_.size();
        double left = std::abs(excess);
        for (auto end = breakpoints_.end(); end != breakpoints_.begin();) {
            std::pop_heap(breakpoints_.begin(), end--, is_later);
            const Variable j = end->column;
            left -= std::abs(pivot_row_[j]) * (bounds_[j].most - bounds_[j].least);
            if (left > primal_tolerance) continue;
            breakpoints_.erase(breakpoints_.begin(), end + 1);
            return j;
        }
        return none;
    }

    void replace(std::size_t r, Variable entering) {
        scratch_.clear();
        for_each_entry(entering,
                       [&](Variable k, double weight) { scratch_.push_back({k, weight}); });
        double* const pivot = &inverse_[r * stride_];
        for (std::size_t k = 0; k < rows_; ++k) pivot[k] /= pivot_row_[entering];
        norms_[r] /= pivot_row_[entering] * pivot_row_[entering];
        for (std::size_t other = 0; other < rows_; ++other) {
            double* const row = &inverse_[other * stride_];
            double factor = 0;
            for (const auto& [k, weight] : scratch_) factor += row[k] * weight;
            if (other == r || std::abs(factor) < negligible) continue;
            norms_[other] = subtract_row(row, pivot, factor, stride_);
            work += rows_ / 4;
        }
        work += rows_ * (1 + scratch_.size());
        is_basic_[std::exchange(basis_[r], entering)] = 0;
        is_basic_[entering] = 1;
    }

    const Program& program_;
    std::size_t rows_ = program_.rows.size();
    std::size_t stride_ = (rows_ + 3) / 4 * 4;  ///< of the inverse, padded for vectors
    Lists<Entry> columns_ = columns_of(program_);
    std::vector<double> row_scales_;
    double dual_tolerance_ = 0;

    std::vector<Interval> bounds_;
    std::vector<double> values_;
    std::vector<double> reduced_costs_;
    Indices basis_;
    Bits is_basic_;
    std::vector<double> inverse_;
    std::vector<double> norms_;    ///< squared, of the inverse's rows: the steepest edge
    std::vector<double> pending_;  ///< by row: shifts that the basic values have yet to answer
    double objective_ = 0;

    std::vector<double> pivot_row_;
    std::vector<Breakpoint> breakpoints_;
    std::vector<Entry> scratch_;
};

}  // namespace qals::constrained
