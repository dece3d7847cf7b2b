#include "search/guided/piece.hpp"

#include <algorithm>
#include <cmath>

namespace qals::guided {
namespace {

/// Above 1, so that making both of two moves that clash is worse than making either.
constexpr double clash_penalty = 1.5;

/// Brings the largest weight into [1, 2) by a power of two, which rounds nothing.
void normalise(Request& request) {
    double largest = 0;
    for (const double weight : request.linear) largest = std::max(largest, std::abs(weight));
    for (const double weight : request.weights) largest = std::max(largest, std::abs(weight));
    if (largest == 0) return;
    const int exponent = -std::ilogb(largest);
    for (double& weight : request.linear) weight = std::scalbn(weight, exponent);
    for (double& weight : request.weights) weight = std::scalbn(weight, exponent);
}

}  // namespace

void Piece::add_clash(Slot first, Slot second) {
    const double stake = std::max(std::abs(deltas[first] + pushes[first]),
                                  std::abs(deltas[second] + pushes[second]));
    clashes.push_back({first, second, clash_penalty * stake});
}

Request Piece::request(std::uint32_t reads, std::uint64_t seed) const {
    Request request;
    request.layout = qubits.empty() ? Layout::clique : Layout::qubits;
    request.qubits = qubits;
    request.reads = reads;
    request.seed = seed;
    for (Slot slot = 0; slot < size(); ++slot) {
        request.linear.push_back(deltas[slot] + pushes[slot]);
    }
    for (const auto* pairs : {&couplings, &clashes}) {
        for (const Coupling& pair : *pairs) {
            request.heads.push_back(pair.first);
            request.tails.push_back(pair.second);
            request.weights.push_back(pair.weight);
        }
    }
    normalise(request);
    return request;
}

}  // namespace qals::guided
