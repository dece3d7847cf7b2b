#include "search/guided/chip_graph.hpp"

namespace qals::guided {

ChipGraph::ChipGraph(const Chip& chip)
    : labels_(chip.qubits),
      neighbours_(chip.qubits.size()),
      // Any one qubit is a clique.
      clique_size_(std::max<std::size_t>(chip.clique_size, 1)) {
    const auto site_of = [&](Qubit qubit) {
        return static_cast<Site>(std::ranges::lower_bound(labels_, qubit) - labels_.begin());
    };
    for (const auto& [first, second] : chip.couplers) {
        neighbours_.at(site_of(first)).push_back(site_of(second));
        neighbours_.at(site_of(second)).push_back(site_of(first));
    }
    for (auto& sites : neighbours_) std::ranges::sort(sites);
}

}  // namespace qals::guided
