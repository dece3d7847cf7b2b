// The local search of Lin and Kernighan (1973), with 3-opt moves as its steps (Helsgaun, 2000).
// A chain drops an edge t1-t2, and goes on adding and dropping edges while their sum shows a gain,
// until closing the tour pays. It starts only at nodes that are awake, because an edge of theirs
// has changed: the usual don't-look bits. A double-bridge kick, which no chain undoes, leads out of
// a local minimum. A journal of 2-opt moves lets changes be undone, or copied to another thread.

#pragma once

#include <deque>

#include "base/worker.hpp"
#include "engine/tour/block_tour.hpp"
#include "engine/tour/tour_map.hpp"

namespace qals {

/// A 2-opt move on a tour that runs a, b .. d, c. The edges a-b and d-c become a-d and b-c.
struct TwoOpt {
    Variable a, b, c, d;
};

class LinKernighan {
public:
    LinKernighan(const TourMap& map, const Permutation& cycle)
        : map_(map),
          tour_(cycle),
          is_awake_(cycle.size()),
          work_per_turn_(50 + static_cast<Work>(std::sqrt(cycle.size()))) {}

    [[nodiscard]] const BlockTour& tour() const { return tour_; }
    void assign(const Permutation& cycle) { tour_.assign(cycle); }

    void wake(Variable node) {
        if (std::exchange(is_awake_[node], 1) == 0) awake_.push_back(node);
    }
    [[nodiscard]] bool is_idle() const { return awake_.empty(); }

    /// Looks for a chain that pays at the node that has been awake longest, and returns its gain.
    Cost improve_next() {
        const Variable t1 = awake_.front();
        awake_.pop_front();
        is_awake_[t1] = 0;
        const Cost gain = chain(t1, tour_.step(t1, true));
        return gain > 0 ? gain : chain(t1, tour_.step(t1, false));
    }

    /// Makes a double bridge somewhere and repairs around it. Returns the gain, or nothing if that
    /// led to a longer tour or to the same one, and has been undone.
    std::optional<Int128> kick(Rng& rng, const StopFlag& stop) {
        const std::size_t start = journal_.size();
        const auto cuts = choose_cuts(rng);
        const std::optional<Cost> bridge = cuts ? double_bridge(*cuts) : std::nullopt;
        if (!bridge) return std::nullopt;
        wake_since(start);
        Int128 gain = *bridge;
        while (!is_idle() && !stop.raised()) gain += improve_next();
        if (gain > 0 || (gain == 0 && changed_since(start))) return gain;
        undo(start);
        return std::nullopt;
    }

    [[nodiscard]] const std::vector<TwoOpt>& journal() const { return journal_; }
    void clear_journal() { journal_.clear(); }

    /// Back to where the journal had `length` entries.
    void undo(std::size_t length) {
        for (; journal_.size() > length; journal_.pop_back()) {
            const TwoOpt& move = journal_.back();
            turn({move.a, move.d, move.c, move.b});
        }
    }

    /// Makes all the moves of another journal, or none if one of them does not fit this tour.
    bool copy(std::span<const TwoOpt> moves) {
        const std::size_t start = journal_.size();
        for (const TwoOpt& move : moves) {
            const bool forward = tour_.step(move.a, true) == move.b;
            if (tour_.step(move.a, forward) != move.b || tour_.step(move.d, forward) != move.c) {
                undo(start);
                return false;
            }
            make(move);
        }
        return true;
    }

    /// What has been spent since `take_effort`.
    [[nodiscard]] Work work() const { return 50 * tried_ + work_per_turn_ * turned_; }

    Effort take_effort() {
        const Effort effort{work(), tried_};
        tried_ = turned_ = 0;
        return effort;
    }

    /// The nodes that are awake, but not the tour.
    void transfer(Archive& archive) {
        Indices awake(awake_.begin(), awake_.end());
        archive(awake);
        if (!archive.loading()) return;
        awake_.clear();
        std::ranges::fill(is_awake_, 0);
        for (const Variable node : awake) {
            Archive::require(node < is_awake_.size());
            wake(node);
        }
    }

private:
    static constexpr int longest_chain = 8;  ///< in steps, each of which exchanges two more edges

    static std::uint64_t edge_key(Variable a, Variable b) {
        return std::uint64_t{std::min(a, b)} << 32 | std::max(a, b);
    }

    enum class Reconnection : std::uint8_t { two_opt, two_in_turn, exchange, reverse_each };

