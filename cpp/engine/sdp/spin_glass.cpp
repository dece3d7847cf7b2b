#include "engine/sdp/spin_glass.hpp"

#include <numeric>

#include "base/disjoint_sets.hpp"
#include "base/exact_sum.hpp"
#include "base/magnitudes.hpp"

namespace qals::sdp {
namespace {

Energy gcd(Energy left, Energy right) {
    while (right != 0) left = std::exchange(right, left % right);
    return left < 0 ? -left : left;
}

/// In bits, a cut is the sum of each spin's edges, less twice each edge with both ends set.
Energy grid_of(const SpinGlass& glass) {
    std::vector<Energy> degrees(glass.size);
    Energy grid = 0;
    for (const auto& [first, second, weight] : glass.edges) {
        degrees[first] += weight;
        degrees[second] += weight;
        grid = gcd(2 * weight, grid);
    }
    return std::max<Energy>(std::accumulate(degrees.begin(), degrees.end(), grid, gcd), 1);
}

Quadratic terms_of(const Qubo& qubo) {
    Quadratic model;
    model.terms.reserve(qubo.couplings());
    for (Variable i = 0; i < qubo.size(); ++i) {
        model.linear.push_back(qubo.linear(i));
        for_each_coupling(qubo, i, [&](Variable j, double weight) {
            if (i < j) model.terms.push_back({i, j, weight});
        });
    }
    return model;
}

}  // namespace

void SpinGlass::merge_edges() {
    for (Edge& edge : edges) {
        if (edge.first > edge.second) std::swap(edge.first, edge.second);
    }
    const auto ends = [](const Edge& edge) {
        return std::uint64_t{edge.first} << 32 | edge.second;
    };
    if (!std::ranges::is_sorted(edges, {}, ends)) std::ranges::sort(edges, {}, ends);
    for (std::size_t k = 1; k < edges.size(); ++k) {
        if (ends(edges[k]) == ends(edges[k - 1]))
            edges[k].weight += std::exchange(edges[k - 1].weight, 0);
    }
    std::erase_if(edges,
                  [](const Edge& one) { return one.weight == 0 || one.first == one.second; });
}

SpinGlass SpinGlass::contracted(const Indices& literals, std::size_t count) const {
    SpinGlass smaller{count, edges, constant};
    for (auto& [first, second, weight] : smaller.edges) {
        if ((literals[first] ^ literals[second]) % 2 != 0)
            smaller.constant += std::exchange(weight, -weight);
        first = literals[first] / 2;
        second = literals[second] / 2;
    }
    smaller.merge_edges();
    return smaller;
}

Lists<SpinGlass::Arc> SpinGlass::arcs() const {
    return {size, [this](const auto& add) {
                for (std::uint32_t k = 0; k < edges.size(); ++k) {
                    add(edges[k].first, Arc{edges[k].second, k});
                    add(edges[k].second, Arc{edges[k].first, k});
                }
            }};
}

Energy SpinGlass::energy(const Bits& spins) const {
    Energy sum = constant;
    for (const auto& [first, second, weight] : edges)
        sum += weight * (spins[first] ^ spins[second]);
    return sum;
}

Energy SpinGlass::unfrustrated() const {
    Energy sum = constant;
    for (const Edge& edge : edges) sum += std::min<Energy>(edge.weight, 0);
    return sum;
}

Decomposition::Decomposition(const Problem& problem)
    : problem_(problem), presolve_(std::in_place, problem.qubo(), 1) {
    // What was reduced in rounded numbers may have lost the optimum.
    if (!presolve_->is_exact()) presolve_.reset();
    find_parts(presolve_ ? convert(terms_of(presolve_->core()), 1)
                         : convert(*problem.as<Quadratic>(), sign_of(problem.sense())));
    origin_ = as_cost(problem.score(join({})), problem.sense());
}

SpinGlass Decomposition::convert(const Quadratic& model, int sign) {
    Magnitudes given(model.linear);
    for (const Term& term : model.terms) given.add(term.weight);
    constexpr int room = 118;  // a weight counts a few times in a sum, and there is a sign
    const int finest = given.total == 0 ? 0 : std::ilogb(given.total) - room;
    // One bit more, since a product of two bits is half their sum less half their difference.
    exponent_ = std::max(given.exponent, finest) - 1;
    if (finest > given.exponent) lost_ = 4 * static_cast<Energy>(model.size() + model.terms.size());
    const auto half = [&](double weight) {
        return sign * static_cast<Energy>(std::ldexp(weight, -exponent_ - 1));
    };

    const bool is_spin = model.form == Quadratic::Form::spin;
    SpinGlass glass{model.size() + 1, {}};
    glass.edges.reserve(model.size() + model.terms.size());
    for (Variable i = 0; i < model.size(); ++i)
        glass.edges.push_back({0, i + 1, (is_spin ? 4 : 2) * half(model.linear[i])});
    for (const auto& [first, second, weight] : model.terms) {
        const Energy share = half(weight);
        const bool is_product = model.form == Quadratic::Form::binary;
        glass.edges.push_back({first + 1, second + 1,
                               share * (is_product ? -1
                                        : is_spin  ? -4
                                                   : 2)});
        if (!is_product) continue;
        glass.edges[first].weight += share;
        glass.edges[second].weight += share;
    }
    glass.merge_edges();
    return glass;
}

void Decomposition::find_parts(const SpinGlass& whole) {
    DisjointSets components(whole.size);
    for (const SpinGlass::Edge& edge : whole.edges) {
        if (edge.first != 0) components.join(edge.first, edge.second);
    }
    Indices sizes(whole.size);
    for (Variable i = 0; i < whole.size; ++i) ++sizes[components.root(i)];

    constexpr Variable tiny = 8;  // all such components are eliminated together, as the first part
    constexpr Variable none = ~Variable{0};
    Indices part_of(whole.size);
    Indices places(whole.size, none);
    parts_.resize(1);
    for (const auto& [first, second, weight] : whole.edges) {
        const Variable root = components.root(second);
        if (sizes[root] > tiny && part_of[root] == 0) {
            part_of[root] = static_cast<Variable>(parts_.size());
            parts_.emplace_back();
        }
        Part& part = parts_[part_of[root]];
        // Fields come first among the edges, so the fixed spin comes first in each part.
        places[0] = part.names.empty() ? none : 0;
        for (const Variable end : {first, second}) {
            if (places[end] != none) continue;
            places[end] = static_cast<Variable>(part.glass.size++);
            part.names.push_back(end);
        }
        part.glass.edges.push_back({places[first], places[second], weight});
    }
    std::erase_if(parts_, [](const Part& part) { return part.names.empty(); });
    for (Part& part : parts_) {
        part.glass.merge_edges();
        part.grid = grid_of(part.glass);
    }
}

std::vector<Bits> Decomposition::split(const Solution& solution) const {
    const Bits bits = presolve_ ? presolve_->restrict_to_core(solution.bits) : solution.bits;
    std::vector<Bits> spins;
    for (const Part& part : parts_) {
        spins.emplace_back();
        for (const Variable name : part.names)
            spins.back().push_back(name == 0 ? 0 : bits[name - 1]);
    }
    return spins;
}

Solution Decomposition::join(const std::vector<Bits>& spins) const {
    Bits bits(presolve_ ? presolve_->core().size() : problem_.size());
    for (std::size_t p = 0; p < spins.size(); ++p) {
        const Indices& names = parts_[p].names;
        for (std::size_t i = 0; i < names.size(); ++i) {
            if (names[i] != 0) bits[names[i] - 1] = spins[p][i] ^ spins[p][0];
        }
    }
    return {.bits = presolve_ ? presolve_->expand(bits) : bits};
}

Value Decomposition::bound(Energy least) const {
    const auto units = static_cast<double>(least - lost_);
    const double change = std::ldexp(units, exponent_);
    if (origin_.is_exact() && std::abs(units) < largest_exact_whole && is_whole(change) &&
        std::ldexp(change, -exponent_) == units) {
        return as_cost(Value::sum(origin_.units() + static_cast<Int128>(change)), problem_.sense());
    }
    const double origin = origin_.to_double();
    const double margin =
        few_roundings * (std::abs(origin) + std::abs(change)) + std::numeric_limits<double>::min();
    return as_cost(Value::real(origin + change - margin), problem_.sense());
}

}  // namespace qals::sdp
