// Presolve by first-order persistency (Boros, Hammer and Tavares) and variable elimination. A
// variable whose field cannot change sign is fixed. One whose heaviest coupling outweighs the rest
// is tied to that neighbour. One with few neighbours is minimised out, and tiny components are
// enumerated. Rounds repeat while they pay. Each step records how firm it was, so that a proof can
// allow for rounding.

#include "engine/qubo/presolve.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/random.hpp"
#include "exact/exact_solver.hpp"
#include "moves/components.hpp"

namespace qals {

/// Removes variables that do not depend on each other, and then rebuilds the core once.
class Presolve::Round {
public:
    explicit Round(Presolve& owner)
        : owner_(owner), qubo_(owner.core()), fate_(qubo_.size(), Fate::free) {
        for (Variable i = 0; i < qubo_.size(); ++i) next_.linear.push_back(qubo_.linear(i));
    }

    [[nodiscard]] bool is_free(Variable v) const { return fate_[v] == Fate::free; }

    void fix(Variable v, bool one, double firmness) {
        if (one) for_each_coupling(qubo_, v, [&](Variable j, double w) { next_.linear[j] += w; });
        remove(v, one ? -1 : 1, firmness);
    }

    /// If one coupling outweighs all else at `v`, then v copies that neighbour or its opposite.
    bool tie(Variable v) {
        const RowProfile& profile = owner_.profile_.rows[v];
        if (profile.largest < profile.reach()) return false;
        const Qubo::Row row = qubo_.row(v);
        std::size_t strongest = 0;
        while (std::abs(row.weights[strongest]) != profile.largest) ++strongest;
        const Variable leader = row.neighbours[strongest];
        const bool opposite = row.weights[strongest] > 0;

        const double sign = opposite ? -1 : 1;
        next_.linear[leader] += sign * qubo_.linear(v) + (opposite ? 0 : row.weights[strongest]);
        for_each_coupling(qubo_, v, [&](Variable j, double weight) {
            if (j == leader) return;
            next_.terms.push_back({leader, j, sign * weight});
            if (opposite) next_.linear[j] += weight;
        });
        owner_.inputs_.push_back({owner_.names_[leader], -2 * sign});
        remove(v, sign, profile.largest - profile.reach());
        return true;
    }

    /// Replaces `v` by min(0, field) as a polynomial in its neighbours, if that is quadratic:
    /// always for two neighbours, and for three in a cut.
    bool fold(Variable v, double finest_unit) {
        const RowProfile& profile = owner_.profile_.rows[v];
        if (profile.degree > 3) return false;
        std::array<Input, 3> inputs{};
        std::size_t count = 0;
        for_each_coupling(qubo_, v, [&](Variable j, double w) { inputs.at(count++) = {j, w}; });

        std::array<double, 8> coefficient{};  // by the set of neighbours in the product
        for (std::size_t set = 0; set < coefficient.size(); ++set) {
            double field = qubo_.linear(v);
            for (std::size_t k = 0; k < count; ++k)
                field += (set >> k & 1) != 0 ? inputs[k].weight : 0;
            coefficient[set] = std::min(0.0, field);
        }
        for (std::size_t bit = 1; bit < coefficient.size(); bit *= 2) {
            for (std::size_t set = bit; set < coefficient.size(); set = (set + 1) | bit) {
                coefficient[set] -= coefficient[set ^ bit];
            }
        }
        const double noise = finest_unit == 0 ? 1e-14 * profile.reach() : 0;
        if (std::abs(coefficient[7]) > noise) return false;
        if (count == 3 && finest_unit != 0 && std::fmod(coefficient[3], finest_unit) != 0)
            return false;

        for (std::size_t k = 0; k < count; ++k) {
            next_.linear[inputs[k].variable] += coefficient[1U << k];
            for (std::size_t j = 0; j < k; ++j) {
                next_.terms.push_back(
                    {inputs[j].variable, inputs[k].variable, coefficient[1U << j | 1U << k]});
            }
            owner_.inputs_.push_back({owner_.names_[inputs[k].variable], inputs[k].weight});
        }
        remove(v, qubo_.linear(v), 1);
        return true;
    }

    void commit() {
        Indices renamed(qubo_.size());
        Variable kept = 0;
        for (Variable i = 0; i < qubo_.size(); ++i) {
            if (fate_[i] == Fate::removed) continue;
            owner_.names_[kept] = owner_.names_[i];
            next_.linear[kept] = next_.linear[i];
            renamed[i] = kept++;
        }
        owner_.names_.resize(kept);
        next_.linear.resize(kept);
        next_.terms.reserve(next_.terms.size() + qubo_.couplings());
        for (Variable i = 0; i < qubo_.size(); ++i) {
            if (fate_[i] == Fate::removed) continue;
            for_each_coupling(qubo_, i, [&](Variable j, double weight) {
                if (j < i && fate_[j] != Fate::removed) next_.terms.push_back({j, i, weight});
            });
        }
        for (Term& term : next_.terms)
            term = {renamed[term.first], renamed[term.second], term.weight};
        owner_.core_.emplace(next_);
        owner_.rounding_ += owner_.core_->rounding();
        owner_.profile_ = Profile(*owner_.core_);
    }

private:
    enum class Fate : std::uint8_t { free, kept, removed };

