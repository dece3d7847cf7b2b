// The jobs between the search and the sampler: when one is placed, how hot it is, and which job an
// answer belongs to. The search is an anneal whose steps are calls. It runs in rounds, each of
// which cools from heat 1, descends, and returns to the best solution. A remote sampler answers
// late, so several jobs are kept in flight.

#pragma once

#include "search/guided/allowance.hpp"
#include "search/guided/packer.hpp"

namespace qals::guided {

/// Where cooling ends, and the descent begins.
constexpr double last_heat = 0.2;

/// The rounds of a sampler that answers one piece at a time, for free.
/// Each cools from heat 1, and then descends until calls stop paying.
/// The first only descends. Rounds are short, so that a run is good whenever it is stopped.
class Schedule {
public:
    [[nodiscard]] double heat() const {
        if (warm_left_ == 0) return 0;
        return last_heat + (1 - last_heat) * warm_left_ / warm_calls;
    }

    /// Counts a call, and says whether it ended the round.
    bool advance(bool descended) {
        if (warm_left_ > 0) {
            --warm_left_;
            return false;
        }
        idle_ = descended ? 0 : idle_ + 1;
        if (idle_ < patience) return false;
        idle_ = 0;
        warm_left_ = warm_calls;
        return true;
    }

private:
    static constexpr std::uint32_t warm_calls = 18;  ///< in a round
    static constexpr std::uint32_t patience = 2;     ///< cold calls without a gain that end a round

    std::uint32_t warm_left_ = 0;
    std::uint32_t idle_ = 0;  ///< cold calls in a row that gained nothing
};

struct JobHeat {
    double level;
    bool ends_round;
};

/// The rounds of a sampler whose calls are few or late. There is no waiting to see what a call
/// gained: each round cools once, and the last ends when the run must.
class FittedSchedule {
public:
    /// For the next job, if the run can afford `jobs` more, counting that one.
    JobHeat next(double jobs, double in_flight) {
        const double shortest = round_trips * in_flight;
        const double all = placed_ + jobs;
        const double length =
            std::isinf(all) ? shortest : all / std::max(std::floor(all / shortest), 1.0);
        const double progress = ++placed_ / length;
        if (progress >= 1) placed_ = 0;
        const double warm = 1 - progress / warm_share;
        return {warm <= 0 ? 0 : last_heat + (1 - last_heat) * warm, progress >= 1};
    }

private:
    static constexpr double round_trips = 16;   ///< in the shortest round
    static constexpr double warm_share = 0.88;  ///< of a round; the rest is its descent

    double placed_ = 0;  ///< jobs of this round
};

/// What the search can use.
struct Demand {
    double answers;            ///< the most that the run will still take; infinite if unknown
    std::size_t most_pending;  ///< whatever the sampler could hold
    bool pauses;               ///< each round must be answered in full before the next begins
};

class Calls {
public:
    /// `counted`: the run has --iterations.
    Calls(std::size_t problem_size, std::optional<std::uint32_t> reads, bool counted)
        : problem_size_(problem_size), reads_(reads), counted_(counted) {}

    /// Waits for the child's greeting. Call it before all else but `transfer`.
    void connect(Sampler& sampler) {
        if (packer_) return;
        sampler_ = &sampler;
        const auto started = Allowance::Clock::now();
        const Chip& chip = sampler_->chip();
        const SamplerUsage usage = sampler_->usage();
        in_flight_ = chip.in_flight;
        shared_ = in_flight_ > 1 || !chip.tilings.empty();
        const bool noisy = usage.remote || usage.chains || sampler_->settings().noise > 0;
        packer_.emplace(chip, problem_size_, shared_, noisy);
        allowance_.emplace(sampler, reads_, counted_, started);
        fitted_ = shared_ || allowance_->is_billed();

        // A checkpoint's jobs are sent again, unless they were bought from an old budget.
        const bool same_chip = std::exchange(placed_for_, signature_of(chip)) == signature_of(chip);
        if (!same_chip || allowance_->is_billed()) pending_.clear();
        if (pending_.empty()) pausing_ = false;
    }

    /// Whether an answer may find the solution changed, by another job or another piece.
    [[nodiscard]] bool are_shared() const { return shared_; }
    [[nodiscard]] bool empty() const { return pending_.empty(); }

