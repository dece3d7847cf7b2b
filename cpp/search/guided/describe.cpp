#include "search/guided/describe.hpp"

namespace qals::guided {
namespace {

bool is_chain_free(const Job& job) { return !job.pieces.empty() && !job.pieces[0].is_clique(); }

}  // namespace

using Numbers = std::vector<std::int64_t>;

Record describe(const Job& job, const Outcome& outcome) {
    Numbers variables;
    Numbers sizes;
    Numbers walkers;
    std::int64_t couplings = 0;
    for (const Piece& piece : job.pieces) {
        variables.insert(variables.end(), piece.variables.begin(), piece.variables.end());
        sizes.push_back(static_cast<std::int64_t>(piece.size()));
        walkers.push_back(piece.walker);
        couplings += std::ssize(piece.couplings);
    }
    const std::int64_t moves = std::ssize(variables);
    return {{"piece", std::string(is_chain_free(job) ? "chain-free" : "clique")},
            {"pieces", std::move(sizes)},
            {"walkers", std::move(walkers)},
            {"reads", static_cast<std::int64_t>(job.reads)},
            {"variables", std::move(variables)},
            {"moves", moves},
            {"couplings", couplings},
            {"temperature", job.pieces.empty() ? 0.0 : job.pieces.front().temperature},
            {"accepted", outcome.moves},
            {"change", outcome.change}};
}

Record describe_placement(const Job& job) {
    Numbers qubits;
    Numbers couplers;
    for (const Piece& piece : job.pieces) {
        if (piece.is_clique()) continue;
        const std::size_t first = qubits.size();
        for (const Qubit qubit : piece.qubits) qubits.push_back(static_cast<std::int64_t>(qubit));
        for (const Coupling& pair : piece.couplings) {
            couplers.insert(couplers.end(),
                            {qubits[first + pair.first], qubits[first + pair.second]});
        }
    }
    return {{"qubits", std::move(qubits)}, {"couplers", std::move(couplers)}};
}

}  // namespace qals::guided
