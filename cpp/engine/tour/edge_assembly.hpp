#pragma once

#include <span>
#include <utility>
#include <vector>

#include "base/random.hpp"
#include "base/worker.hpp"
#include "engine/tour/links.hpp"
#include "engine/tour/tour_map.hpp"

namespace qals {

/// A tour, as its difference from a parent.
struct Offspring {
    Int128 gain = 0;
    std::vector<std::pair<Variable, LinkPair>> relinked;
};

/// Nagata and Kobayashi's edge assembly crossover, in its local form. Where two parents differ,
/// their edges form rings that alternate between them. A child is the first parent with one ring
/// switched over, and with the subtours that this leaves joined up again as cheaply as can be.
class EdgeAssembly {
public:
    /// All but `second` must outlive this.
    EdgeAssembly(const TourMap& map, const Links& first, const Links& second, Rng& rng);

    /// The rings are in random order.
    [[nodiscard]] std::size_t ring_count() const { return rings_.size(); }
    /// The gain is 0 if the subtours cannot be joined.
    Offspring child(std::size_t ring);
    [[nodiscard]] Effort effort() const { return effort_; }

private:
    /// Drops a-b and c-d for a-c and b-d.
    struct Splice {
        Cost gain;
        Variable a;
        Variable b;
        Variable c;
        Variable d;
    };

    void find_rings(const Links& second, Rng& rng);
    void keep_ring(std::span<const Variable> nodes, bool starts_in_first);
    void relink(Variable node, Variable from, Variable to);
    Int128 switch_ring(std::span<const Variable> ring);
    [[nodiscard]] std::size_t stretch_of(Variable node) const;
    [[nodiscard]] std::pair<std::uint32_t, std::uint32_t> bounds(std::size_t stretch) const;
    void find_subtours();
    void list_subtour(std::uint32_t subtour);
    [[nodiscard]] Splice best_splice() const;
    bool join_subtours(Int128& gain);

    const TourMap& map_;
    const Links& parent_;
    Links links_;  ///< the child's
    Permutation order_;
    Indices positions_;  ///< in the parent's order
    Indices ring_nodes_;
    std::vector<std::pair<std::size_t, std::size_t>> rings_;  ///< the start there, and the size
    Indices touched_;
    Indices cuts_;      ///< ascending positions, at each of which a stretch of the parent begins
    Indices subtours_;  ///< by stretch
    Indices sizes_;     ///< by subtour
    Indices members_;   ///< of the subtour that is being joined
    Bits is_member_;
    Effort effort_;
};

}  // namespace qals
