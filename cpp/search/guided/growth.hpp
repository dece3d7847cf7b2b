// Chooses the variables of a QUBO's piece, by best-first growth. The flip with the lowest key joins
// next, and lowers the keys of the flips that it would make cheaper, so that flips which pay only
// together end up in one piece. A clique takes any such ball of variables. A chain-free piece has
// one qubit for each variable, so it is grown as a forest and then embedded greedily: a tree fits
// any chip that has room, while a cycle needs couplers in a cycle of its length.

#pragma once

#include "model/qubo.hpp"
#include "moves/flip_state.hpp"
#include "search/guided/neighbourhood.hpp"

namespace qals::guided {

/// A heap of variables whose keys can change. Each variable comes out at most once.
class Frontier {
public:
    explicit Frontier(std::vector<double> keys)
        : keys_(std::move(keys)), places_(keys_.size(), outside) {}

    [[nodiscard]] bool empty() const { return heap_.empty(); }

    /// Adds `shift` to the key of `variable`, and lets it in if it has not been in yet.
    void offer(Variable variable, double shift = 0) {
        if (places_[variable] == gone) return;
        keys_[variable] += shift;
        if (places_[variable] == outside) {
            places_[variable] = static_cast<std::uint32_t>(heap_.size());
            heap_.push_back(variable);
        }
        settle(variable, places_[variable]);
    }

    /// Removes the variable with the lowest key.
    Variable take() {
        const Variable first = heap_.front();
        const Variable last = heap_.back();
        heap_.pop_back();
        if (!heap_.empty()) settle(last, 0);
        places_[first] = gone;
        return first;
    }

private:
    static constexpr std::uint32_t outside = std::numeric_limits<std::uint32_t>::max();
    static constexpr std::uint32_t gone = outside - 1;

    void put(Variable variable, std::uint32_t place) {
        heap_[place] = variable;
        places_[variable] = place;
    }

    void settle(Variable variable, std::uint32_t place) {
        const double key = keys_[variable];
        for (; place > 0 && key < keys_[heap_[(place - 1) / 2]]; place = (place - 1) / 2) {
            put(heap_[(place - 1) / 2], place);
        }
        for (std::uint32_t child = 2 * place + 1; child < heap_.size(); child = 2 * place + 1) {
            if (child + 1 < heap_.size() && keys_[heap_[child + 1]] < keys_[heap_[child]]) ++child;
            if (key <= keys_[heap_[child]]) break;
            put(heap_[child], place);
            place = child;
        }
        put(variable, place);
    }

    std::vector<double> keys_;
    std::vector<std::uint32_t> places_;  ///< in the heap
    Indices heap_;
};

// The share of a coupling that counts towards a neighbour's key, if it favours making both flips
// and if it opposes that. The member itself may not flip after all.
constexpr double ball_pull = 1;
constexpr double forest_pull = 0.6;
constexpr double repulsion = 0.3;

inline void offer_neighbours(const FlipState& state, Variable member, double pull,
                             Frontier& frontier) {
    const Qubo::Row row = state.qubo().row(member);
    for (std::size_t k = 0; k < row.size(); ++k) {
        const Variable next = row.neighbours[k];
        const double coupling = row.weights[k] * state.direction(member) * state.direction(next);
        if (coupling != 0) frontier.offer(next, (coupling < 0 ? pull : repulsion) * coupling);
    }
}

/// Up to `size` variables around the first of `seeds`, or around several if it has too few.
inline Indices grow_ball(const FlipState& state, std::vector<double> keys, const Indices& seeds,
                         std::size_t size) {
    Frontier frontier(std::move(keys));
    Indices members;
    for (const Variable seed : seeds) {
        frontier.offer(seed);
        while (!frontier.empty() && members.size() < size) {
            members.push_back(frontier.take());
            offer_neighbours(state, members.back(), ball_pull, frontier);
        }
    }
    return members;
}

/// Up to `size` variables, around all of `seeds`, whose couplings close no cycle.
inline Indices grow_forest(const FlipState& state, std::vector<double> keys, const Indices& seeds,
                           std::size_t size) {
    Frontier frontier(std::move(keys));
    for (const Variable seed : seeds) frontier.offer(seed);
    DisjointSets trees(state.qubo().size());
    Bits inside(state.qubo().size());
    Indices members;
    Indices touched;  // the trees that a variable would join
    while (!frontier.empty() && members.size() < size) {
        const Variable variable = frontier.take();
        const Qubo::Row row = state.qubo().row(variable);
        bool closes_cycle = false;
        touched.clear();
        for (std::size_t k = 0; k < row.size() && !closes_cycle; ++k) {
            if (inside[row.neighbours[k]] == 0 || row.weights[k] == 0) continue;
            touched.push_back(trees.root(row.neighbours[k]));
            closes_cycle = std::ranges::count(touched, touched.back()) > 1;
        }
        if (closes_cycle) continue;
        for (const std::uint32_t tree : touched) trees.join(tree, variable);
        inside[variable] = 1;
        members.push_back(variable);
        offer_neighbours(state, variable, forest_pull, frontier);
    }
    return members;
}

struct Placement {
    Indices variables;
    std::vector<Qubit> qubits;  ///< one per variable, or none for a clique
};

constexpr std::uint32_t nowhere = std::numeric_limits<std::uint32_t>::max();

/// The chip as it fills up.
class GreedyEmbedding {
public:
    GreedyEmbedding(const Qubo& qubo, const ChipGraph& chip, const Bits& taken, Rng& rng)
        : qubo_(qubo),
          chip_(chip),
          sites_(qubo.size(), nowhere),
          taken_(taken),
          free_(static_cast<std::size_t>(std::ranges::count(taken, 0))),
          room_(chip.size()),
          vacant_(random_permutation(rng, chip.size())) {
        for (Site site = 0; site < chip.size(); ++site) {
            for (const Site next : chip.neighbours(site)) room_[site] += 1U - taken[next];
        }
    }

