#pragma once

#include "search/guided/job.hpp"
#include "search/guided/replicas.hpp"

namespace qals::guided {

/// Fills the chip with pieces. A chip without tilings gets one piece a call.
class JobPacker {
public:
    /// `shared`: a piece may be answered after the solution has moved on.
    JobPacker(const Chip& chip, std::size_t problem_size, bool shared, bool noisy);

    [[nodiscard]] const ChipGraph& graph() const { return graph_; }

    /// The job has no piece if there is nothing to move. `growth` picks the size of its cliques,
    /// and the `hired` walkers get a piece each in turn.
    Job pack(Replicas& replicas, const Indices& hired, double heat, std::size_t growth,
             Rng& rng) const;
    /// How many walkers a job like this one can keep busy, with about a move for each variable.
    [[nodiscard]] std::size_t walkers_for(const Job& job) const;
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
    void observe(const Job& job, const std::vector<double>& unsettled, std::size_t most_steps);

private:
    std::uint64_t steps_ = 0;
    std::uint64_t observed_ = 0;
    std::uint64_t settled_ = 0;
};

}  // namespace qals::guided
