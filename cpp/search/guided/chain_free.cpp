#include "search/guided/chain_free.hpp"

#include <algorithm>
#include <limits>
#include <optional>

#include "search/guided/disjoint_sets.hpp"

namespace qals::guided {
namespace {

constexpr std::uint32_t nowhere = std::numeric_limits<std::uint32_t>::max();
constexpr double depth_first = 1;
constexpr double fill = 1;
constexpr double chip_share = 1;

/// Variables, in the order of `wanted`, whose couplings close no cycle. Trees can be laid on any
/// chip, wherever there is room, while a cycle needs a cycle of couplers of just its length.
std::vector<Variable> induced_forest(const Qubo& qubo, const std::vector<Variable>& wanted,
                                     std::size_t limit) {
    std::vector<Variable> forest;
    std::vector<std::uint32_t> position(qubo.size(), nowhere);
    DisjointSets trees(limit);
    std::vector<std::uint32_t> touched;
    for (const Variable variable : wanted) {
        if (forest.size() == limit) break;
        touched.clear();
        const bool closes_cycle =
            std::ranges::any_of(qubo.row(variable).neighbours, [&](Variable neighbour) {
                if (position[neighbour] == nowhere) return false;
                const std::uint32_t tree = trees.root(position[neighbour]);
                if (std::ranges::find(touched, tree) != touched.end()) return true;
                touched.push_back(tree);
                return false;
            });
        if (closes_cycle) continue;
        position[variable] = static_cast<std::uint32_t>(forest.size());
        for (const std::uint32_t tree : touched) trees.join(tree, position[variable]);
        forest.push_back(variable);
    }
    return forest;
}

/// The chip as it fills up.
class Seating {
public:
    Seating(const Qubo& qubo, const ChipGraph& chip, Rng& rng)
        : qubo_(qubo),
          chip_(chip),
          sites_(qubo.size(), nowhere),
          taken_(chip.size()),
          room_(chip.size()),
          vacant_(random_permutation(rng, chip.size())) {
        for (Site site = 0; site < chip.size(); ++site) room_[site] = chip.neighbours(site).size();
    }

    /// Seats `variable` next to all of its seated neighbours, if some free qubit is.
    bool seat(Variable variable, bool wants_room) {
        if (sites_[variable] != nowhere || full()) return false;
        anchors_.clear();
        for (const Variable neighbour : qubo_.row(variable).neighbours) {
            if (sites_[neighbour] != nowhere) anchors_.push_back(sites_[neighbour]);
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

    [[nodiscard]] bool full() const { return placement_.qubits.size() == chip_.size(); }
    [[nodiscard]] const Placement& placement() const { return placement_; }

private:
    /// Branches go where there is most room, and leaves into the gaps.
    [[nodiscard]] bool suits_better(Site site, Site other, bool wants_room) const {
        if (taken_[site] != 0) return false;
        if (other == nowhere) return true;
        return wants_room ? room_[site] > room_[other] : room_[site] < room_[other];
    }

    Site any_site(bool wants_room) {
        constexpr std::size_t tries = 8;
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
    std::vector<std::size_t> room_;  ///< free neighbours of each site
    std::vector<Site> vacant_;       ///< shuffled; holds every free site, and some taken ones
    std::size_t cursor_ = 0;
    std::vector<Site> anchors_;
    Placement placement_;
};

}  // namespace

Placement place_chain_free(const Qubo& qubo, const std::vector<Variable>& wanted,
                           const ChipGraph& chip, Rng& rng) {
    const std::vector<Variable> forest = induced_forest(qubo, wanted, chip.size() * chip_share);
    Bits waiting(qubo.size());
    for (const Variable variable : forest) waiting[variable] = 1;

    Seating seating(qubo, chip, rng);
    std::vector<Variable> branches;
    const auto visit = [&](Variable variable) {
        if (waiting[variable] == 0) return;
        waiting[variable] = 0;
        const bool branch = std::ranges::any_of(qubo.row(variable).neighbours,
                                                [&](Variable next) { return waiting[next] != 0; });
        if (seating.seat(variable, branch) && branch) branches.push_back(variable);
    };
    for (const Variable root : forest) {
        visit(root);
        while (!branches.empty()) {
            const Variable parent = depth_first ? branches.back() : branches.front();
            if (depth_first) branches.pop_back(); else branches.erase(branches.begin());
            for (const Variable child : qubo.row(parent).neighbours) visit(child);
        }
    }
    // Some of the rest fit too: where a branch was lost, or the chip has the right cycle.
    if (fill) for (const Variable variable : wanted) seating.seat(variable, false);
    return seating.placement();
}

}  // namespace qals::guided
