#include "search/guided/describe.hpp"

#include <algorithm>

namespace qals::guided {

using Numbers = std::vector<std::int64_t>;

Record describe(const Piece& piece, const Accepted& accepted) {
    return {{"piece", std::string(piece.qubits.empty() ? "clique" : "chain-free")},
            {"variables", Numbers(piece.variables.begin(), piece.variables.end())},
            {"moves", static_cast<std::int64_t>(piece.size())},
            {"couplings", static_cast<std::int64_t>(piece.couplings.size())},
            {"temperature", piece.temperature},
            {"accepted", static_cast<std::int64_t>(std::ranges::count(accepted.moves, 1))},
            {"change", accepted.change}};
}

Record describe_placement(const Piece& piece) {
    if (piece.qubits.empty()) return {};
    Numbers qubits;
    for (const Qubit qubit : piece.qubits) qubits.push_back(static_cast<std::int64_t>(qubit));
    Numbers couplers;
    for (const Coupling& pair : piece.couplings) {
        couplers.insert(couplers.end(), {qubits[pair.first], qubits[pair.second]});
    }
    return {{"qubits", std::move(qubits)}, {"couplers", std::move(couplers)}};
}

}  // namespace qals::guided
