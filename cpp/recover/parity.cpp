// Products of spins that were made quadratic. No QUBO can hold s1 s2 s3 itself, so XORSAT
// benchmarks and dimod's `make_quadratic` add an auxiliary spin a, and the penalty (s1 + s2 + s3 +
// 2 a - 1)^2 under some signs. The auxiliary then has four terms of one size, and can be minimised
// out exactly. What remains is the product, and a spin that only stands for a product goes in its
// turn.

#include <map>

#include "recover/findings.hpp"

namespace qals::recover {
namespace {

using Terms = std::vector<std::pair<Indices, double>>;

Indices product_of(const Indices& left, const Indices& right) {
    Indices product;  // s s = 1
    std::ranges::set_symmetric_difference(left, right, std::back_inserter(product));
    return product;
}

/// Whether `a` has four terms of one size over spins, and its neighbours are coupled to each other.
bool is_auxiliary(const Qubo& qubo, Variable a) {
    Links links;
    double field = 2 * qubo.linear(a);  // over spins, in the units of the couplings
    const Qubo::Row row = qubo.row(a);
    for (std::size_t k = 0; k < row.size() && links.size() <= 4; ++k) {
        if (row.weights[k] != 0) links.push_back({row.neighbours[k], row.weights[k]});
        field += row.weights[k];
    }
    if (links.size() != 3 && links.size() != 4) return false;
    const double size = size_of(links.front());
    const auto is_like = [size](double one, double other) {
        return std::abs(one - other) <= weight_error * size;
    };
    std::size_t coupled = 0;
    for (const Link& link : links) {
        if (!is_like(size_of(link), size)) return false;
        for (const Link& other : links)
            coupled += qubo.coupling(link.index, other.index) != 0 ? 1 : 0;
    }
    // Another clause on the same pair may cancel its coupling.
    return is_like(std::abs(field), links.size() == 3 ? size : 0) &&
           coupled + 2 >= links.size() * (links.size() - 1);
}

/// A polynomial over spins from which some can be eliminated.
class SpinTerms {
public:
    explicit SpinTerms(const Qubo& qubo) : uses_(qubo.size()) {
        add({}, qubo.offset());
        for (Variable i = 0; i < qubo.size(); ++i) {
            add({}, qubo.linear(i) / 2);
            add({i}, qubo.linear(i) / 2);
            const Qubo::Row row = qubo.row(i);
            for (std::size_t k = 0; k < row.size() && row.neighbours[k] < i; ++k) {
                const Variable j = row.neighbours[k];
                for (const Indices& spins : {Indices{}, {i}, {j}, {j, i}})
                    add(spins, row.weights[k] / 4);
            }
        }
    }

    [[nodiscard]] const std::map<Indices, double>& terms() const { return terms_; }

    void add(const Indices& spins, double weight) {
        if (weight == 0) return;
        const auto [term, is_new] = terms_.try_emplace(spins, 0);
        if (is_new) {
            for (const Variable i : spins) uses_[i].push_back(&*term);
        }
        term->second += weight;
        if (std::abs(term->second) < weight_error * std::abs(weight)) term->second = 0;
    }

    /// What multiplies `spin`, the heaviest first.
    [[nodiscard]] Terms field_of(Variable spin) const {
        Terms field;
        for (const auto* term : uses_[spin]) {
            if (term->second != 0)
                field.emplace_back(product_of(term->first, {spin}), term->second);
        }
        std::ranges::stable_sort(field, std::greater{},
                                 [](const auto& term) { return std::abs(term.second); });
        return field;
    }