    void remove(Variable v, double linear, double firmness) {
        owner_.removals_.push_back({owner_.names_[v], linear, owner_.inputs_.size(), firmness});
        for_each_coupling(qubo_, v, [this](Variable j, double /*weight*/) {
            if (is_free(j)) fate_[j] = Fate::kept;
        });
        fate_[v] = Fate::removed;
    }

    Presolve& owner_;
    const Qubo& qubo_;
    std::vector<Fate> fate_;
    Quadratic next_;
};

Presolve::Presolve(const Qubo& whole, std::size_t enumerable)
    : whole_(whole),
      profile_(whole),
      names_(identity_permutation(whole.size())),
      rounding_(whole.rounding()) {
    if (enumerable == 0 || profile_.drowns_weights) return;  // a reduction would lose weights
    // Folding three neighbours halves the weights' grid, and a fine grid needs wider lanes.
    const double finest_unit = profile_.noise > 0 ? 0 : profile_.coupling_unit / 4;
    while (reduce_once(finest_unit)) {
    }
    solve_tiny_components(enumerable);
}

bool Presolve::reduce_once(double finest_unit) {
    const std::size_t size = core().size();
    const std::size_t earlier_removals = removals_.size();
    const std::size_t earlier_inputs = inputs_.size();
    Round round(*this);
    for (Variable v = 0; v < size; ++v) {
        const RowProfile& row = profile_.rows[v];
        if (row.lowest < 0 && row.highest > 0) continue;
        // Either value suits a variable that has no weights, if rounding did not take them.
        const bool idle = row.reach() == 0 && rounding_ == 0;
        round.fix(v, row.lowest < 0, idle ? HUGE_VAL : std::max(row.lowest, -row.highest));
    }
    for (Variable v = 0; v < size; ++v) {
        if (round.is_free(v) && !round.tie(v)) round.fold(v, finest_unit);
    }
    // A rebuild costs as much as some dozens of sweeps, which a handful of variables never repay.
    if (removals_.size() - earlier_removals <= size / 32) {
        removals_.resize(earlier_removals);
        inputs_.resize(earlier_inputs);
        return false;
    }
    if (profile_.noise > 0) {
        // No sum has more terms than the core has weights, and a fold takes a few dozen steps.
        const auto steps = static_cast<double>(size + core().couplings() + 32);
        rounding_ += std::max(steps * 0x1p-49 * profile_.total_reach, profile_.noise);
    }
    round.commit();
    return true;
}

void Presolve::solve_tiny_components(std::size_t enumerable) {
    const std::vector<Indices> components = find_components(core());
    std::size_t steps_left = (std::size_t{2} << enumerable) + 256 * core().size();
    const std::size_t earlier_removals = removals_.size();
    Round round(*this);
    for (const Indices& members : components) {
        if (members.size() > enumerable || std::size_t{1} << members.size() > steps_left) continue;
        // A few lone variables are not worth a rebuild: any descent sets them right.
        if (members.size() == 1 && core().size() > 100 * components.size()) continue;
        steps_left -= std::size_t{1} << members.size();
        Quadratic component;
        for (Variable i = 0; i < members.size(); ++i) {
            component.linear.push_back(core().linear(members[i]));
            for (Variable j = 0; j < i; ++j) {
                component.terms.push_back({j, i, core().coupling(members[i], members[j])});
            }
        }
        const Bits bits = enumerate(component).best;
        for (std::size_t k = 0; k < members.size(); ++k) round.fix(members[k], bits[k] != 0, 0);
    }
    const auto is_large = [=](const Indices& members) { return members.size() > enumerable; };
    is_split_ = std::ranges::count_if(components, is_large) > 1;
    if (removals_.size() != earlier_removals) round.commit();
}

double Presolve::field_of(std::size_t removal, const Bits& bits) const {
    double field = removals_[removal].linear;
    const std::size_t begin = removal == 0 ? 0 : removals_[removal - 1].end;
    for (std::size_t at = begin; at < removals_[removal].end; ++at) {
        field += inputs_[at].weight * bits[inputs_[at].variable];
    }
    return field;
}

/// Any other solution departs from some removal's choice, and pays for it. If each such price is
/// well above the rounding, the answer is optimal for the unrounded weights too.
bool Presolve::proves() const {
    if (core().size() != 0) return false;
    if (rounding_ == 0) return true;
    const Bits bits = expand({});
    for (std::size_t k = 0; k < removals_.size(); ++k) {
        if (removals_[k].firmness * std::abs(field_of(k, bits)) <= 4 * rounding_) return false;
    }
    return true;
}

Bits Presolve::expand(const Bits& core_bits) const {
    Bits bits(whole_.size());
    for (std::size_t i = 0; i < names_.size(); ++i) bits[names_[i]] = core_bits[i];
    for (std::size_t k = removals_.size(); k-- > 0;) {
        bits[removals_[k].variable] = field_of(k, bits) < 0 ? 1 : 0;
    }
    return bits;
}

Bits Presolve::restrict_to_core(const Bits& bits) const {
    Bits core_bits(names_.size());
    for (std::size_t i = 0; i < names_.size(); ++i) core_bits[i] = bits[names_[i]];
    return core_bits;
}

}  // namespace qals
