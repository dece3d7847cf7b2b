// Finds the bounds that a model leaves to its rows.

#include <cmath>

#include "base/error.hpp"
#include "model/interval.hpp"

namespace qals {
namespace {

/// So that every value, and the difference of two, is a double.
constexpr double largest_value = 0x1p52;
/// So that a product of values is the sum of two doubles.
constexpr double largest_product = 0x1p104;

bool is_open(double bound) { return std::abs(bound) > largest_value; }

/// The bound that `side` x (the row's sum) <= `side` x `limit` puts on a variable that stands alone
/// or squared. Returns whether it closed one.
bool close_by(Constrained& model, const Constraint& row, double limit, double side) {
    const auto least_of = [&](std::size_t k) {
        return (interval_of(model.sides[k], model.domains) * Interval{side, side}).least;
    };
    if (std::isinf(limit)) return false;
    double room = side * limit + model.tolerance(row, limit);
    std::size_t open_terms = 0;
    std::vector<double> least(row.end - row.begin);
    for (std::size_t k = row.begin; k < row.end; ++k) {
        const double term = least[k - row.begin] = least_of(k);
        open_terms += std::isinf(term) ? 1 : 0;
        room -= std::isinf(term) ? 0 : term;
    }
    bool closed = false;
    const auto close = [&closed](double& bound, double value) {
        if (!is_open(bound) || is_open(value)) return;
        bound = value;
        closed = true;
    };
    for (std::size_t k = row.begin; k < row.end; ++k) {
        const auto [factors, weight] = model.sides[k];
        const double own = least[k - row.begin];
        const bool alone = factors.size() == 1 && weight != 0;
        const bool squared = factors.size() == 2 && factors[0] == factors[1] && side * weight > 0;
        if (!(alone || squared) || open_terms > (std::isinf(own) ? 1U : 0U)) continue;
        double most = (std::isinf(own) ? room : room + own) / std::abs(weight);
        if (squared) most = std::sqrt(std::max(most, 0.0));
        most = std::floor(most + 1e-12 * std::abs(most));
        // A row that leaves no value stays broken, and the search will say so.
        Domain& domain = model.domains[factors[0]];
        if (side * weight > 0) close(domain.upper, std::max(most, domain.lower));
        if (side * weight < 0 || squared) close(domain.lower, std::min(-most, domain.upper));
    }
    return closed;
}

bool is_open(const Domain& domain) { return is_open(domain.lower) || is_open(domain.upper); }

}  // namespace

void close_domains(Constrained& model, const Labels& labels) {
    const auto name = [&](std::size_t i) {
        return "'" + (labels.empty() ? std::to_string(i) : plain_text(labels[i])) + "'";
    };
    const auto first_open = [&] {
        return std::ranges::find_if(model.domains, [](const Domain& one) { return is_open(one); });
    };
    // Passes run both ways, so that a chain of rows closes in one whichever way it is listed.
    for (bool closed = true, backwards = false; closed && first_open() != model.domains.end();
         backwards = !backwards) {
        closed = false;
        for (std::size_t r = 0; r < model.rows.size(); ++r) {
            const Constraint& row = model.rows[backwards ? model.rows.size() - 1 - r : r];
            if (!row.is_hard()) continue;
            closed = close_by(model, row, row.upper, 1) || closed;
            closed = close_by(model, row, row.lower, -1) || closed;
        }
    }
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
