#include "recover/residual.hpp"

namespace qals::recover {

bool Square::is_open() const {
    double least = 0;
    double most = 0;
    for (const Link& member : members) (member.weight < 0 ? least : most) += member.weight;
    return least < target && target < most;
}

Residual::Residual(const Qubo& qubo) : links_(qubo.size()), offset_(qubo.offset()) {
    constexpr double relative_dust = 2e-14;  // some two hundred roundings
    for (Variable i = 0; i < size(); ++i) {
        const Qubo::Row row = qubo.row(i);
        double largest = 0;
        double total = std::abs(qubo.linear(i));
        links_[i].reserve(row.size());
        for (std::size_t k = 0; k < row.size(); ++k) {
            if (row.weights[k] != 0) links_[i].push_back({row.neighbours[k], row.weights[k]});
            largest = std::max(largest, std::abs(row.weights[k]));
            total += std::abs(row.weights[k]);
        }
        linear_.push_back(qubo.linear(i));
        // From spins, a linear weight is a sum over the whole row.
        dust_.push_back(relative_dust / 4 * total);
        link_dust_.push_back(relative_dust * largest);
    }
}

Links Residual::proportions(const Indices& twins) const {
    const auto third = std::ranges::find_if(links_[twins[0]], [&twins](const Link& link) {
        return !std::ranges::binary_search(twins, link.index);
    });
    if (third == links_[twins[0]].end()) return {};
    Links weights;
    for (const Variable i : twins) weights.push_back({i, coupling(i, third->index)});
    return weights;
}

void Residual::add_links(Variable i, const Links& others, double factor) {
    merged_.clear();
    auto old = links_[i].begin();
    for (const auto& [j, weight] : others) {
        if (j == i) continue;
        while (old != links_[i].end() && old->index < j) merged_.push_back(*old++);
        double sum = factor * weight;
        if (old != links_[i].end() && old->index == j) sum += old++->weight;
        if (std::abs(sum) > link_dust_[i] + link_dust_[j]) merged_.push_back({j, sum});
    }
    merged_.insert(merged_.end(), old, links_[i].end());
    links_[i] = merged_;
}

void Residual::take_couplings(const Square& square, double sign) {
    for (const auto& [i, weight] : square.members) {
        add_links(i, square.members, -2 * sign * square.strength * weight);
    }
}

void Residual::take_linear_terms(const Square& square, double sign) {
    const double strength = sign * square.strength;
    for (const auto& [i, weight] : square.members) {
        linear_[i] -= strength * weight * (weight - 2 * square.target);
    }
    offset_ -= strength * (square.target * square.target - (square.is_equality() ? 0 : 0.25));
}

// Rosenberg's penalty, 3 z - 2 z a - 2 z b + a b, which is 0 if z = a b.
void Residual::take_product(const ProductBit& product, double strength) {
    const auto add = [this](Variable i, Variable j, double weight) {
        add_links(i, {{j, weight}}, 1);
        add_links(j, {{i, weight}}, 1);
    };
    linear_[product.bit] -= 3 * strength;
    add(product.bit, product.first, 2 * strength);
    add(product.bit, product.second, 2 * strength);
    add(product.first, product.second, -strength);
}

}  // namespace qals::recover
