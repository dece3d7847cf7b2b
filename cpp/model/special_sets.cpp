// Semi-continuous variables, SOS1 and SOS2, lowered to what every search knows: a bit for each way
// to switch members on, and rows that hold a member at 0 while its bits are off.
//
// Those rows have a big M, through which a solver's tolerance would leak. So they only guide the
// search. Whether a set holds is decided from its members alone, and with no tolerance.

#include "model/constrained.hpp"

namespace qals {
namespace {

/// The bit that leaves the members least far to move, counted within the set, or if it is best
/// that none be on, their number.
std::size_t best_bit(const SpecialSet& set, const Values& values) {
    std::size_t best = set.bit_count();
    double most = 0;
    for (std::size_t bit = 0; bit < set.bit_count(); ++bit) {
        double spared = 0;
        for (const Variable i : std::span(set.members).subspan(bit, set.width())) {
            const double nearest = std::clamp(values[i], set.on.least, set.on.most);
            spared += std::abs(values[i]) - std::abs(values[i] - nearest);
        }
        // Beside a large member, a tiny one is lost in the sum. Of two pairs that tie, the later
        // is the right one if its last member is not 0.
        const bool reaches_on = values[set.members[bit + set.width() - 1]] != 0;
        if (spared < most || (spared == most && !reaches_on)) continue;
        most = spared;
        best = bit;
    }
    return best;
}

/// Calls `take(member, value)` with the nearest values at which the set holds.
template <class Take>
void for_nearest(const SpecialSet& set, const Values& values, const Take& take) {
    if (set.bit_count() == 0) return;
    const std::size_t bit = best_bit(set, values);
    for (std::size_t k = 0; k < set.members.size(); ++k) {
        const Variable i = set.members[k];
        const bool is_on = bit < set.bit_count() && k >= bit && k < bit + set.width();
        take(i, is_on ? std::clamp(values[i], set.on.least, set.on.most) : 0);
    }
}

void close_lowered_row(Constrained& model, const SpecialSet& set, double side, double bound) {
    model.rows.push_back({.name = set.name,
                          .begin = model.rows.empty() ? 0 : model.rows.back().end,
                          .end = model.sides.size(),
                          .lower = side > 0 ? -unbounded : bound,
                          .upper = side > 0 ? bound : unbounded,
                          .lowered = true});
}

/// The k-th member x is at most `end` times the sum of its bits, or if `side` is -1 at least that.
/// Where there is no such end, x itself takes its place, and the row is quadratic.
void tie_to_bits(Constrained& model, const SpecialSet& set, std::size_t k, double side,
                 double end) {
    const Variable x = set.members[k];
    model.sides.add({x}, 1);
    const std::size_t first = k + 1 - std::min(k + 1, set.width());
    for (std::size_t bit = first; bit <= k && bit < set.bit_count() && end != 0; ++bit) {
        const auto b = static_cast<Variable>(set.first_bit + bit);
        side* end > largest_value ? model.sides.add({x, b}, -1) : model.sides.add({b}, -end);
    }
    close_lowered_row(model, set, side, 0);
}

}  // namespace

std::size_t SpecialSet::bit_count() const {
    if (type == Type::semi) return 1;
    return members.size() > width() ? members.size() + 1 - width() : 0;
}

double SpecialSet::violation(const Values& values) const {
    double total = 0;
    for_nearest(*this, values, [&](Variable i, double to) { total += std::abs(values[i] - to); });
    return total;
}

void Constrained::tidy(Values& values) const {
    constexpr double noise = 1e-6;  // the tolerance of MIP solvers
    values.resize(size());
    for (Variable i = 0; i < stated_size(); ++i) {
        if (!domains[i].spin) values[i] = domains[i].nearest(values[i]);
    }
    for (const SpecialSet& set : sets) {
        for_nearest(set, values, [&](Variable i, double to) {
            if (domains[i].real && std::abs(values[i] - to) <= noise)
                values[i] = domains[i].nearest(to);
        });
    }
    for (const SpecialSet& set : sets) {
        const std::size_t on = best_bit(set, values);
        for (std::size_t bit = 0; bit < set.bit_count(); ++bit)
            values[set.first_bit + bit] = bit == on ? 1 : 0;
    }
}

void allow_zero(Constrained& model, Variable variable, std::string_view name) {
    Domain& domain = model.domains[variable];
    if (domain.lower <= 0 && domain.upper >= 0) return;
    const char* const what = domain.real ? " (semi-continuous)" : " (semi-integer)";
    model.sets.push_back({.type = SpecialSet::Type::semi,
                          .name = std::string(name) + what,
                          .members = {variable},
                          .on = {domain.lower, domain.upper}});
    (domain.lower > 0 ? domain.lower : domain.upper) = 0;
}

void lower_special_sets(Constrained& model, const std::vector<Domain>& implied) {
    for (SpecialSet& set : model.sets) {
        set.first_bit = static_cast<Variable>(model.size());
        if (set.bit_count() == 0) continue;
        model.hidden_bits += set.bit_count();
        model.domains.resize(model.size() + set.bit_count());
        for (std::size_t k = 0; k < set.members.size(); ++k) {
            const Domain& stated = model.domains[set.members[k]];
            const Domain& closed = implied[set.members[k]];
            // An implied bound carries a row's tolerance, which would make an awkward weight.
            const double most = std::min({set.on.most, stated.upper, std::ceil(closed.upper)});
            const double least = std::max({set.on.least, stated.lower, std::floor(closed.lower)});
            if (most != 0 || stated.upper > 0) tie_to_bits(model, set, k, 1, most);
            if (least != 0 || stated.lower < 0) tie_to_bits(model, set, k, -1, least);
        }
        if (set.bit_count() == 1) continue;
        for (Variable b = set.first_bit; b < model.size(); ++b) model.sides.add({b}, 1);
        close_lowered_row(model, set, 1, 1);
    }
}

}  // namespace qals