    /// Drops t1-t2, t3-t4 and t5-t6 for t2-t3, t4-t5 and t6-t1.
    struct Exchange {
        Cost open_gain = TourMap::pinned / 2;  ///< before paying for the edge back to t1
        Reconnection way = Reconnection::two_opt;
        Variable t3 = 0;
        Variable t4 = 0;
        Variable t5 = 0;
        Variable t6 = 0;
    };
    struct Probe {
        Variable t1;
        Variable t2;
        bool forward;  ///< from t1 to t2
        Exchange best = {};
        Cost gain = 0;  ///< above 0 once `best` closes with a gain
    };

    /// If no step closes with a gain, the chain goes on from the one with the most open gain.
    Cost chain(Variable t1, Variable t2) {
        const std::size_t start = journal_.size();
        Cost open_gain = map_.cost(t1, t2);
        added_.clear();
        for (int depth = 1;; ++depth) {
            Probe probe{t1, t2, tour_.step(t1, true) == t2};
            find_step(probe, open_gain);
            const Exchange& step = probe.best;
            if (probe.gain > 0) {
                make(t1, t2, step);
                wake_since(start);
                return probe.gain;
            }
            if (depth == longest_chain || step.way == Reconnection::two_opt) break;
            make(t1, t2, step);
            added_.push_back(edge_key(t2, step.t3));
            added_.push_back(edge_key(step.t4, step.t5));
            open_gain = step.open_gain;
            t2 = step.t6;
        }
        undo(start);
        return 0;
    }

    void find_step(Probe& probe, Cost open_gain) {
        const Variable beyond = tour_.step(probe.t2, probe.forward);
        ++tried_;
        for (const auto& [cost, t3] : map_.near(probe.t2)) {
            if (cost >= open_gain) return;
            if (t3 == probe.t1 || t3 == beyond) continue;
            // Dropping the edge after t3 splits off the cycle t2 .. t3, so a third edge must go.
            for (const bool split_off : {false, true}) {
                const Variable t4 = tour_.step(t3, split_off == probe.forward);
                if (was_added(t3, t4)) continue;
                ++tried_;
                const Exchange step{open_gain - cost + map_.cost(t3, t4), Reconnection::two_opt, t3,
                                    t4};
                if (!split_off) probe.gain = step.open_gain - map_.cost(t4, probe.t1);
                if (probe.gain > 0) {
                    probe.best = step;
                    return;
                }
                find_third_edge(probe, step, split_off);
                if (probe.gain > 0) return;
            }
        }
    }

    void find_third_edge(Probe& probe, Exchange step, bool split_off) {
        const bool forward = probe.forward;
        const Variable beyond = tour_.step(step.t4, split_off == forward);
        for (const auto& [cost, t5] : map_.near(step.t4)) {
            if (cost >= step.open_gain || probe.gain > 0) return;
            if (t5 == step.t3 || t5 == beyond || t5 == probe.t1) continue;
            ++tried_;
            const bool inside = tour_.passes(probe.t2, t5, step.t3, forward);
            const auto close = [&, t5_ = t5, left = step.open_gain - cost](Reconnection way,
                                                                           bool on) {
                consider(probe, {left, way, step.t3, step.t4, t5_, tour_.step(t5_, on == forward)});
            };
            if (!split_off) {
                close(Reconnection::two_in_turn, inside);
            } else if (inside) {
                close(Reconnection::exchange, true);
                if (probe.gain <= 0 && t5 != probe.t2) close(Reconnection::reverse_each, false);
            }
        }
    }

    /// `step` has yet to drop its third edge.
    void consider(Probe& probe, Exchange step) const {
        step.open_gain += map_.cost(step.t5, step.t6);
        probe.gain = step.open_gain - map_.cost(step.t6, probe.t1);
        if (probe.gain > 0 ||
            (step.open_gain > probe.best.open_gain && !was_added(step.t5, step.t6))) {
            probe.best = step;
        }
    }

    [[nodiscard]] bool was_added(Variable a, Variable b) const {
        return std::ranges::find(added_, edge_key(a, b)) != added_.end();
    }

    void make(Variable t1, Variable t2, const Exchange& step) {
        const auto [gain, way, t3, t4, t5, t6] = step;
        switch (way) {
            case Reconnection::two_opt:
                return make({t1, t2, t3, t4});
            case Reconnection::two_in_turn:
                make({t1, t2, t3, t4});
                return make({t1, t4, t5, t6});
            case Reconnection::exchange:
                make({t1, t2, t4, t3});
                make({t1, t3, t5, t6});
                return make({t3, t5, t4, t2});
            case Reconnection::reverse_each:
                make({t1, t2, t5, t6});
                return make({t2, t5, t4, t3});
        }
    }

