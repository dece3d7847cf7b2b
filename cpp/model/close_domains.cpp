// Finds the bounds that a model leaves to its rows, by bound propagation: with all other terms at
// their least, a row says how large one term can be. A bound that is closed once stays as it is,
// since presolve tightens it later. That keeps the work close to linear.

#include <array>
#include <cmath>
#include <utility>

#include "base/error.hpp"
#include "model/headroom.hpp"

namespace qals {
namespace {

/// So that every value, and the difference of two, is a double.
constexpr double largest_value = 0x1p52;
/// So that a product of values is the sum of two doubles.
constexpr double largest_product = 0x1p104;

bool is_open(double bound) { return std::abs(bound) > largest_value; }

bool is_open(const Domain& domain) { return is_open(domain.lower) || is_open(domain.upper); }

/// One side of a row implies little until all but one of its terms have a least. Two cursors rest
/// on the first two that have none, as watched literals do in a SAT solver, so that a long row is
/// read at most three times however often it is woken.
class Watch {
public:
    /// Whether the side has more to say than when this was last asked.
    bool has_news(const Constrained& model, const Constraint& row, double side) {
        const auto has_least = [&](std::size_t k) {
            const auto [factors, weight] = model.sides[k];
            const double end = interval_of(factors, model.domains).end_for_least(side * weight);
            return weight == 0 || !(factors.size() == 1 ? is_open(end) : std::isinf(end));
        };
        first_ = std::max(first_, row.begin);
        while (first_ < row.end && has_least(first_)) ++first_;
        second_ = std::max(second_, first_ + 1);
        while (second_ < row.end && has_least(second_)) ++second_;
        const int open_terms = (first_ < row.end ? 1 : 0) + (second_ < row.end ? 1 : 0);
        return std::exchange(open_terms_, open_terms) != open_terms;
    }

private:
    std::size_t first_ = 0;
    std::size_t second_ = 0;
    int open_terms_ = -1;
};

/// Closes what one side of `row` can, of the variables that stand in it alone or squared.
void close_by(Constrained& model, const Constraint& row, double side, RowQueue& queue) {
    const Headroom headroom = model.headroom(row, side, model.domains);
    for (std::size_t k = row.begin; k < row.end; ++k) {
        const auto [factors, weight] = model.sides[k];
        const bool squared = factors.size() == 2 && factors[0] == factors[1];
        if (factors.size() != 1 && !squared) continue;
        Interval range = headroom.implied(weight, interval_of(factors, model.domains));
        if (squared) {
            range.most = std::floor(std::sqrt(std::max(range.most, 0.0)) * (1 + few_roundings));
            range.least = -range.most;
        }
        Domain& domain = model.domains[factors[0]];
        const auto close = [&, i = factors[0]](double& bound, double value) {
            if (!is_open(bound) || is_open(value)) return;
            bound = value;
            queue.wake_rows_of(i);
        };
        // A row that leaves no value stays broken, and the search will say so.
        close(domain.upper, std::min(std::max(range.most, domain.lower), domain.upper));
        close(domain.lower, std::max(std::min(range.least, domain.upper), domain.lower));
    }
}

void propagate(Constrained& model) {
    Bits has_open_variable(model.rows.size());
    const auto each_open_use = [&](const auto& add) {
        for (Variable r = 0; r < model.rows.size(); ++r) {
            for (std::size_t k = model.rows[r].begin; k < model.rows[r].end; ++k) {
                for (const Variable i : model.sides[k].factors) {
                    if (!is_open(model.domains[i])) continue;
                    add(i, r);
                    has_open_variable[r] = 1;
                }
            }
        }
    };
    RowQueue queue(model.rows.size(), {model.size(), each_open_use});
    std::vector<std::array<Watch, 2>> watches(model.rows.size());
    while (const std::optional<Variable> r = queue.next()) {
        const Constraint& row = model.rows[*r];
        if (!row.is_hard() || has_open_variable[*r] == 0) continue;
        for (const double side : {1, -1}) {
            Watch& watch = watches[*r][side > 0 ? 1 : 0];
            if (!std::isinf(row.bound(side)) && watch.has_news(model, row, side))
                close_by(model, row, side, queue);
        }
    }
}

}  // namespace

void close_domains(Constrained& model, const Labels& labels) {
    const auto name = [&](std::size_t i) { return "'" + plain_text(label_at(labels, i)) + "'"; };
    const auto first_open = [&] {
        return std::ranges::find_if(model.domains, [](const Domain& one) { return is_open(one); });
    };
    if (first_open() != model.domains.end()) propagate(model);
    if (const auto open = first_open(); open != model.domains.end()) {
        throw InputError("the integer " + name(open - model.domains.begin()) + " has no " +
                         (is_open(open->upper) ? "upper" : "lower") +
                         " bound within 2^52, and no row gives it one. State a bound, or use a "
                         "MIP solver such as HiGHS or SCIP");
    }
    for (const Polynomial* polynomial : {&model.objective, &model.sides}) {
        for (std::size_t k = 0; k < polynomial->size(); ++k) {
            const auto factors = (*polynomial)[k].factors;
            double product = 1;
            for (const Variable i : factors) {
                product *= std::max({-model.domains[i].lower, model.domains[i].upper, 1.0});
            }
            if (product <= largest_product) continue;
            throw InputError(
                "a product with " + name(factors[0]) +
                " can exceed 2^104, which cannot be scored exactly. Narrow the bounds");
        }
    }
}

}  // namespace qals
