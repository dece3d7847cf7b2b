// Two ways to shrink vast weights without moving an optimum. `Tiers` sees a sum as a lexicographic
// objective, and closes the gaps between its levels. `Caps` cuts down a lone weight that decides
// its variables anyway, as a MIP presolver tightens a big-M coefficient.

#include "model/taming.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <utility>
#include <vector>

#include "base/numbers.hpp"

namespace qals {
namespace {

/// Weights fall into tiers if those of each are multiples of a unit that outweighs all lower
/// tiers together. Sums then compare tier by tier, however far apart the tiers are, and so the
/// gaps can be closed without changing the order of any two sums.
class Tiers {
public:
    /// Weights that are all within this factor of each other trouble no search.
    static constexpr double harmless_range = 0x1p24;

    /// `each(visit)` calls `visit` with every finite weight. A sum has at most `most_terms` of
    /// them. If each is multiplied by something, `leverage` is the largest such factor over the
    /// unit of all.
    template <class Each>
    Tiers(const Each& each, double most_terms, double leverage = 1)
        : most_terms_(most_terms), leverage_(leverage) {
        each([this](double weight) { octaves_[octave_of(weight)].count(std::abs(weight)); });
        if (!has_wide_gap()) return;
        each([this](double weight) { octaves_[octave_of(weight)].divide(std::abs(weight)); });
        close_gaps(separate());
    }

    [[nodiscard]] bool has_gaps() const { return has_gaps_; }
    /// What stands for `weight` once the gaps are closed. Nothing is rounded.
    [[nodiscard]] double closed(double weight) const {
        if (!has_gaps_) return weight;
        const Tier& octave = octaves_[octave_of(weight)];
        return std::ldexp(weight, octave.shift) / octave.divisor;
    }

private:
    struct Tier {
        double sum = 0;
        double largest = 0;
        double unit = 0;
        std::size_t end = 0;  ///< just past its last octave
        int shift = 0;
        double divisor = 1;

        void count(double size) {
            sum += size;
            largest = std::max(largest, size);
        }

        void divide(double size) {
            // Real weights soon come down to the octave's last bit, which divides all the others.
            if (unit == 0 || unit > largest * 0x1p-52) unit = common_divisor(unit, size);
        }
    };

    /// Weights of one binary exponent make an octave.
    static std::size_t octave_of(double weight) {
        return std::bit_cast<std::uint64_t>(weight) >> 52 & 0x7FF;
    }
    /// More than weights of this sum and this maximum can make two sums differ.
    [[nodiscard]] double sway(double sum, double largest) const {
        return 3 * leverage_ * std::min(sum, most_terms_ * largest);
    }

    [[nodiscard]] bool has_wide_gap() const {
        constexpr double worth_closing =
            256;  // a narrower gap costs a search under 8 of its 53 bits
        Tier below;
        double least = 0;
        bool wide = false;
        for (const Tier& octave : octaves_) {
            if (octave.sum == 0) continue;
            if (least == 0) least = octave.largest;
            wide = wide || (below.sum > 0 &&
                            octave.largest > worth_closing * sway(below.sum, below.largest));
            below.sum += octave.sum;
            below.largest = octave.largest;
        }
        return wide && below.largest > harmless_range * least;
    }

    /// Each octave starts a tier, and joins those below for as long as its unit does not outweigh
    /// them. A tier's `sum` includes all lower tiers.
    [[nodiscard]] std::vector<Tier> separate() const {
        std::vector<Tier> tiers;
        for (std::size_t k = 0; k < octaves_.size(); ++k) {
            Tier tier = octaves_[k];
            if (tier.sum == 0) continue;
            tier.end = k + 1;
            if (!tiers.empty()) tier.sum += tiers.back().sum;
            while (!tiers.empty() && tier.unit <= sway(tiers.back().sum, tiers.back().largest)) {
                tier.unit = common_divisor(tier.unit, tiers.back().unit);
                tiers.pop_back();
            }
            tiers.push_back(tier);
        }
        return tiers;
    }

    void close_gaps(const std::vector<Tier>& tiers) {
        if (tiers.size() < 2) return;
        // The lowest tier becomes whole numbers, or if they would be long, numbers of about 1.
        constexpr int longest_whole = 40;
        constexpr int safe_exponent = 900;
        const int length = std::ilogb(tiers.front().largest) - std::ilogb(tiers.front().unit);
        int exponent = length < longest_whole ? 0 : -length;
        if (exponent < -safe_exponent) return;

        Tier below;
        std::size_t k = 0;
        for (const Tier& tier : tiers) {
            const int old_exponent = std::ilogb(tier.unit);
            if (exponent + std::ilogb(tier.largest) - old_exponent > safe_exponent) return;
            for (; k < tier.end; ++k) {
                Tier& octave = octaves_[k];
                octave.shift = exponent - old_exponent;
                octave.divisor = std::ldexp(tier.unit, -old_exponent);
                below.sum += std::ldexp(octave.sum, octave.shift) / octave.divisor;
                below.largest = std::max(below.largest, std::ldexp(octave.largest, octave.shift));
            }
            exponent = std::ilogb(sway(below.sum, below.largest)) + 1;
        }
        has_gaps_ = true;
    }

    double most_terms_;
    double leverage_;
    std::vector<Tier> octaves_ = std::vector<Tier>(0x800);
    bool has_gaps_ = false;
};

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
