// A two-level tour: a cycle of nodes in which reversing a stretch takes about sqrt(n) steps, where
// an array takes n. The nodes lie in blocks, each of which can be turned round and linked elsewhere
// as a whole. A reversal splits up to two blocks, and when there are too many, all are laid out
// afresh. No answer depends on where the blocks end, so `order` is all that a checkpoint needs.

#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "base/types.hpp"

namespace qals {

class BlockTour {
public:
    explicit BlockTour(const Permutation& order) { assign(order); }

    void assign(const Permutation& order) {
        size_ = static_cast<std::uint32_t>(order.size());
        nodes_ = order;
        homes_.resize(size_);
        mirrored_ = false;
        const auto width = static_cast<std::uint32_t>(2 * std::sqrt(size_));
        const std::uint32_t count = (size_ + width - 1) / width;
        most_blocks_ = 5 * std::size_t{count};
        blocks_.clear();
        for (std::uint32_t k = 0; k < count; ++k) {
            const std::uint32_t end = std::min((k + 1) * width, size_);
            blocks_.push_back(
                {{k * width, end - 1}, {(k + count - 1) % count, (k + 1) % count}, k * width, 1});
            for (std::uint32_t slot = k * width; slot < end; ++slot)
                homes_[nodes_[slot]] = {k, slot};
        }
    }

    /// From node 0, forward.
    [[nodiscard]] Permutation order() const {
        Permutation order(size_);
        Home home = homes_[0];
        for (Variable& node : order) {
            node = nodes_[home.slot];
            home = beside(home, !mirrored_);
        }
        return order;
    }

    [[nodiscard]] Variable step(Variable node, bool forward) const {
        return nodes_[beside(homes_[node], forward != mirrored_).slot];
    }
    /// Whether the way from `from` to `to` meets `via`. Its ends count.
    [[nodiscard]] bool passes(Variable from, Variable via, Variable to, bool forward) const {
        if (forward == mirrored_) std::swap(from, to);
        const std::uint32_t start = position(from);
        return position(via) - start <= position(to) - start;  // unsigned, so they wrap
    }

    /// Reverses the stretch that runs forward from `first` to `last`.
    void reverse(Variable first, Variable last) {
        if (blocks_.size() > most_blocks_) assign(order());
        if (mirrored_) std::swap(first, last);
        std::uint32_t length = wrap(position(last) + size_ - position(first)) + 1;
        if (2 * length > size_) {
            // Reversing the rest gives the same cycle, run the other way.
            const Variable after = nodes_[beside(homes_[last], true).slot];
            last = nodes_[beside(homes_[first], false).slot];
            first = after;
            length = size_ - length;
            mirrored_ = !mirrored_;
        }
        constexpr std::uint32_t longest_swapped = 40;  // swapping so few beats splitting blocks
        if (length <= longest_swapped) return swap_nodes(homes_[first], homes_[last], length / 2);
        split_beside(first, 0);
        split_beside(last, 1);
        turn_blocks(homes_[first].block, homes_[last].block);
    }

private:
    struct Home {
        std::uint32_t block;
        std::uint32_t slot;
    };
    /// Index 1 of each pair is the side where positions are higher.
    struct Block {
        std::array<std::uint32_t, 2> ends;        ///< slots
        std::array<std::uint32_t, 2> neighbours;  ///< blocks
        std::uint32_t position;                   ///< of ends[0]
        std::int32_t stride;                      ///< from a slot to the next one up

        [[nodiscard]] std::uint32_t rank(std::uint32_t slot) const {
            return (slot - ends[0]) * stride;
        }
        [[nodiscard]] std::uint32_t size() const { return rank(ends[1]) + 1; }
    };

    [[nodiscard]] std::uint32_t wrap(std::uint32_t at) const {
        return at < size_ ? at : at - size_;
    }
    [[nodiscard]] std::uint32_t position(Variable node) const {
        const Block& block = blocks_[homes_[node].block];
        return wrap(block.position + block.rank(homes_[node].slot));
    }
    [[nodiscard]] Home beside(Home home, bool up) const {
        const Block& block = blocks_[home.block];
        const std::size_t side = up ? 1 : 0;
        if (home.slot != block.ends[side])
            return {home.block, home.slot + (up ? block.stride : -block.stride)};
        return {block.neighbours[side], blocks_[block.neighbours[side]].ends[1 - side]};
    }

    void swap_nodes(Home low, Home high, std::uint32_t pairs) {
        for (; pairs > 0; --pairs) {
            std::swap(nodes_[low.slot], nodes_[high.slot]);
            homes_[nodes_[low.slot]] = low;
            homes_[nodes_[high.slot]] = high;
            low = beside(low, true);
            high = beside(high, false);
        }
    }

    /// Makes `node` the end of its block on `side`. The smaller part becomes the new block.
    void split_beside(Variable node, std::size_t side) {
        const auto [old, slot] = homes_[node];
        const Block whole = blocks_[old];
        if (slot == whole.ends[side]) return;
        std::array<Block, 2> parts{whole, whole};
        parts[0].ends[1] = side == 1 ? slot : slot - whole.stride;
        parts[1].ends[0] = parts[0].ends[1] + whole.stride;
        parts[1].position = wrap(whole.position + parts[0].size());

        const std::size_t moved = parts[1].size() < parts[0].size() ? 1 : 0;
        const auto added = static_cast<std::uint32_t>(blocks_.size());
        parts[moved].neighbours[1 - moved] = old;
        parts[1 - moved].neighbours[moved] = added;
        blocks_[old] = parts[1 - moved];
        blocks_.push_back(parts[moved]);
        blocks_[whole.neighbours[moved]].neighbours[1 - moved] = added;
        const auto [low, high] = std::minmax(parts[moved].ends[0], parts[moved].ends[1]);
        for (std::uint32_t at = low; at <= high; ++at) homes_[nodes_[at]].block = added;
    }

    void turn_blocks(std::uint32_t first, std::uint32_t last) {
        const std::uint32_t before = blocks_[first].neighbours[0];
        const std::uint32_t after = blocks_[last].neighbours[1];
        std::uint32_t position = blocks_[first].position;
        for (std::uint32_t at = last; at != before;) {
            Block& block = blocks_[at];
            at = block.neighbours[0];
            block = {
                {block.ends[1], block.ends[0]}, {block.neighbours[1], at}, position, -block.stride};
            position = wrap(position + block.size());
        }
        blocks_[before].neighbours[1] = last;
        blocks_[last].neighbours[0] = before;
        blocks_[first].neighbours[1] = after;
        blocks_[after].neighbours[0] = first;
    }

    std::uint32_t size_ = 0;
    Permutation nodes_;  ///< by slot
    std::vector<Home> homes_;
    std::vector<Block> blocks_;
    std::size_t most_blocks_ = 0;
    bool mirrored_ = false;  ///< forward is towards lower positions
};

}  // namespace qals
