// Rules that build a partition in one pass. The best is the differencing of Karmarkar and Karp
// (1982). It decides that two numbers go into different sets, but not yet into which, and their
// difference then stands for both. The searches start from it.

#pragma once

#include <compare>
#include <cstdint>
#include <span>
#include <vector>

#include "model/partition.hpp"

namespace qals {

/// Numbers whose sides are fixed relative to each other. `leader` is on the heavier side.
struct Pile {
    std::int64_t excess;
    Variable leader;

    auto operator<=>(const Pile&) const = default;
};

/// The two largest piles made one, with their leaders in different sets or in the same.
struct Merge {
    Pile larger;
    Pile smaller;
    bool apart;

    [[nodiscard]] Pile result() const {
        return {larger.excess + (apart ? -smaller.excess : smaller.excess), larger.leader};
    }
};

std::vector<Pile> ascending_piles(const Partition& partition);
/// The partition that sets `largest` against all the other piles that `merges` left.
Bits undo_merges(std::size_t size, const Pile& largest, std::span<const Merge> merges);

/// Each number, from the largest down, joins the lighter set.
Bits greedy_partition(const Partition& partition);

/// Karmarkar and Karp: the two largest numbers give way to their difference, until one is left.
Bits differencing_partition(const Partition& partition);

/// A good split in linear time, for when there may be no time to sort. Each number joins the
/// lighter set, roughly from the largest down, and differencing a few thousand evens them out.
Bits quick_partition(const Partition& partition);

}  // namespace qals
