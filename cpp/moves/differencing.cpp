#include "moves/differencing.hpp"

#include <algorithm>
#include <bit>
#include <cstdlib>
#include <queue>

#include "base/lists.hpp"

namespace qals {

std::vector<Pile> ascending_piles(const Partition& partition) {
    std::vector<Pile> piles(partition.size());
    for (Variable i = 0; i < piles.size(); ++i) piles[i] = {partition.numbers[i], i};
    std::ranges::sort(piles);
    return piles;
}

Bits undo_merges(std::size_t size, const Pile& largest, std::span<const Merge> merges) {
    Bits bits(size);
    bits[largest.leader] = 1;
    for (auto merge = merges.rbegin(); merge != merges.rend(); ++merge) {
        bits[merge->smaller.leader] = bits[merge->larger.leader] ^ (merge->apart ? 1U : 0U);
    }
    return bits;
}

Bits differencing_partition(const Partition& partition) {
    if (partition.size() == 0) return {};
    // Only differences enter the heap, which keeps it small.
    std::vector<Pile> numbers = ascending_piles(partition);
    std::priority_queue<Pile> differences;
    const auto take_largest = [&] {
        const bool is_number =
            differences.empty() || (!numbers.empty() && differences.top() < numbers.back());
        const Pile largest = is_number ? numbers.back() : differences.top();
        is_number ? numbers.pop_back() : differences.pop();
        return largest;
    };
    std::vector<Merge> merges;
    merges.reserve(partition.size() - 1);
    while (merges.size() + 1 < partition.size()) {
        const Pile larger = take_largest();
        merges.push_back({larger, take_largest(), true});
        differences.push(merges.back().result());
    }
    return undo_merges(partition.size(), take_largest(), merges);
}

Bits greedy_partition(const Partition& partition) {
    const std::vector<Pile> piles = ascending_piles(partition);
    Bits bits(partition.size());
    std::int64_t imbalance = 0;
    for (auto pile = piles.rbegin(); pile != piles.rend(); ++pile) {
        bits[pile->leader] = imbalance <= 0 ? 1 : 0;
        imbalance += imbalance <= 0 ? pile->excess : -pile->excess;
    }
    return bits;
}

Bits quick_partition(const Partition& partition) {
    constexpr std::size_t few = 8192;  // so few are sorted in no time
    if (partition.size() <= few) return differencing_partition(partition);
    // A giant is never held back, since it may take all the other numbers to outweigh it.
    const std::int64_t ordinary = partition.total() / std::ssize(partition.numbers) * 4 + 4;
    const std::size_t stride = partition.size() / few + 1;

    // Sorting by the number of bits alone takes linear time.
    constexpr std::size_t lengths = 65;
    const Lists<Variable> longest_first(lengths, [&](const auto& add) {
        for (Variable i = 0; i < partition.size(); ++i)
            add(std::countl_zero(static_cast<std::uint64_t>(partition.numbers[i])), i);
    });

    Bits bits(partition.size());
    Indices held;
    Partition rest;
    std::int64_t imbalance = 0;
    std::size_t wait = 0;
    for (const Variable i : std::span(longest_first[0].data(), longest_first.total())) {
        const std::int64_t number = partition.numbers[i];
        if (number <= ordinary && ++wait == stride) {
            wait = 0;
            held.push_back(i);
            rest.numbers.push_back(number);
            continue;
        }
        const std::int64_t lighter = imbalance <= 0 ? 1 : 0;
        bits[i] = static_cast<std::uint8_t>(lighter);
        imbalance += (2 * lighter - 1) * number;
    }
    rest.numbers.push_back(std::abs(imbalance));
    const Bits sides = differencing_partition(rest);
    const std::uint8_t turned = sides.back() ^ (imbalance > 0 ? 1 : 0);
    for (std::size_t k = 0; k < held.size(); ++k) bits[held[k]] = sides[k] ^ turned;
    return bits;
}

}  // namespace qals
