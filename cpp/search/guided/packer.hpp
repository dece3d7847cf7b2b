// Packs many pieces into one job, since a QPU charges mostly for each job's programming. Cliques
// go into tiles, which are embeddings that the child has laid out side by side. Chain-free pieces
// need only a qubit for each move, so they get as much of the chip as they can use.

#pragma once

#include "search/guided/replicas.hpp"
#include "search/record.hpp"

namespace qals::guided {

/// One call of the sampler, with all the pieces that share the chip in it.
struct Job {
    std::vector<Piece> pieces;
    std::vector<std::uint32_t> tiles;  ///< where the first pieces lie, if they are packed cliques
    std::uint64_t growth = 0;          ///< which tiling those are of
    std::uint32_t reads = 0;
    std::uint64_t seed = 0;
    bool ends_round = false;

    [[nodiscard]] Request request(const ChipGraph& chip) const {
        Request request;
        request.reads = reads;
        request.seed = seed;
        request.gauge = true;
        request.from_zeros = true;
        for (const Piece& piece : pieces) piece.append_to(request);
        if (pieces.size() == 1 && tiles.empty()) {
            request.layout = pieces.front().is_clique() ? Layout::clique : Layout::qubits;
            chip.lay_out(request);
            return request;
        }
        request.layout = Layout::packed;
        for (std::size_t k = 0; k < pieces.size(); ++k) {
            request.parts.push_back({static_cast<std::uint32_t>(pieces[k].size()), std::nullopt});
            if (k < tiles.size()) request.parts.back().tile = tiles[k];
        }
        return request;
    }

    void transfer(Archive& archive) { archive(pieces, tiles, growth, reads, seed, ends_round); }
};

/// The given columns of each read.
inline Samples columns_of(const Samples& samples, const std::vector<Slot>& slots) {
    Samples columns{.reads = samples.reads, .slots = slots.size(), .bits = {}};
    columns.bits.reserve(columns.reads * columns.slots);
    for (std::size_t k = 0; k < samples.reads; ++k) {
        const auto read = samples.read(k);
        for (const Slot slot : slots) columns.bits.push_back(read[slot]);
    }
    return columns;
}

/// What came of a job.
struct Outcome {
    std::int64_t moves = 0;  ///< that were made
    double change = 0;
    double yield = 0;
};

using Numbers = std::vector<std::int64_t>;

/// A call's fields of the trace.
inline Record describe(const Job& job, const Outcome& outcome) {
    Numbers variables;
    Numbers sizes;
    Numbers replicas;
    std::int64_t couplings = 0;
    for (const Piece& piece : job.pieces) {
        variables.insert(variables.end(), piece.variables.begin(), piece.variables.end());
        sizes.push_back(static_cast<std::int64_t>(piece.size()));
        replicas.push_back(piece.replica);
        couplings += std::ssize(piece.couplings);
    }
    const std::int64_t moves = std::ssize(variables);
    const bool is_chain_free = !job.pieces.empty() && !job.pieces[0].is_clique();
    return {{"piece", std::string(is_chain_free ? "chain-free" : "clique")},
            {"pieces", std::move(sizes)},
            {"walkers", std::move(replicas)},
            {"reads", static_cast<std::int64_t>(job.reads)},
            {"variables", std::move(variables)},
            {"moves", moves},
            {"couplings", couplings},
            {"temperature", job.pieces.empty() ? 0.0 : job.pieces.front().temperature},
            {"accepted", outcome.moves},
            {"change", outcome.change}};
}

/// Where a call's chain-free pieces sat. This is long, so few lines of a trace have it.
inline Record describe_placement(const Job& job) {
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

/// In a smaller clique, some dozens of random reads would do nearly as well as the sampler.
constexpr std::size_t smallest_clique = 20;
/// For the same reason, tiles below this share of their tiling's largest stay empty.
constexpr double least_tile_share = 0.6;
/// Placing a piece reads every variable, so a vast problem gets fewer.
constexpr std::size_t variables_per_call = 4'000'000;
/// If so many chain-free pieces leave the chip part empty, the problem is too dense for them.
constexpr std::size_t most_chain_free = 16;

/// A chip without tilings gets one piece a call.
class JobPacker {
public:
    /// `shared`: a piece may be answered after the solution has moved on.
    JobPacker(const Chip& chip, std::size_t problem_size, bool shared, bool noisy)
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

    [[nodiscard]] const ChipGraph& graph() const { return graph_; }

    /// The job has no piece if there is nothing to move. `growth` picks the size of its cliques,
    /// and the `picked` replicas get a piece each in turn.
    Job pack(Replicas& replicas, const Indices& picked, double heat, std::size_t growth,
             Rng& rng) const {
        Job job;
        job.growth = growth;
        Bits taken(graph_.size());
        std::size_t vacant = graph_.size();
        const auto place = [&](std::size_t clique_size) {
            const std::uint32_t index = picked[job.pieces.size() % picked.size()];
            Replicas::Current& replica = replicas[index];
            const bool opens = !std::exchange(replica.placed, true);
            const Room room{graph_,           replica.claims, taken,   clique_size,
                            tilings_.empty(), opens,          shared_, noisy_};
            Piece piece = replica.at->place(room, heat, rng);
            piece.replica = index;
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

        // One chain-free piece shows how many qubits all will need. Half as many more are spare.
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

    /// How many replicas a job like this one can keep busy, with about a move for each variable.
    [[nodiscard]] std::size_t replicas_for(const Job& job) const {
        if (tilings_.empty()) return 0;
        std::size_t moves = 0;
        for (const Piece& piece : job.pieces) moves += piece.size();
        return std::min((moves + problem_size_ / 2) / problem_size_, job.pieces.size());
    }

    /// The most `growth` that makes a difference.
    [[nodiscard]] std::size_t most_growth() const {
        return tilings_.empty() ? 0 : tilings_.size() - 1;
    }

private:
    ChipGraph graph_;
    std::vector<Tiling> tilings_;  ///< from the smallest cliques that are worth a sampler
    std::size_t problem_size_;
    std::size_t most_pieces_;
    bool shared_;
    bool noisy_;
};

/// Learns how long the chains may be. Cliques grow while the sampler nearly always settles them,
/// and shrink when it mostly does not.
class CliqueGrowth {
public:
    [[nodiscard]] std::size_t steps() const { return steps_; }

    /// `unsettled` has the `unsettled_share` of each of the job's pieces.
    void observe(const Job& job, const std::vector<double>& unsettled, std::size_t most_steps) {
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

private:
    std::uint64_t steps_ = 0;
    std::uint64_t observed_ = 0;
    std::uint64_t settled_ = 0;
};

}  // namespace qals::guided
