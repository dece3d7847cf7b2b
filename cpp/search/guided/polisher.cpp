#include "search/guided/polisher.hpp"

#include <algorithm>
#include <utility>

namespace qals::guided {
namespace {

/// Scoring, placing and catching up each read the whole problem. The engine gets this many times
/// their cost in between, so that they take little from it on a large problem.
constexpr Work work_per_overhead = 30;
/// How long the engine may go without a gain once the QPU budget is spent.
constexpr Work final_stall = 1'000'000'000;

Work scoring_work(const Problem& problem) {
    const std::size_t n = problem.size();
    if (const auto* quadratic = problem.as<Quadratic>()) return 2 * (n + quadratic->terms.size());
    return problem.kind() == Kind::qap ? 4 * n * n : 4 * n;
}

}  // namespace

Work sampling_work(const Request& request) {
    constexpr Work per_call = 1'000'000;
    constexpr Work per_variable = 1'500;
    constexpr Work per_coupling = 40;
    return per_call + request.reads * (per_variable * request.linear.size() +
                                       per_coupling * request.weights.size());
}

Polisher::Polisher(Run& run, Sampler& sampler)
    : run_(run),
      sampler_(sampler),
      engine_(make_engine(run.problem(), {run.seed(), run.threads()}, run.stop_flag())),
      scoring_work_(scoring_work(run.problem())) {}

void Polisher::work_until_greeted() {
    if (run_.iteration_limit()) return;
    while (has_work() && !sampler_.greeted()) step();
}

void Polisher::work_beside(const Request& request) {
    const bool replays = run_.iteration_limit() && !sampler_.usage().remote;
    const Work least = work_per_overhead * scoring_work_;
    credit_ += static_cast<std::int64_t>(replays ? std::max(least, sampling_work(request)) : least);
    while (has_work() && (credit_ > 0 || (!replays && !sampler_.answered()))) {
        credit_ -= static_cast<std::int64_t>(step());
    }
    if (!replays) credit_ = 0;
}

void Polisher::finish() {
    publish();
    for (Work idle = 0; has_work() && idle < final_stall;) {
        const std::uint64_t before = engine_->improvements();
        idle += step();
        if (engine_->improvements() != before) idle = 0;
    }
    publish();
}

void Polisher::adopt(const Solution& solution) {
    engine_->adopt(solution);
    started_ = true;
}

bool Polisher::publish() {
    publishing_ = true;
    offer();
    return std::exchange(leads_, false);
}

void Polisher::transfer(Archive& archive) {
    archive(*engine_, since_offer_, credit_, offered_, started_, publishing_, leads_);
}

Work Polisher::step() {
    const std::uint64_t updates = engine_->updates();
    const Work work = engine_->step();
    started_ = true;
    since_offer_ += work;
    if (publishing_ && since_offer_ >= work_per_overhead * scoring_work_) offer();
    // The stall rule cannot judge work whose results it has not seen.
    run_.count_work(publishing_ ? work : 0, engine_->updates() - updates);
    return work;
}

void Polisher::offer() {
    if (!started_) return;
    if (engine_->improvements() != offered_) {
        offered_ = engine_->improvements();
        since_offer_ = 0;
        leads_ = run_.offer(engine_->best(), Source::polish) || leads_;
    }
    if (engine_->proven_optimal()) run_.stop(StopReason::optimal);
}

}  // namespace qals::guided