    /// Places and sends jobs until enough are in flight, or there is nothing to move.
    void refill(Replicas& replicas, const Demand& demand, Rng& rng) {
        const std::size_t enough = std::min(in_flight_, demand.most_pending);
        send(demand.answers);
        while (pending_.size() < enough && !pausing_ && place(replicas, demand, rng)) {
            send(demand.answers);
        }
    }

    [[nodiscard]] const Request& oldest() const { return pending_.front().request; }

    struct Reply {
        Job job;
        Samples samples;
        bool poor = false;  ///< the reads are far from any minimum of the pieces as they were sent
    };

    Reply collect() {
        Samples samples = sampler_->collect();
        const auto answered = std::ranges::find(pending_, samples.id, &Pending::id);
        if (answered == pending_.end()) throw std::logic_error("an answer belongs to no job");
        allowance_->observe(Allowance::Clock::now() - answered->sent);
        Job job = std::move(answered->job);
        pending_.erase(answered);
        std::vector<double> unsettled;
        for (Slot first = 0; shared_ && first < samples.slots;) {
            const Piece& piece = job.pieces[unsettled.size()];
            unsettled.push_back(unsettled_share(piece, samples, first));
            first += static_cast<Slot>(piece.size());
        }
        growth_.observe(job, unsettled, packer_->most_growth());
        const double all = std::accumulate(unsettled.begin(), unsettled.end(), 0.0);
        const bool poor = all > most_unsettled * static_cast<double>(unsettled.size());
        return {std::move(job), std::move(samples), poor};
    }

    /// Counts the job that was collected last, and says whether it ended a round.
    bool ends_round(const Job& job, bool descended) {
        if (!fitted_) return schedule_.advance(descended);
        if (!pausing_) return job.ends_round;
        pausing_ = !pending_.empty();
        return !pausing_;
    }

    void transfer(Archive& archive) {
        archive(pending_, placed_for_, pausing_, replica_count_, schedule_, fitted_schedule_,
                growth_);
    }

private:
    /// An annealer leaves under a tenth of the bits unsettled, and coin flips a quarter or more.
    static constexpr double most_unsettled = 0.15;

    static std::string signature_of(const Chip& chip) {
        std::string signature = chip.graph_id;
        for (const std::size_t count : {chip.qubits.size(), chip.couplers.size(), chip.clique_size,
                                        chip.tilings.size(), std::size_t{chip.in_flight}}) {
            signature += ' ' + std::to_string(count);
        }
        return signature;
    }

    struct Pending {
        Job job;
        Request request;
        std::uint64_t id = 0;  ///< 0 until it is sent
        Allowance::Clock::time_point sent;

        void transfer(Archive& archive) { archive(job); }
    };

    bool place(Replicas& replicas, const Demand& demand, Rng& rng) {
        const double more = demand.answers - static_cast<double>(pending_.size());
        if (more < 1 && allowance_->is_billed()) return false;
        const Outlook outlook = allowance_->outlook(more, pending_.size());
        if (!allowance_->affords(outlook.reads, pending_.size())) return false;
        const JobHeat heat =
            fitted_ ? fitted_schedule_.next(outlook.jobs, static_cast<double>(in_flight_))
                    : JobHeat{schedule_.heat(), false};
        replicas.release();
        for (const Pending& other : pending_) {
            for (const Piece& piece : other.job.pieces) replicas.claim(piece);
        }
        Job job = packer_->pack(replicas, replicas.pick(replica_count_, rng), heat.level,
                                growth_.steps(), rng);
        if (job.pieces.empty()) return false;
        replica_count_ = packer_->replicas_for(job);
        job.reads = outlook.reads;
        job.seed = rng();
        job.ends_round = heat.ends_round;
        pausing_ = demand.pauses && heat.ends_round;
        allowance_->spend(job.reads, pending_.size());
        pending_.emplace_back().job = std::move(job);
        return true;
    }

    /// A job beyond --iterations stays unsent, for a run that resumes this one.
    void send(double allowed) {
        for (std::size_t k = 0; k < pending_.size() && static_cast<double>(k) < allowed; ++k) {
            Pending& call = pending_[k];
            if (call.id != 0) continue;
            call.request = call.job.request(packer_->graph());
            call.sent = Allowance::Clock::now();
            call.id = sampler_->submit(call.request);
        }
    }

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
    std::uint64_t replica_count_ = 0;  ///< for the next job
    Schedule schedule_;
    FittedSchedule fitted_schedule_;
    CliqueGrowth growth_;
};

}  // namespace qals::guided
