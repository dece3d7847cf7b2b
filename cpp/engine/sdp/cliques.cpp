// Finding violated cliques. Pairs of spins are tried with their best third. Larger cliques grow
// from those that bite already, by two spins, and are then improved by exchanging one at a time.

#include "engine/sdp/relaxation.hpp"

namespace qals::sdp {
namespace {

constexpr float least_violation = 0.02F;
// In a round, for each spin:
constexpr std::size_t tries_to_grow = 5;
constexpr std::size_t new_large_cliques = 2;
constexpr std::size_t new_triangles = 3;
/// A round looks at one pair in so many.
constexpr std::size_t pair_stride = 3;

/// All the cosines between the vectors.
struct Gram {
    std::size_t stride;
    AlignedVector<float> cells;

    [[nodiscard]] float violation(const Clique& clique) const {
        float sum = 0;
        for (std::size_t k = 1; k < clique.size; ++k) {
            const std::uint16_t a = clique.literals[k];
            for (const std::uint16_t b : std::span(clique.literals, k))
                sum += cells[a / 2 * stride + b / 2] * static_cast<float>(1 - 2 * ((a ^ b) % 2));
        }
        return 1 - 2 * sum - static_cast<float>(clique.size);
    }
};

/// Adds the `count` most violated of `found`, whose multipliers hold their violations so far.
void add_worst(std::vector<Clique>& found, std::size_t count, std::vector<Clique>& cliques) {
    std::vector<double> violations(found.size());
    std::ranges::transform(found, violations.begin(), &Clique::multiplier);
    double least = 0;
    if (count < found.size()) {
        const auto last = violations.end() - static_cast<std::ptrdiff_t>(count);
        std::ranges::nth_element(violations, last);
        least = *last;
    }
    for (Clique& clique : found) {
        if (std::exchange(clique.multiplier, 0) >= least) cliques.push_back(clique);
    }
    found.clear();
}

}  // namespace

void merge_cliques(std::vector<Clique>& cliques) {
    for (Clique& clique : cliques) {
        std::uint16_t* const first = clique.literals;
        std::uint16_t* last = first + clique.size;
        std::sort(first, last);
        // A spin and its opposite cancel, and a clique says the same as its mirror image.
        const auto cancel = [](int a, int b) { return (a ^ b) == 1; };
        for (std::uint16_t* at = nullptr; (at = std::adjacent_find(first, last, cancel)) != last;)
            last = std::copy(at + 2, last, at);
        clique.size = static_cast<std::uint16_t>(last - first);
        const int mirror = *first % 2;
        for (std::uint16_t& literal : std::span(first, last)) literal ^= mirror;
        std::fill(last, first + largest_clique, 0);
    }
    const auto key = [](const Clique& clique) {
        UInt128 packed = clique.size;
        for (const std::uint16_t literal : clique.literals) packed = packed << 11 | literal;
        return packed;
    };
    // Equal cliques are added up in one order, whatever the library's way to sort.
    std::vector<std::pair<UInt128, std::uint32_t>> order;
    for (const Clique& clique : cliques) order.emplace_back(key(clique), order.size());
    std::ranges::sort(order);
    std::vector<Clique> merged;
    for (std::size_t k = 0; k < order.size(); ++k) {
        const Clique& clique = cliques[order[k].second];
        if (clique.size == 1) continue;
        if (k > 0 && order[k].first == order[k - 1].first) {
            merged.back().multiplier += clique.multiplier;
        } else {
            merged.push_back(clique);
        }
    }
    cliques = std::move(merged);
}

void Relaxation::separate(std::size_t largest, Rng& rng) {
    constexpr std::size_t lanes = lane_count<float>;
    Gram gram{(size_ + lanes - 1) / lanes * lanes, {}};
    gram.cells.resize(size_ * gram.stride);
    for (std::size_t i = 0; i < size_; ++i) {
        for (std::size_t j = 0; j <= i; ++j)
            gram.cells[i * gram.stride + j] = gram.cells[j * gram.stride + i] = cosine(i, j);
    }
    std::vector<Clique> found;
    /// Puts the best spin from `from` on in the last place.
    const auto complete = [&](Clique& clique, std::size_t from) {
        const std::size_t others = clique.size - 1U;
        const std::uint32_t partner =
            kernels_.best_partner(gram.cells.data(), gram.stride, clique.literals, others, from);
        clique.literals[others] = static_cast<std::uint16_t>(partner / 2 < size_ ? partner : 0);
    };
    const auto consider = [&](Clique clique) {
        clique.multiplier = gram.violation(clique);
        if (clique.multiplier > least_violation) found.push_back(clique);
    };

    const std::size_t biting = at_.cliques.size();
    for (std::size_t k = 0; k < tries_to_grow * size_ && biting > 0 && largest > 3; ++k) {
        Clique clique = at_.cliques[below(rng, biting)];
        if (clique.size < largest) {
            clique.literals[clique.size] = static_cast<std::uint16_t>(below(rng, 2 * size_));
            clique.size += 2;
        } else {
            std::swap(clique.literals[below(rng, clique.size)], clique.literals[clique.size - 2]);
            clique.literals[clique.size - 2] = static_cast<std::uint16_t>(below(rng, 2 * size_));
        }
        for (std::size_t calm = 0, turn = 0; calm < clique.size && turn < 4U * clique.size;
             ++turn) {
            const std::uint16_t old = clique.literals[clique.size - 1];
            complete(clique, 0);
            calm = clique.literals[clique.size - 1] == old ? calm + 1 : 1;
            std::rotate(clique.literals, clique.literals + 1, clique.literals + clique.size);
        }
        consider(clique);
    }
    add_worst(found, new_large_cliques * size_, at_.cliques);

    for (std::uint16_t second = 2; second < 2 * size_; ++second) {
        for (std::size_t first = below(rng, pair_stride); first < second / 2U;
             first += pair_stride) {
            Clique triangle{0, 3, {static_cast<std::uint16_t>(2 * first), second}};
            complete(triangle, second / 2 / lanes * lanes);
            consider(triangle);
        }
    }
    add_worst(found, new_triangles * size_, at_.cliques);
    merge_cliques(at_.cliques);
}

Work Relaxation::separation_work() const {
    return size_ * size_ * (12 + size_ / 100) + 3000 * size_ + 100 * at_.cliques.size();
}

}  // namespace qals::sdp
