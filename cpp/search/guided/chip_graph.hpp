#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "bridge/sampler.hpp"

namespace qals::guided {

/// A working qubit's position in `Chip::qubits`. Unlike labels, sites have no gaps.
using Site = std::uint32_t;

/// The working graph as neighbour lists.
class ChipGraph {
public:
    explicit ChipGraph(const Chip& chip)
        : labels_(chip.qubits), couplers_(chip.couplers), clique_size_(chip.clique_size) {
        if (clique_size_ > 0) return;
        for (const Site at : greedy_clique()) native_clique_.push_back(label(at));
        clique_size_ = native_clique_.size();
    }

    [[nodiscard]] std::size_t size() const { return labels_.size(); }
    [[nodiscard]] std::size_t clique_size() const { return clique_size_; }
    [[nodiscard]] Qubit label(Site site) const { return labels_[site]; }
    [[nodiscard]] Site site(Qubit qubit) const {
        return static_cast<Site>(std::ranges::lower_bound(labels_, qubit) - labels_.begin());
    }
    [[nodiscard]] const std::vector<Site>& neighbours(Site site) const {
        if (neighbours_.empty()) list_neighbours();
        return neighbours_[site];
    }
    [[nodiscard]] bool coupled(Site first, Site second) const {
        return std::ranges::binary_search(neighbours(first), second);
    }

    /// Moves a clique request onto single qubits, if the sampler takes no cliques itself.
    void lay_out(Request& request) const {
        if (request.layout != Layout::clique || native_clique_.empty()) return;
        request.layout = Layout::qubits;
        request.qubits = native_clique_;
        request.qubits.resize(request.linear.size());
    }

private:
    /// Done on demand, since it takes longer than a small search that sends only cliques.
    void list_neighbours() const {
        neighbours_.resize(size());
        for (const auto& [first, second] : couplers_) {
            neighbours_.at(site(first)).push_back(site(second));
            neighbours_.at(site(second)).push_back(site(first));
        }
        for (auto& sites : neighbours_) std::ranges::sort(sites);
    }

    /// Qubits that are all coupled to each other: the most that a greedy pass from any one finds.
    [[nodiscard]] std::vector<Site> greedy_clique() const {
        std::vector<Site> largest;
        for (Site first = 0; first < size(); ++first) {
            if (neighbours(first).size() < largest.size()) continue;
            std::vector<Site> clique{first};
            for (const Site next : neighbours(first)) {
                const auto reaches = [&](Site member) { return coupled(member, next); };
                if (std::ranges::all_of(clique, reaches)) clique.push_back(next);
            }
            if (clique.size() > largest.size()) largest = std::move(clique);
        }
        return largest;
    }

    std::vector<Qubit> labels_;
    decltype(Chip::couplers) couplers_;
    mutable std::vector<std::vector<Site>> neighbours_;
    std::size_t clique_size_;
    std::vector<Qubit> native_clique_;  ///< empty if the sampler takes cliques
};

}  // namespace qals::guided
