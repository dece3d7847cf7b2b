// Product bits. Rosenberg's reduction replaces a product a b by a bit z, and holds it there with
// the penalty P (3 z - 2 z a - 2 z b + a b). So z shows by two heavy negative couplings and its
// linear weight. Taking the penalty out gives back the polynomial of higher degree.

#include "recover/findings.hpp"

namespace qals::recover {
namespace {

/// The strength of the penalty that holds `product.bit`, or 0. It fills in the factors.
double product_strength(const Findings& found, const Bits& is_product, ProductBit& product) {
    const Residual& rest = found.rest;
    Link first{0, 0};
    Link second{0, 0};
    double negative = 0;
    double positive = 0;
    double heaviest_positive = 0;
    for (const Link& link : rest.links(product.bit)) {
        (link.weight < 0 ? negative : positive) += link.weight;
        heaviest_positive = std::max(heaviest_positive, link.weight);
        if (is_product[link.index] != 0 || link.weight >= second.weight) continue;
        second = link;
        if (second.weight < first.weight) std::swap(first, second);
    }
    if (second.weight == 0) return 0;
    product = {product.bit, first.index, second.index};
    const double linear = rest.linear(product.bit);
    const double strength = -second.weight / 2;
    // Either the bit is the product in every optimum, whatever its other neighbours do ...
    const bool is_forced = linear + first.weight + second.weight + positive < 0 &&
                           linear + negative - second.weight > 0;
    // ... or the weights have the usual penalty's shape.
    const auto is_like_factor = [&](const Link& link) { return link.weight < -strength; };
    constexpr double coupling_spread = 1.1;  // the objective adds to both
    const bool has_shape = std::ranges::count_if(rest.links(product.bit), is_like_factor) == 2 &&
                           first.weight > coupling_spread * second.weight &&
                           std::abs(linear / strength - 3) < 0.5;
    // The factors' own coupling may be cancelled by a product that holds one as the other's factor.
    const bool is_penalised = std::abs(rest.coupling(first.index, second.index)) > strength / 2;
    // A row can outweigh a penalty that does not stand well above the objective.
    const bool is_free =
        found.is_in_row[product.bit] == 0 || (has_shape && 2 * heaviest_positive < strength);
    return is_penalised && is_free && (is_forced || has_shape) ? strength : 0;
}

}  // namespace

// A bit that is a factor of another shows its own penalty only once the other's is gone.
void find_products(Findings& found) {
    Bits is_product(found.rest.size());
    Indices waiting = identity_permutation(found.rest.size());
    while (!waiting.empty()) {
        Indices factors;
        for (const Variable i : waiting) {
            if (is_product[i] != 0) continue;
            ProductBit product{i, 0, 0};
            const double strength = product_strength(found, is_product, product);
            if (strength == 0) continue;
            found.rest.take_product(product, strength);
            found.products.push_back(product);
            is_product[i] = 1;
            factors.insert(factors.end(), {product.first, product.second});
        }
        std::ranges::sort(factors);
        factors.erase(std::unique(factors.begin(), factors.end()), factors.end());
        waiting = std::move(factors);
    }
}

}  // namespace qals::recover
