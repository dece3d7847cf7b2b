// Shares the QPU budget and the time among the jobs to come. It works out how many jobs the run
// can afford, from --qpu-seconds, --iterations, the time limit and the latency so far. Most of a
// job's price is programming, so what the budget leaves after programming those buys reads.

#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <limits>
#include <optional>

#include "bridge/sampler.hpp"

namespace qals::guided {

/// What the run can still afford.
struct Outlook {
    std::uint32_t reads;  ///< for the next job
    double jobs;          ///< counting the next; infinite if no end is in sight
};

class Allowance {
public:
    using Clock = std::chrono::steady_clock;

    /// A `counted` run on a local sampler must replay, so it never looks at the clock.
    Allowance(Sampler& sampler, std::optional<std::uint32_t> reads, bool counted,
              Clock::time_point started)
        : sampler_(sampler),
          reads_(reads),
          remote_(sampler.usage().remote),
          billed_(remote_ || (sampler.settings().qpu_seconds_given && sampler.chip().timing)),
          budget_us_(sampler.settings().qpu_seconds * 1e6) {
        if (billed_) timing_ = sampler.chip().timing;
        if (remote_ || !counted) started_ = started;
        if (remote_ || !timing_) return;
        const SamplerUsage earlier = sampler.usage();
        committed_us_ = static_cast<double>(earlier.calls) * timing_->job_us +
                        static_cast<double>(earlier.reads) * timing_->read_us;
    }

    /// Whether calls are paid for, or a local sampler was given a budget to stand for that.
    [[nodiscard]] bool is_billed() const { return billed_; }

    /// `calls` is how many more jobs --iterations allows, beside the `pending` ones.
    [[nodiscard]] Outlook outlook(double calls, std::size_t pending) const {
        // Where calls are free, --iterations changes no decision, so that a run can be extended.
        double jobs = billed_ ? calls : std::numeric_limits<double>::infinity();
        const double trips = seconds_left() / latency_.value_or(usual_latency);
        jobs = std::min(jobs, std::floor(trips) * sampler_.chip().in_flight);
        if (!timing_) return {reads_.value_or(usual_reads), std::max(jobs, 1.0)};

        const Timing& timing = *timing_;
        const double free_us = left_us(pending) - (remote_ ? reserve * budget_us_ : 0);
        const double most = std::min<double>(most_reads, timing.max_reads);
        const double worthwhile = std::floor(least_read_share * timing.job_us / timing.read_us);
        const double least = std::min(std::max<double>(worthwhile, usual_reads), most);
        const double least_us = timing.cost_us(reads_.value_or(static_cast<std::uint32_t>(least)));
        jobs = std::max(std::min(jobs, std::floor(free_us / least_us)), 1.0);
        if (reads_) return {*reads_, jobs};

        // The chip takes its jobs one by one, and they must leave time for the way there and back.
        const double share_us = std::min(free_us, seconds_left() * 1e6 / 2) / jobs;
        const double reads = std::floor((share_us - timing.job_us) / timing.read_us);
        const double fewest = free_us < least_us ? std::min<double>(usual_reads, most) : least;
        return {static_cast<std::uint32_t>(std::clamp(reads, fewest, most)), jobs};
    }

    /// Whether a job may be sent now. Throws BudgetSpent at the end of a local sampler's budget.
    [[nodiscard]] bool affords(std::uint32_t reads, std::size_t pending) const {
        if (!timing_ || timing_->cost_us(reads) <= left_us(pending)) return true;
        if (pending > 0) return false;
        if (remote_) return true;  // the child keeps the real account, and words the refusal
        throw BudgetSpent("by the chip's timing model, the next job would overrun --qpu-seconds");
    }

    /// Counts a job that is about to be sent, after `pending` others that await an answer.
    void spend(std::uint32_t reads, std::size_t pending) {
        if (timing_) committed_us_ = budget_us_ - left_us(pending) + timing_->cost_us(reads);
    }

    /// Notes how long a job took from sending to answer.
    void observe(Clock::duration latency) {
        constexpr double rate = 0.25;  // of the moving average
        const double seconds = std::max(std::chrono::duration<double>(latency).count(), 1e-6);
        const double before = latency_.value_or(seconds);
        latency_ = before + rate * (seconds - before);
    }

private:
    static constexpr std::uint32_t usual_reads = 10;
    static constexpr double most_reads = 1000;
    /// Even when the budget is what ends the run, reads get this much beside the programming.
    static constexpr double least_read_share = 0.25;
    /// Left for a bill that exceeds the timing model.
    static constexpr double reserve = 0.01;
    /// Assumed until the first answer has come.
    static constexpr double usual_latency = 0.5;

    [[nodiscard]] double left_us(std::size_t pending) const {
        // A QPU's own bill corrects the model.
        const double billed_us = sampler_.usage().qpu_access_us;
        const double spent_us =
            remote_ && pending == 0 ? billed_us : std::max(billed_us, committed_us_);
        return budget_us_ - spent_us;
    }

    [[nodiscard]] double seconds_left() const {
        const std::optional<double> seconds = sampler_.settings().seconds_left;
        if (!started_ || !seconds) return std::numeric_limits<double>::infinity();
        return *seconds - std::chrono::duration<double>(Clock::now() - *started_).count();
    }

    Sampler& sampler_;
    std::optional<std::uint32_t> reads_;
    std::optional<Timing> timing_;  ///< only if a budget binds
    bool remote_;
    bool billed_;
    double budget_us_;
    std::optional<Clock::time_point> started_;
    double committed_us_ = 0;  ///< spent, or promised to pending jobs
    std::optional<double> latency_;
};

}  // namespace qals::guided