    /// Embeds `variable` next to all of its embedded neighbours, if some free qubit is.
    bool embed(Variable variable, bool wants_room) {
        if (sites_[variable] != nowhere || placement_.qubits.size() == free_) return false;
        anchors_.clear();
        const Qubo::Row row = qubo_.row(variable);
        for (std::size_t k = 0; k < row.size(); ++k) {
            const Site anchor = sites_[row.neighbours[k]];
            if (anchor == nowhere || row.weights[k] == 0) continue;
            if (room_[anchor] == 0) return false;
            anchors_.push_back(anchor);
        }
        const Site site = anchors_.empty() ? any_site(wants_room) : anchored_site(wants_room);
        if (site == nowhere) return false;
        sites_[variable] = site;
        taken_[site] = 1;
        for (const Site next : chip_.neighbours(site)) --room_[next];
        placement_.variables.push_back(variable);
        placement_.qubits.push_back(chip_.label(site));
        return true;
    }

    [[nodiscard]] const Placement& placement() const { return placement_; }

private:
    /// Branches go where there is most room, and leaves into the gaps.
    [[nodiscard]] bool suits_better(Site site, Site other, bool wants_room) const {
        if (taken_[site] != 0) return false;
        if (other == nowhere) return true;
        return wants_room ? room_[site] > room_[other] : room_[site] < room_[other];
    }

    Site any_site(bool wants_room) {
        constexpr std::size_t tries = 8;  // a scan for each variable would be too slow
        while (taken_[vacant_.back()] != 0) vacant_.pop_back();
        Site best = vacant_.back();
        for (std::size_t k = 0; k < tries; ++k) {
            const Site site = vacant_[++cursor_ % vacant_.size()];
            if (suits_better(site, best, wants_room)) best = site;
        }
        return best;
    }

    [[nodiscard]] Site anchored_site(bool wants_room) const {
        Site best = nowhere;
        for (const Site site : chip_.neighbours(anchors_.front())) {
            if (!suits_better(site, best, wants_room)) continue;
            const auto reaches = [&](Site anchor) { return chip_.coupled(anchor, site); };
            if (std::all_of(anchors_.begin() + 1, anchors_.end(), reaches)) best = site;
        }
        return best;
    }

    const Qubo& qubo_;
    const ChipGraph& chip_;
    std::vector<Site> sites_;
    Bits taken_;
    std::size_t free_;               ///< sites, at the start
    std::vector<std::size_t> room_;  ///< free neighbours of each site
    std::vector<Site> vacant_;       ///< shuffled; holds every free site, and some taken ones
    std::size_t cursor_ = 0;
    std::vector<Site> anchors_;
    Placement placement_;
};

/// Gives a free qubit each to as many as it can of `forest`, and then of `others`, such that every
/// coupling among them falls on a working coupler. Those that come first are served first.
inline Placement place_chain_free(const Qubo& qubo, const Indices& forest, const Indices& others,
                                  const Room& room, Rng& rng) {
    Bits waiting(qubo.size());
    for (const Variable variable : forest) waiting[variable] = 1;

    GreedyEmbedding embedding(qubo, room.chip, room.taken, rng);
    Indices branches;
    const auto is_child = [&](const Qubo::Row& row, std::size_t k) {
        return waiting[row.neighbours[k]] != 0 && row.weights[k] != 0;
    };
    const auto visit = [&](Variable variable) {
        if (waiting[variable] == 0) return;
        waiting[variable] = 0;
        const Qubo::Row row = qubo.row(variable);
        bool branch = false;
        for (std::size_t k = 0; k < row.size() && !branch; ++k) branch = is_child(row, k);
        if (embedding.embed(variable, branch) && branch) branches.push_back(variable);
    };
    for (const Variable root : forest) {
        visit(root);
        while (!branches.empty()) {
            const Qubo::Row row = qubo.row(branches.back());
            branches.pop_back();
            for (std::size_t k = 0; k < row.size(); ++k) {
                if (is_child(row, k)) visit(row.neighbours[k]);
            }
        }
    }
    // Some of the rest fit too: where a branch was lost, or the chip has the right cycle.
    for (const Variable variable : others) embedding.embed(variable, false);
    return embedding.placement();
}

}  // namespace qals::guided
