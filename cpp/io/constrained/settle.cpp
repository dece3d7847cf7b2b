// What every model with rows goes through between its reader and the search.
#include <algorithm>
#include <cmath>

#include "base/error.hpp"
#include "io/constrained/models.hpp"
#include "io/limits.hpp"
#include "model/constrained.hpp"

namespace qals::io {
namespace {

/// A bound on the objective and on every row, given one on each monomial.
template <class Magnitude>
double model_magnitude(const Constrained& model, Magnitude magnitude) {
    double total = 0;
    for (std::size_t k = 0; k < model.objective.size(); ++k) total += magnitude(model.objective[k]);
    for (const Constraint& row : model.rows) {
        double reach = 0;
        for (const double bound : {row.lower, row.upper})
            reach += std::isinf(bound) ? 0 : std::abs(bound);
        for (std::size_t k = row.begin; k < row.end; ++k) reach += magnitude(model.sides[k]);
        total += reach;
        if (!row.is_hard()) total += std::abs(row.weight) * reach * (row.squared ? reach : 1);
    }
    return total;
}

/// The variables that are left of a product by x x = x, or by s s = 1.
void reduce_powers(std::span<const Variable> factors, bool spins, Indices& left) {
    left.clear();
    for (std::size_t k = 0; k < factors.size(); ++k) {
        const auto found = std::ranges::find(left, factors[k]);
        if (found == left.end()) {
            left.push_back(factors[k]);
        } else if (spins) {
            left.erase(found);
        }
        if (left.size() > 2 + factors.size() - k) return;  // too many to cancel
    }
}

/// The same function as a QUBO, if there is one.
std::optional<Quadratic> as_quadratic(const Constrained& model) {
    const bool spins = model.size() > 0 && model.domains[0].spin;
    const auto is_alike = [&](const Domain& one) {
        return spins ? one.spin : one.lower == 0 && one.upper == 1 && !one.real;
    };
    if (!model.rows.empty() || !std::ranges::all_of(model.domains, is_alike)) return std::nullopt;
    Quadratic plain;
    plain.form = spins ? Quadratic::Form::spin : Quadratic::Form::binary;
    plain.linear.resize(model.size());
    Indices left;
    for (std::size_t k = 0; k < model.objective.size(); ++k) {
        const auto [factors, weight] = model.objective[k];
        if (weight == 0) continue;
        reduce_powers(factors, spins, left);
        if (left.size() > 2) return std::nullopt;
        if (left.size() == 2) {
            plain.terms.push_back({left[0], left[1], weight});
            continue;
        }
        double& sum = left.empty() ? plain.offset : plain.linear[left[0]];
        if (!adds_exactly(sum, weight)) return std::nullopt;
        sum += weight;
    }
    return plain;
}

}  // namespace

void settle_model(const std::string& name, ParsedProblem& reading, std::optional<Kind> kind) {
    auto& model = std::get<Constrained>(reading.data);
    // Bounds cannot be worked out from weights that are not finite.
    check_magnitude(name, model_magnitude(model, [](Monomial m) { return std::abs(m.weight); }));
    try {
        close_domains(model, reading.labels);
    } catch (const InputError& error) {
        throw InputError(name + ": " + error.what() + ".");
    }
    const auto magnitude = [&](Monomial term) {
        double product = std::abs(term.weight);
        for (const Variable i : term.factors)
            product *= std::min(std::max(-model.domains[i].lower, model.domains[i].upper),
                                solver_infinity);
        return product;
    };
    check_magnitude(name, model_magnitude(model, magnitude));
    if (kind == Kind::constrained) return;
    if (auto plain = as_quadratic(model)) reading.data = std::move(*plain);
}

}  // namespace qals::io
