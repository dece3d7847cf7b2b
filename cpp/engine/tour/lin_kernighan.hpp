#pragma once

#include <deque>
#include <optional>
#include <span>
#include <vector>

#include "base/random.hpp"
#include "base/worker.hpp"
#include "engine/tour/block_tour.hpp"
#include "engine/tour/tour_map.hpp"

namespace qals {

/// A 2-opt move on a tour that runs a, b .. d, c. The edges a-b and d-c become a-d and b-c.
struct TwoOpt {
    Variable a;
    Variable b;
    Variable c;
    Variable d;
};

/// Lin and Kernighan's chains of moves, with 3-opt moves as their steps (Helsgaun, 2000). It looks
/// only at nodes that are awake, and keeps a journal from which moves can be undone or copied.
class LinKernighan {
public:
    LinKernighan(const TourMap& map, const Permutation& cycle);

    [[nodiscard]] const BlockTour& tour() const { return tour_; }
    void assign(const Permutation& cycle) { tour_.assign(cycle); }

    void wake(Variable node) {
        if (std::exchange(is_awake_[node], 1) == 0) awake_.push_back(node);
    }
    [[nodiscard]] bool is_idle() const { return awake_.empty(); }
    /// Looks for a chain that pays at the node that has been awake longest, and returns its gain.
    Cost improve_next();
    /// Makes a double bridge somewhere and repairs around it. Returns the gain, or nothing if that
    /// led to a longer tour or to the same one, and has been undone.
    std::optional<Int128> kick(Rng& rng, const StopFlag& stop);

    [[nodiscard]] const std::vector<TwoOpt>& journal() const { return journal_; }
    void clear_journal() { journal_.clear(); }
    /// Back to where the journal had `length` entries.
    void undo(std::size_t length);
    /// Makes all the moves of another journal, or none if one of them does not fit this tour.
    bool copy(std::span<const TwoOpt> moves);

    /// What has been spent since `take_effort`.
    [[nodiscard]] Work work() const;
    Effort take_effort();
    /// The nodes that are awake, but not the tour.
    void transfer(Archive& archive);

private:
    /// Drops t1-t2, t3-t4 and t5-t6 for t2-t3, t4-t5 and t6-t1.
    struct Step {
        enum class Kind : std::uint8_t { two_opt, two_in_turn, exchange, reverse_each };

        Cost open_gain = TourMap::pinned / 2;  ///< before paying for the edge back to t1
        Kind kind = Kind::two_opt;
        Variable t3 = 0;
        Variable t4 = 0;
        Variable t5 = 0;
        Variable t6 = 0;
    };
    struct Search {
        Variable t1;
        Variable t2;
        bool forward;  ///< from t1 to t2
        Step best = {};
        Cost gain = 0;  ///< above 0 once `best` closes with a gain
    };

    Cost chain(Variable t1, Variable t2);
    void find_step(Search& search, Cost open_gain);
    void find_third_edge(Search& search, Step step, bool split_off);
    void consider(Search& search, Step step) const;
    [[nodiscard]] bool was_added(Variable a, Variable b) const;
    void make(Variable t1, Variable t2, const Step& step);
    void make(TwoOpt move);
    void turn(TwoOpt move);
    void wake_since(std::size_t length);
    Variable wander(Variable node, Rng& rng);
    Variable longest_edge_from(Variable node, std::size_t reach, Rng& rng);
    std::optional<std::array<Variable, 4>> choose_cuts(Rng& rng);
    std::optional<Cost> double_bridge(const std::array<Variable, 4>& cuts);
    [[nodiscard]] bool changed_since(std::size_t length) const;

    const TourMap& map_;
    BlockTour tour_;
    std::deque<Variable> awake_;
    Bits is_awake_;
    std::vector<TwoOpt> journal_;
    std::vector<std::uint64_t> added_;  ///< the edges that this chain must not drop again
    Work work_per_turn_;
    std::uint64_t tried_ = 0;
    std::uint64_t turned_ = 0;
};

}  // namespace qals
