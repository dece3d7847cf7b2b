#pragma once

#include <array>
#include <vector>

#include "base/types.hpp"

namespace qals {

/// A cycle of nodes in which reversing a stretch takes about sqrt(n) steps. The nodes lie in
/// blocks, each of which can be turned round and linked elsewhere as a whole. No answer depends on
/// where the blocks end, so `order` is all that a checkpoint needs.
class BlockTour {
public:
    explicit BlockTour(const Permutation& order) { assign(order); }

    void assign(const Permutation& order);
    /// From node 0, forward.
    [[nodiscard]] Permutation order() const;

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
    void reverse(Variable first, Variable last);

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

    void swap_nodes(Home low, Home high, std::uint32_t pairs);
    void split_beside(Variable node, std::size_t side);
    void turn_blocks(std::uint32_t first, std::uint32_t last);

    std::uint32_t size_ = 0;
    Permutation nodes_;  ///< by slot
    std::vector<Home> homes_;
    std::vector<Block> blocks_;
    std::size_t most_blocks_ = 0;
    bool mirrored_ = false;  ///< forward is towards lower positions
};

}  // namespace qals
