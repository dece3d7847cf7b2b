#include "search/guided/packer.hpp"

#include <algorithm>
#include <utility>

namespace qals::guided {
namespace {

/// Below this, some dozens of coin flips would solve much of a clique.
constexpr std::size_t smallest_clique = 20;
/// Of the largest tile of a tiling: the same goes for the small tiles in its gaps.
constexpr double least_tile_share = 0.6;
/// Placing a piece reads every variable, so a vast problem gets fewer.
constexpr std::size_t variables_per_call = 4'000'000;
/// If so many leave the chip part empty, the problem is too dense for them to matter.
constexpr std::size_t most_chain_free = 16;

}  // namespace

JobPacker::JobPacker(const Chip& chip, std::size_t problem_size, bool shared, bool noisy)
    : graph_(chip),
      tilings_(chip.tilings),
      problem_size_(problem_size),
      most_pieces_(std::max<std::size_t>(2, variables_per_call / (problem_size + 1))),
      shared_(shared),
      noisy_(noisy) {
    while (tilings_.size() > 1 && tilings_.front().front().size < smallest_clique) {
        tilings_.erase(tilings_.begin());
    }
}

Job JobPacker::pack(Replicas& replicas, const Indices& hired, double heat, std::size_t growth,
                    Rng& rng) const {
    Job job;
    job.growth = growth;
    Bits taken(graph_.size());
    std::size_t vacant = graph_.size();
    const auto place = [&](std::size_t clique_size) {
        const std::uint32_t index = hired[job.pieces.size() % hired.size()];
        Replicas::Replica& walker = replicas[index];
        const bool opens = !std::exchange(walker.placed, true);
        const Room room{graph_,           walker.claims, taken,   clique_size,
                        tilings_.empty(), opens,         shared_, noisy_};
        Piece piece = walker.at->place(room, heat, rng);
        piece.walker = index;
        return piece;
    };
    const auto add = [&](Piece piece, const Tile* tile) {
        if (piece.size() == 0) return false;
        const std::vector<Qubit>& qubits = tile != nullptr ? tile->qubits : piece.qubits;
        for (const Qubit qubit : qubits) taken[graph_.site(qubit)] = 1;
        vacant -= qubits.size();
        if (tile != nullptr) job.tiles.push_back(tile->id);
        if (!tilings_.empty()) replicas.claim(piece);
        job.pieces.push_back(std::move(piece));
        return job.pieces.size() < most_pieces_;
    };
    if (tilings_.empty()) {
        add(place(graph_.clique_size()), nullptr);
        return job;
    }

    // Chain-free pieces have first claim on the chip, and one shows how much of it they can use.
    Piece trial = replicas.first().has_chain_free_pieces() ? place(0) : Piece();
    const std::size_t reserved = trial.size() * most_chain_free * 3 / 2;
    const Tiling& tiling = tilings_[std::min(growth, most_growth())];
    for (const Tile& tile : tiling) {
        if (vacant < reserved + tile.qubits.size()) break;
        if (tile.size < least_tile_share * tiling.front().size) continue;
        if (!add(place(tile.size), &tile)) return job;
    }
    if (trial.size() == 0) return job;
    if (job.pieces.empty()) add(std::move(trial), nullptr);
    const std::size_t scraps = graph_.size() / 10;  // the last qubits lie too far apart
    while (vacant > scraps && job.pieces.size() < job.tiles.size() + most_chain_free) {
        if (!add(place(0), nullptr)) break;
    }
    return job;
}

std::size_t JobPacker::walkers_for(const Job& job) const {
    if (tilings_.empty()) return 0;
    std::size_t moves = 0;
    for (const Piece& piece : job.pieces) moves += piece.size();
    return std::min((moves + problem_size_ / 2) / problem_size_, job.pieces.size());
}

void CliqueGrowth::observe(const Job& job, const std::vector<double>& unsettled,
                           std::size_t most_steps) {
    constexpr std::uint64_t enough = 16;
    constexpr double grow_above = 0.8;
    constexpr double shrink_below = 0.4;
    if (job.growth != steps_) return;
    for (std::size_t k = 0; k < job.tiles.size(); ++k) {
        ++observed_;
        if (unsettled[k] == 0) ++settled_;
    }
    if (observed_ < enough) return;
    const double share = static_cast<double>(settled_) / static_cast<double>(observed_);
    if (share > grow_above && steps_ < most_steps) ++steps_;
    if (share < shrink_below && steps_ > 0) --steps_;
    observed_ = settled_ = 0;
}

}  // namespace qals::guided
