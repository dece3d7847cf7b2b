#include "model/taming.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "model/round_trip.hpp"
#include "model/tiers.hpp"

namespace qals {
namespace {

double power_of_two_above(double size) { return std::ldexp(2.0, std::ilogb(size)); }

/// Calls `visit(first, second, weight)` for every weight. A linear one names its variable twice.
template <class Model, class Visit>
void each_weight(Model& model, const Visit& visit) {
    for (Variable i = 0; i < model.size(); ++i) visit(i, i, model.linear[i]);
    for (auto& term : model.terms) visit(term.first, term.second, term.weight);
}

/// A weight that outweighs all else at its variables has its way in every optimum, and still does
/// if it is cut down to twice the rest. Unlike tiers, that needs no unit shared with its like.
class Caps {
public:
    explicit Caps(const Quadratic& model) {
        double largest = 0;
        each_weight(model, [&](Variable, Variable, double weight) {
            largest = std::max(largest, std::abs(weight));
            if (weight != 0) smallest_ = std::min(smallest_, std::abs(weight));
        });
        if (largest <= Tiers::harmless_range * smallest_) return;
        loads_.resize(model.size());
        each_weight(model, [&](Variable i, Variable j, double weight) {
            loads_[i].add(std::abs(weight));
            if (j != i) loads_[j].add(std::abs(weight));
        });
        each_weight(model, [&](Variable i, Variable j, double weight) {
            bind_ = bind_ || capped(i, j, weight) != weight;
        });
    }

    [[nodiscard]] bool bind() const { return bind_; }
    [[nodiscard]] double capped(Variable i, Variable j, double weight) const {
        const double size = std::abs(weight);
        if (size != loads_[i].largest || size != loads_[j].largest) return weight;
        const double rest = std::max(loads_[i].rest + loads_[j].rest, smallest_);
        if (size <= Tiers::harmless_range * rest) return weight;
        return std::copysign(power_of_two_above(2 * rest), weight);
    }

private:
    struct Load {
        double largest = 0;
        double rest = 0;

        void add(double size) {
            rest += std::min(size, largest);
            largest = std::max(size, largest);
        }
    };

    std::vector<Load> loads_;
    double smallest_ = std::numeric_limits<double>::infinity();
    bool bind_ = false;
};

Tiers tiers_of(const Table& table, std::size_t most_terms, double leverage) {
    const auto each = [&](const auto& visit) {
        for (const double cell : table.cells()) {
            if (cell != Tsp::no_road) visit(cell);
        }
    };
    return {each, static_cast<double>(most_terms), leverage};
}

/// The largest entry in units of the table's grid, or of a fine enough one if it has none.
double leverage_of(const Table& table) {
    constexpr double most = 0x1p20;  // real entries count to six digits
    double largest = 0;
    double unit = 0;
    for (const double cell : table.cells()) {
        largest = std::max(largest, std::abs(cell));
        unit = common_divisor(unit, std::abs(cell));
        if (largest > most * unit) return most;
    }
    return unit == 0 ? 1 : largest / unit;
}

std::optional<Table> tamed_factor(const Table& table, const Table& other) {
    const std::size_t pairs = table.cells().size();
    // Finding the grid is slow, and leverage can only take gaps away.
    if (!tiers_of(table, pairs, 1).has_gaps()) return std::nullopt;
    const Tiers tiers = tiers_of(table, pairs, leverage_of(other));
    if (!tiers.has_gaps()) return std::nullopt;
    return table.transformed([&](double cell) { return tiers.closed(cell); });
}

}  // namespace

std::optional<Quadratic> tamed(const Quadratic& input) {
    const auto each = [&](const auto& visit) {
        each_weight(input, [&](Variable, Variable, double weight) { visit(weight); });
    };
    const Tiers tiers(each, static_cast<double>(input.size() + input.terms.size()));
    std::optional<Quadratic> model;
    if (tiers.has_gaps()) {
        model = input;
        each_weight(*model,
                    [&](Variable, Variable, double& weight) { weight = tiers.closed(weight); });
    }
    const Caps caps(model ? *model : input);
    if (caps.bind()) {
        if (!model) model = input;
        each_weight(*model, [&](Variable i, Variable j, double& weight) {
            weight = caps.capped(i, j, weight);
        });
    }
    return model;
}

TamedTsp::TamedTsp(const Tsp& given, bool closed) : given_(given) {
    if (closed && given.ends.open) changed_ = round_trip_of(given);
    if (!closed && !given.distance.has_table()) return;
    const Table& table = get().distance;
    const std::vector<double>& cells = table.cells();
    const Tiers tiers = tiers_of(table, table.size(), 1);
    if (std::ranges::find(cells, Tsp::no_road) != cells.end()) {
        double longest = 0;
        for (const double cell : cells) {
            if (cell != Tsp::no_road) longest = std::max(longest, std::abs(tiers.closed(cell)));
        }
        // More than any two tours' roads can differ, while a tour of them all stays finite.
        const double sway = 2 * static_cast<double>(table.size()) * longest;
        constexpr double most = 0x1p1006;  // leaves room for 2^17 legs
        missing_ = longest == 0 ? 1 : std::min(power_of_two_above(sway), most);
    } else if (!tiers.has_gaps()) {
        return;
    }
    const auto tame = [&](double cell) {
        return cell == Tsp::no_road ? missing_ : tiers.closed(cell);
    };
    changed_ = Tsp{table.transformed(tame), {}, get().ends};
}

std::optional<Qap> tamed(const Qap& qap) {
    std::optional<Table> flow = tamed_factor(qap.flow, qap.distance);
    std::optional<Table> distance = tamed_factor(qap.distance, qap.flow);
    if (!flow && !distance) return std::nullopt;
    return Qap{std::move(flow).value_or(qap.flow), std::move(distance).value_or(qap.distance)};
}

}  // namespace qals
