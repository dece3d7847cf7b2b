#pragma once

#include <optional>
#include <vector>

#include "search/guided/allowance.hpp"
#include "search/guided/packer.hpp"
#include "search/guided/schedule.hpp"

namespace qals::guided {

/// What the search can use.
struct Demand {
    double answers;            ///< the most that the run will still take; infinite if unknown
    std::size_t most_pending;  ///< whatever the sampler could hold
    bool pauses;               ///< each round must be answered in full before the next begins
};

/// The jobs between the search and the sampler: when to place one, how hot and how large it is,
/// and which an answer belongs to.
class Calls {
public:
    /// `counted`: the run has --iterations.
    Calls(std::size_t problem_size, std::optional<std::uint32_t> reads, bool counted);
    /// Waits for the child's greeting. Call it before all else but `transfer`.
    void connect(Sampler& sampler);

    /// Whether an answer may find the solution changed, by another job or another piece.
    [[nodiscard]] bool are_shared() const { return shared_; }
    [[nodiscard]] bool empty() const { return pending_.empty(); }

    /// Places and sends jobs until enough are in flight, or there is nothing to move.
    void refill(Replicas& replicas, const Demand& demand, Rng& rng);
    [[nodiscard]] const Request& oldest() const { return pending_.front().request; }

    struct Answer {
        Job job;
        Samples samples;
        bool poor = false;  ///< the reads are far from any minimum of the pieces as they were sent
    };
    Answer collect();
    /// Counts the job that was collected last, and says whether it ended a round.
    bool ends_round(const Job& job, bool descended);

    void transfer(Archive& archive);

private:
    struct Pending {
        Job job;
        Request request;
        std::uint64_t id = 0;  ///< 0 until it is sent
        Allowance::Clock::time_point sent;

        void transfer(Archive& archive) { archive(job); }
    };

    bool place(Replicas& replicas, const Demand& demand, Rng& rng);
    void send(double allowed);

    Sampler* sampler_ = nullptr;
    std::size_t problem_size_;
    std::optional<std::uint32_t> reads_;
    bool counted_;

    // Known once the child has greeted.
    std::optional<JobPacker> packer_;
    std::optional<Allowance> allowance_;
    std::size_t in_flight_ = 1;
    bool shared_ = false;
    bool fitted_ = false;

    std::vector<Pending> pending_;  ///< oldest first
    std::string placed_for_;        ///< the chip that they were placed on
    bool pausing_ = false;
    std::uint64_t walkers_ = 0;  ///< for the next job
    Schedule schedule_;
    FittedSchedule fitted_schedule_;
    CliqueGrowth growth_;
};

}  // namespace qals::guided
