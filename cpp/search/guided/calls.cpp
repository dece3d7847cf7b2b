#include "search/guided/calls.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>
#include <utility>

namespace qals::guided {
namespace {

/// An annealer leaves under a tenth of the bits unsettled, and coin flips a quarter or more.
constexpr double most_unsettled = 0.15;

std::string signature_of(const Chip& chip) {
    std::string signature = chip.graph_id;
    for (const std::size_t count : {chip.qubits.size(), chip.couplers.size(), chip.clique_size,
                                    chip.tilings.size(), std::size_t{chip.in_flight}}) {
        signature += ' ' + std::to_string(count);
    }
    return signature;
}

}  // namespace

Calls::Calls(std::size_t problem_size, std::optional<std::uint32_t> reads, bool counted)
    : problem_size_(problem_size), reads_(reads), counted_(counted) {}

void Calls::connect(Sampler& sampler) {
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

    // A checkpoint's jobs are sent again as they were, unless they were bought from an old budget.
    const bool same_chip = std::exchange(placed_for_, signature_of(chip)) == signature_of(chip);
    if (!same_chip || allowance_->is_billed()) pending_.clear();
    if (pending_.empty()) pausing_ = false;
}

void Calls::refill(Replicas& replicas, const Demand& demand, Rng& rng) {
    const std::size_t enough = std::min(in_flight_, demand.most_pending);
    send(demand.answers);
    while (pending_.size() < enough && !pausing_ && place(replicas, demand, rng)) {
        send(demand.answers);
    }
}

bool Calls::place(Replicas& replicas, const Demand& demand, Rng& rng) {
    const double more = demand.answers - static_cast<double>(pending_.size());
    if (more < 1 && allowance_->is_billed()) return false;
    const Outlook outlook = allowance_->outlook(more, pending_.size());
    if (!allowance_->affords(outlook.reads, pending_.size())) return false;
    const Turn turn = fitted_ ? fitted_schedule_.next(outlook.jobs, static_cast<double>(in_flight_))
                              : Turn{schedule_.heat(), false};
    replicas.release();
    for (const Pending& other : pending_) {
        for (const Piece& piece : other.job.pieces) replicas.claim(piece);
    }
    Job job =
        packer_->pack(replicas, replicas.hire(walkers_, rng), turn.heat, growth_.steps(), rng);
    if (job.pieces.empty()) return false;
    walkers_ = packer_->walkers_for(job);
    job.reads = outlook.reads;
    job.seed = rng();
    job.ends_round = turn.ends_round;
    pausing_ = demand.pauses && turn.ends_round;
    allowance_->spend(job.reads, pending_.size());
    pending_.emplace_back().job = std::move(job);
    return true;
}

/// A job beyond --iterations stays unsent, for a run that resumes this one.
void Calls::send(double allowed) {
    for (std::size_t k = 0; k < pending_.size() && static_cast<double>(k) < allowed; ++k) {
        Pending& call = pending_[k];
        if (call.id != 0) continue;
        call.request = call.job.request(packer_->graph());
        call.sent = Allowance::Clock::now();
        call.id = sampler_->submit(call.request);
    }
}

Calls::Answer Calls::collect() {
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

bool Calls::ends_round(const Job& job, bool descended) {
    if (!fitted_) return schedule_.advance(descended);
    if (!pausing_) return job.ends_round;
    pausing_ = !pending_.empty();
    return !pausing_;
}

void Calls::transfer(Archive& archive) {
    archive(pending_, placed_for_, pausing_, walkers_, schedule_, fitted_schedule_, growth_);
}

}  // namespace qals::guided
