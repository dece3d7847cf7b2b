#include "search/search.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <utility>

#include "base/random.hpp"
#include "model/encoding.hpp"
#include "search/paper/best_seen.hpp"
#include "search/paper/chance.hpp"
#include "search/paper/patch_annealer.hpp"
#include "search/paper/tabu_matrix.hpp"

namespace qals {
namespace {

/// The paper's z and f, with the permutation m that placed the problem on the chip.
struct PaperCandidate {
    Permutation m;
    Bits z;
    Value f;
    Bits unperturbed;  ///< the annealer's own answer, if h has replaced it
};

/// `to` - `from`. Large energies can differ by less than a double resolves.
double energy_rise(const Value& from, const Value& to) { return to.minus(from); }

/// Names follow the paper: `star_` is its z*, f* and m*, and `next` its z', f' and m.
class PaperSearch final : public Search {
public:
    PaperSearch(Run& run, Sampler& sampler, const PaperSettings& settings)
        : run_(run),
          given_(settings, run.problem, run.settings.limits.iterations),
          encoding_(run.problem.rules().encoding(settings.penalty)),
          q_(*encoding_),
          annealer_(sampler, q_, given_),
          best_(run, q_),
          chance_(run.settings.seed),
          s_(q_.size(), given_.tabu),
          lambda_(given_.lambda0) {}

    void start() override;
    void iterate() override;
    void transfer(Archive& archive) override;

private:
    void initialise();
    void repeat();
    void stop_if_finished();

    PaperCandidate anneal(Permutation m, std::uint64_t call);
    void perturb(PaperCandidate& candidate);
    void observe(const PaperCandidate& candidate);

    Run& run_;
    PaperParameters given_;
    std::unique_ptr<Encoding> encoding_;
    const Encoding& q_;
    PatchAnnealer annealer_;
    BestSeen best_;
    Chance chance_;
    TabuMatrix s_;
    PaperCandidate star_;
    double p_ = 1;
    double lambda_;
    std::uint64_t e_ = 0;
    std::uint64_t d_ = 0;
    std::uint64_t i_ = 0;
};

// Algorithm 2, up to "repeat".
void PaperSearch::initialise() {
    const Permutation identity = identity_permutation(q_.size());
    PaperCandidate first = anneal(chance_.g(identity, p_), 0);
    best_.consider(first.z, first.f, Source::sampler);
    PaperCandidate second = anneal(chance_.g(identity, p_), 1);
    best_.consider(second.z, second.f, Source::sampler);
    star_ = first.f < second.f ? first : second;
    if (first.f != second.f) s_.add(first.f < second.f ? second.z : first.z);
}

// Algorithm 2, from "repeat" to "until".
void PaperSearch::repeat() {
    if (i_ % given_.period == 0) p_ -= given_.eta * (p_ - given_.p_delta);
    PaperCandidate next = anneal(chance_.g(star_.m, p_), i_ + 2);
    if (chance_.with_probability(given_.q)) perturb(next);
    observe(next);
    if (next.z != star_.z) {
        if (next.f < star_.f) {
            std::swap(next, star_);
            e_ = 0;
            d_ = 0;
            s_.add(next.z);
        } else {
            ++d_;
            const double base = std::max(p_ - given_.p_delta, 0.0);
            if (chance_.with_probability(std::pow(base, energy_rise(star_.f, next.f)))) {
                std::swap(next, star_);
                e_ = 0;
            }
        }
        lambda_ = std::min(given_.lambda0, given_.lambda0 / static_cast<double>(2 + i_ - e_));
    } else {
        ++e_;
    }
    ++i_;
    stop_if_finished();
}

void PaperSearch::stop_if_finished() {
    if (e_ + d_ >= given_.n_max && d_ < given_.d_min) run_.stop(StopReason::converged);
    if (given_.i_max && i_ >= *given_.i_max) run_.stop(StopReason::iterations);
}

PaperCandidate PaperSearch::anneal(Permutation m, std::uint64_t call) {
    // The first sample can meet the target, and a call may cost money.
    if (run_.stopped()) throw WaitStopped();
    Bits z = annealer_.sample(s_, lambda_, m, derive_seed(run_.settings.seed, call));
    const Value f = q_.energy(z);
    return {std::move(m), std::move(z), f, {}};
}

void PaperSearch::perturb(PaperCandidate& candidate) {
    candidate.unperturbed = std::exchange(candidate.z, chance_.h(candidate.z, p_));
    candidate.f = q_.energy(candidate.z);
}

/// Tells the run of a candidate. The search itself does not depend on it.
void PaperSearch::observe(const PaperCandidate& candidate) {
    const bool perturbed = !candidate.unperturbed.empty();
    const bool record =
        perturbed ? best_.consider_perturbed(candidate.z, candidate.f, candidate.unperturbed)
                  : best_.consider(candidate.z, candidate.f, Source::sampler);
    if (!run_.tracing()) return;
    std::string digits;
    for (const std::uint8_t bit : candidate.z) digits += bit != 0 ? '1' : '0';
    run_.trace({{"candidate", digits}, {"f", energy_field(candidate.f)}, {"perturbed", perturbed}});
    if (record || i_ == 0) run_.trace(annealer_.last_placement());
}

void PaperSearch::start() {
    if (q_.size() == 0) {
        run_.offer(run_.problem.rules().arbitrary_solution(), Source::start);
        run_.prove(Proof::exact);
        return;
    }
    annealer_.patch();
    if (const std::string caveat = q_.caveat(); !caveat.empty()) run_.note(caveat);
    std::optional<PaperCandidate> initial;
    if (const auto& solution = run_.initial()) {
        const Bits z = q_.bits_of(*solution);
        initial = {{}, z, q_.energy(z), {}};
        best_.consider(z, initial->f, Source::start);
    }
    initialise();
    if (initial && initial->f < star_.f) star_ = {star_.m, initial->z, initial->f, {}};
}

void PaperSearch::iterate() {
    repeat();
    if (!run_.tracing()) return;
    run_.trace({{"f_star", energy_field(star_.f)},
                {"p", p_},
                {"lambda", lambda_},
                {"e", static_cast<std::int64_t>(e_)},
                {"d", static_cast<std::int64_t>(d_)},
                {"tabu_size", static_cast<std::int64_t>(s_.size())}});
}

void PaperSearch::transfer(Archive& archive) {
    archive(chance_, s_, best_, star_.m, star_.z, p_, lambda_, e_, d_, i_);
    if (!archive.loading()) return;
    if (q_.size() == 0) {
        start();
        return;
    }
    Archive::require(star_.z.size() == q_.size() && std::ranges::max(star_.z) <= 1);
    Permutation slots = star_.m;
    std::ranges::sort(slots);
    Archive::require(slots == identity_permutation(q_.size()));
    star_.f = q_.energy(star_.z);
    if (i_ > 0) stop_if_finished();
}

}  // namespace

std::unique_ptr<Search> make_paper_search(Run& run, Sampler& sampler) {
    PaperSettings settings = run.settings.paper;
    if (run.settings.reads) settings.reads = run.settings.reads;
    if (run.settings.penalty) settings.penalty = run.settings.penalty;
    return std::make_unique<PaperSearch>(run, sampler, settings);
}

}  // namespace qals