    void drop(Variable spin) {
        for (auto* term : uses_[spin]) term->second = 0;
    }

private:
    std::map<Indices, double> terms_;
    std::vector<std::vector<std::pair<const Indices, double>*>> uses_;
};

/// For four terms t of size w, -|t1 + t2 + t3 + t4| is w (-3 - all pairs + t1 t2 t3 t4) / 2 in
/// their signs.
void add_least_of_four(SpinTerms& sum, const Terms& field) {
    const double size = std::abs(field.front().second);
    Indices all;
    double sign = 1;
    for (std::size_t k = 0; k < field.size(); ++k) {
        for (std::size_t l = 0; l < k; ++l) {
            sum.add(product_of(field[k].first, field[l].first),
                    -field[k].second * (field[l].second / size) / 2);
        }
        all = product_of(all, field[k].first);
        sign *= std::copysign(1, field[k].second);
    }
    sum.add({}, -1.5 * size);
    sum.add(all, sign * size / 2);
}

/// Whether its heaviest term is a product that outweighs all its others together, and so decides
/// it.
bool is_decided(const Terms& field) {
    double others = 0;
    for (std::size_t k = 1; k < field.size(); ++k) others += std::abs(field[k].second);
    return field.size() > 1 && field.front().first.size() > 1 &&
           std::abs(field.front().second) >= others;
}

}  // namespace

std::optional<Parities> find_parities(const Qubo& qubo) {
    // One variable in eight: `make_quadratic` adds a product for each auxiliary, and any number of
    // plain spins.
    constexpr std::size_t rarest = 8;
    constexpr std::size_t most_couplings_each = 32;
    if (qubo.size() == 0 || qubo.couplings() > most_couplings_each * qubo.size()) return {};
    // So many random variables miss one in eight less than once in 10^11 times.
    Rng rng;
    for (int tries_left = 200;
         !is_auxiliary(qubo, below(rng, static_cast<Variable>(qubo.size())));) {
        if (--tries_left == 0) return {};
    }
    Indices auxiliaries = identity_permutation(qubo.size());
    std::erase_if(auxiliaries, [&](Variable a) { return !is_auxiliary(qubo, a); });
    if (rarest * auxiliaries.size() < qubo.size()) return {};

    SpinTerms sum(qubo);
    Parities found;
    Bits is_gone(qubo.size());
    const auto eliminate = [&](Variable spin, const Terms& field) {
        sum.drop(spin);
        is_gone[spin] = 1;
        found.eliminated.push_back({spin, field});
    };
    for (const Variable a : auxiliaries) {
        // Its neighbour may have gone first.
        const Terms field = sum.field_of(a);
        if (field.size() != 4 ||
            std::abs(field.back().second / field.front().second) < 1 - ratio_error)
            continue;
        eliminate(a, field);
        add_least_of_four(sum, field);
    }
    // A product of products is decided only once the outer one has gone.
    for (std::size_t known = 0;
         std::exchange(known, found.eliminated.size()) != found.eliminated.size();) {
        for (auto spin = static_cast<Variable>(qubo.size()); spin-- > 0;) {
            const Terms field = sum.field_of(spin);
            if (!is_decided(field)) continue;
            eliminate(spin, field);
            const auto& [deciders, weight] = field.front();
            for (const auto& [others, amount] : field)
                sum.add(product_of(deciders, others), -std::copysign(1, weight) * amount);
        }
    }

    Indices numbers(qubo.size());
    for (Variable i = 0; i < qubo.size(); ++i) {
        if (is_gone[i] != 0) continue;
        numbers[i] = static_cast<Variable>(found.spins.size());
        found.spins.push_back(i);
        found.model.domains.push_back({-1, 1, true});
    }
    for (auto [spins, weight] : Terms(sum.terms().begin(), sum.terms().end())) {
        for (Variable& i : spins) i = numbers[i];
        if (weight != 0) found.model.objective.add(spins, weight);
    }
    return found;
}

void fill_in(std::span<const Eliminated> eliminated, Bits& bits) {
    for (auto one = eliminated.rbegin(); one != eliminated.rend(); ++one) {
        double field = 0;
        for (const auto& [spins, weight] : one->field) {
            double term = weight;
            for (const Variable i : spins) term *= 2 * bits[i] - 1;
            field += term;
        }
        bits[one->spin] = field < 0 ? 1 : 0;
    }
}

}  // namespace qals::recover
