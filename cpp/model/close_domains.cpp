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

/// So that a product of whole values is the sum of two doubles.
constexpr double largest_product = 0x1p104;

bool is_open(double bound) { return std::abs(bound) > largest_value; }

bool is_open(const Domain& domain) { return is_open(domain.lower) || is_open(domain.upper); }

/// One side of a row implies little until all but one of its terms have a least. Two cursors rest
/// on the first two that have none, as watched literals do in a SAT solver, so that a long row is
/// read at most three times however often it is woken.
class Watch {
public:
    /// Whether the side has more to say than when this was last asked.
    bool has_news(const Constrained& model, const std::vector<Domain>& box, const Constraint& row,
                  double side) {
        const auto has_least = [&](std::size_t k) {
            const auto [factors, weight] = model.sides[k];
            const double end = interval_of(factors, box).end_for_least(side * weight);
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
void close_by(const Constrained& model, std::vector<Domain>& box, const Constraint& row,
              double side, RowQueue& queue) {
    const Headroom headroom = model.headroom(row, side, box);
    for (std::size_t k = row.begin; k < row.end; ++k) {
        const auto [factors, weight] = model.sides[k];
        const bool squared = factors.size() == 2 && factors[0] == factors[1];
        if (factors.size() != 1 && !squared) continue;
        Domain& domain = box[factors[0]];
        Interval range = headroom.implied(weight, interval_of(factors, box), !domain.real);
        if (squared) {
            const double root = std::sqrt(std::max(range.most, 0.0)) * (1 + few_roundings);
            range.most = domain.real ? root : std::floor(root);
            range.least = -range.most;
        }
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

/// Refuses a product whose exact value would fall into too many parts.
void require_exact_product(const Constrained& model, std::span<const Variable> factors,
                           const Labels& labels) {
    double product = 1;
    int reals = 0;
    for (const Variable i : factors) {
        const Domain& domain = model.domains[i];
        product *= std::clamp(std::max(-domain.lower, domain.upper), 1.0, largest_value);
        reals += domain.real ? 1 : 0;
    }
    if (product <= largest_product && reals <= 2) return;
    throw InputError("a product with '" + plain_text(label_at(labels, factors[0])) +
                     (reals > 2 ? "' has more than two real factors. Give a pair of them a "
                                  "variable and a row of its own"
                                : "' can exceed 2^104, which cannot be scored exactly. Narrow "
                                  "the bounds"));
}

}  // namespace

std::vector<Domain> implied_domains(const Constrained& model) {
    std::vector<Domain> box = model.domains;
    if (std::ranges::none_of(box, [](const Domain& one) { return is_open(one); })) return box;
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
            if (!std::isinf(row.bound(side)) && watch.has_news(model, box, row, side))
                close_by(model, box, row, side, queue);
        }
    }
    return box;
}

/// A real keeps its stated bounds: implied ones carry the rows' tolerances, and would draw answers
/// to the very edge of those.
void close_domains(Constrained& model, const Labels& labels) {
    const std::vector<Domain> implied = implied_domains(model);
    for (Variable i = 0; i < model.size(); ++i) {
        Domain& domain = model.domains[i];
        if (domain.real || (domain.lower == implied[i].lower && domain.upper == implied[i].upper))
            continue;
        if (model.stated_domains.empty()) model.stated_domains = model.domains;
        domain = implied[i];
    }
    for (const Polynomial* polynomial : {&model.objective, &model.sides}) {
        for (std::size_t k = 0; k < polynomial->size(); ++k)
            require_exact_product(model, (*polynomial)[k].factors, labels);
    }
    lower_special_sets(model, implied);
    if (!model.stated_domains.empty()) model.stated_domains.resize(model.size());
}

}  // namespace qals