    void make(TwoOpt move) {
        turn(move);
        journal_.push_back(move);
    }

    void turn(TwoOpt move) {
        ++turned_;
        if (tour_.step(move.a, true) == move.b) {
            tour_.reverse(move.b, move.d);
        } else {
            tour_.reverse(move.d, move.b);
        }
    }

    void wake_since(std::size_t length) {
        for (const TwoOpt& move : std::span(journal_).subspan(length)) {
            for (const Variable node : {move.a, move.b, move.c, move.d}) wake(node);
        }
    }

    /// The end of a random walk over candidates.
    Variable wander(Variable node, Rng& rng) {
        constexpr int hops = 50;
        for (int hop = 0; hop < hops; ++hop) {
            const auto near = map_.near(node);
            const Variable next =
                near.empty() ? tour_.step(node, true) : near[below(rng, near.size())].node;
            if (next != map_.depot()) node = next;
        }
        tried_ += hops / 4;
        return node;
    }

    /// The node before the longest edge within so many steps, in one direction or the other.
    Variable longest_edge_from(Variable node, std::size_t reach, Rng& rng) {
        const bool forward = below(rng, 2U) == 0;
        std::pair<Cost, Variable> longest{TourMap::pinned, node};
        for (std::size_t k = 0; k < reach; ++k) {
            const Variable next = tour_.step(node, forward);
            longest = std::max(longest, {map_.cost(node, next), forward ? node : next});
            node = next;
        }
        tried_ += reach / 6;
        return longest.second;
    }

    /// The four cuts lie near each other, so that the new edges are short. Clusters change their
    /// order only if the few edges between them are cut, so some kicks seek out long edges.
    std::optional<std::array<Variable, 4>> choose_cuts(Rng& rng) {
        // One kick in four looks for long edges, within 8 to 1024 steps.
        const bool coarse = below(rng, 4U) == 0;
        const std::size_t reach =
            coarse ? std::min<std::size_t>(8U << below(rng, 8U), map_.size() / 8) : 0;
        std::array<Variable, 4> cuts{longest_edge_from(below(rng, map_.depot()), reach, rng)};
        for (std::size_t k = 1; k < cuts.size(); ++k) {
            const Variable from = below(rng, 2U) == 0 ? cuts[k - 1] : tour_.step(cuts[k - 1], true);
            int tries_left = 3;
            do {
                if (tries_left-- == 0) return std::nullopt;
                cuts[k] = longest_edge_from(wander(from, rng), reach, rng);
            } while (std::ranges::count(std::span(cuts).first(k), cuts[k]) > 0);
            for (std::size_t at = k; at > 1 && tour_.passes(cuts[0], cuts[at], cuts[at - 1], true);
                 --at)
                std::swap(cuts[at], cuts[at - 1]);
        }
        return cuts;
    }

    /// `cuts` are the nodes after which to cut, in the tour's order.
    std::optional<Cost> double_bridge(const std::array<Variable, 4>& cuts) {
        std::array<Variable, 4> next{};
        for (std::size_t k = 0; k < cuts.size(); ++k) next[k] = tour_.step(cuts[k], true);
        Cost gain = 0;
        for (std::size_t k = 0; k < cuts.size(); ++k) {
            const Cost dropped = map_.cost(cuts[k], next[k]);
            if (dropped == TourMap::pinned) return std::nullopt;
            gain += dropped - map_.cost(cuts[k], next[(k + 2) % 4]);
        }
        // Three stretches turn round together, and then each on its own.
        make({cuts[0], next[0], next[3], cuts[3]});
        make({cuts[0], cuts[3], cuts[2], next[2]});
        make({cuts[3], cuts[2], cuts[1], next[1]});
        make({cuts[2], cuts[1], next[3], next[0]});
        return gain;
    }

    /// Each edge that comes and goes again cancels in the hash.
    [[nodiscard]] bool changed_since(std::size_t length) const {
        std::uint64_t hash = 0;
        for (const auto& [a, b, c, d] : std::span(journal_).subspan(length)) {
            for (const auto key :
                 {edge_key(a, b), edge_key(d, c), edge_key(a, d), edge_key(b, c)}) {
                hash ^= derive_seed(key, 0);
            }
        }
        return hash != 0;
    }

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
