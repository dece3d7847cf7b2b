// Quantum Annealing Learning Search, as Algorithm 2 of Bonomi et al. (2022). Each iteration
// permutes the variables over the qubits, sends the couplings that happen to fall on couplers, and
// weighs the answer against the current solution by a rule like that of simulated annealing. A tabu
// matrix of rejected solutions steers the annealer away from them. It is here as published, to be
// reproduced and compared with.

#include <cmath>
#include <random>

#include "base/random.hpp"
#include "moves/moves.hpp"
#include "search/paper/patch.hpp"
#include "search/run.hpp"
#include "search/search.hpp"

namespace qals {
namespace {

/// Every random choice of Algorithm 2, from one 64-bit Mersenne Twister.
class Chance {
public:
    explicit Chance(std::uint64_t seed) : twister_(seed), seed_(seed) {}

    std::uint64_t operator()() {
        ++draws_;
        return twister_();
    }

    /// Takes one draw, whatever the probability.
    bool with_probability(double probability) { return uniform(*this) < probability; }

    /// The paper's g: picks each entry with probability p, and shuffles those among themselves.
    Permutation g(const Permutation& perm, double p) {
        Indices keys;
        for (Variable i = 0; i < perm.size(); ++i) {
            if (with_probability(p)) keys.push_back(i);
        }
        Indices shuffled = keys;
        shuffle(*this, shuffled);
        Permutation modified = perm;
        for (std::size_t k = 0; k < keys.size(); ++k) modified[keys[k]] = perm[shuffled[k]];
        return modified;
    }

    /// The paper's h: flips each bit with probability p.
    Bits h(Bits z, double p) {
        for (auto& bit : z) bit ^= static_cast<std::uint8_t>(with_probability(p));
        return z;
    }

    /// Standard libraries lay out the twister's state differently, but agree on its sequence.
    void transfer(Archive& archive) {
        archive(seed_, draws_);
        if (!archive.loading()) return;
        twister_.seed(seed_);
        twister_.discard(draws_);
    }

private:
    std::mt19937_64 twister_;
    std::uint64_t seed_;
    std::uint64_t draws_ = 0;
};

/// An energy for a trace or a result: an integer wherever one holds it exactly.
Field energy_field(const Value& energy) {
    const auto narrow = static_cast<std::int64_t>(energy.units());
    if (energy.is_exact() && energy.decimals() == 0 && narrow == energy.units()) return narrow;
    return energy.to_double();
}

/// Keeps the lowest energy that Algorithm 2 has evaluated, which its z* can leave again, and hands
/// each new record to the run: repaired if it spells no solution, and truly credited.
class BestSeen {
public:
    BestSeen(Run& run, const Encoding& q) : run_(run), q_(q) {}

    /// Whether `z`, of energy `f`, is a new record.
    bool consider(const Bits& z, const Value& f, Source source) {
        if (!is_record(f)) return false;
        z_ = z;
        lowest_ = f;
        ++records_;
        const Decoded answer = decoded();
        // A solution that had to be repaired is the repair's work, not the sampler's.
        if (run_.offer(answer.solution, answer.repaired ? Source::polish : source)) {
            answer_refined_ = answer.repaired;
        }
        report_raw_answer(answer);
        return true;
    }

    /// The same for `z` = h(`sampled`). What `sampled` had already gained is the sampler's.
    bool consider_perturbed(const Bits& z, const Value& f, const Bits& sampled) {
        if (!is_record(f)) return false;
        const Value before = q_.energy(sampled);
        if (before <= f) return consider(z, f, Source::sampler);
        // With penalties this would be a second, unearned try at refinement.
        if (!q_.penalty()) consider(sampled, before, Source::sampler);
        return consider(z, f, Source::perturbation);
    }

    void transfer(Archive& archive) {
        archive(z_, records_, answer_refined_);
        if (!archive.loading() || z_.empty()) return;
        Archive::require(z_.size() == q_.size() && std::ranges::max(z_) <= 1);
        lowest_ = q_.energy(z_);
        report_raw_answer(decoded());
    }

private:
    [[nodiscard]] bool is_record(const Value& f) const { return !lowest_ || f < *lowest_; }

    /// Refinement has draws of its own, so that it cannot shift those of the search.
    [[nodiscard]] Decoded decoded() const {
        return q_.decode(z_, derive_seed(~run_.settings.seed, records_));
    }

    void report_raw_answer(const Decoded& answer) {
        const std::optional<double> penalty = q_.penalty();
        if (!penalty) return;
        const Rules& rules = run_.problem.rules();
        run_.set_details(
            {{"raw_feasible", !answer.repaired && rules.infeasibility(answer.solution) == 0},
             {"raw_energy", energy_field(q_.energy(z_))},
             {"raw_objective", energy_field(rules.score(answer.solution))},
             {"refined", answer_refined_},
             {"penalty", *penalty}});
    }

    Run& run_;
    const Encoding& q_;
    Bits z_;
    std::optional<Value> lowest_;
    std::uint64_t records_ = 0;
    bool answer_refined_ = false;
};

/// The paper's z and f, with the permutation m that placed the problem on the chip.
struct PaperCandidate {
    Permutation m;
    Bits z;
    Value f;
    Bits unperturbed;  ///< the annealer's own answer, if h has replaced it
};

/// Names follow the paper: `star_` is its z*, f* and m*, and `next` its z', f' and m.
class PaperSearch final : public Search {
public:
    PaperSearch(Run& run, Sampler& sampler, const PaperSettings& settings)
        : run_(run),
          given_{settings, run.problem.is_permutation(), settings.i_max},
          encoding_(run.problem.rules().encoding(settings.penalty)),
          q_(*encoding_),
          annealer_(sampler, q_, given_),
          best_(run, q_),
          chance_(run.settings.seed),
          s_(q_.size(), settings.tabu),
          lambda_(given_.lambda0) {}

    void start() override {
        if (q_.size() == 0) {
            run_.offer(first_solution(run_.problem), Source::start);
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

    void iterate() override {
        repeat();
        if (!run_.tracing()) return;
        run_.trace({{"f_star", energy_field(star_.f)},
                    {"p", p_},
                    {"lambda", lambda_},
                    {"e", static_cast<std::int64_t>(e_)},
                    {"d", static_cast<std::int64_t>(d_)},
                    {"tabu_size", static_cast<std::int64_t>(s_.size())}});
    }

    void transfer(Archive& archive) override {
        archive(chance_, s_, best_, star_.m, star_.z, p_, lambda_, e_, d_, i_);
        if (!archive.loading()) return;
        if (q_.size() == 0) return start();
        Archive::require(star_.z.size() == q_.size() && std::ranges::max(star_.z) <= 1);
        Permutation slots = star_.m;
        std::ranges::sort(slots);
        Archive::require(slots == identity_permutation(q_.size()));
        star_.f = q_.energy(star_.z);
        if (i_ > 0) stop_if_finished();
    }

private:
    // Algorithm 2, up to "repeat".
    void initialise() {
        const Permutation identity = identity_permutation(q_.size());
        PaperCandidate first = anneal(chance_.g(identity, p_), 0);
        best_.consider(first.z, first.f, Source::sampler);
        PaperCandidate second = anneal(chance_.g(identity, p_), 1);
        best_.consider(second.z, second.f, Source::sampler);
        star_ = first.f < second.f ? first : second;
        if (first.f != second.f) s_.add(first.f < second.f ? second.z : first.z);
    }

    // Algorithm 2, from "repeat" to "until".
    void repeat() {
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
                // Large energies can differ by less than a double resolves, hence `minus`.
                const double base = std::max(p_ - given_.p_delta, 0.0);
                if (chance_.with_probability(std::pow(base, next.f.minus(star_.f)))) {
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

    void stop_if_finished() {
        if (e_ + d_ >= given_.n_max && d_ < given_.d_min) run_.stop(StopReason::converged);
        if (given_.i_max && i_ >= *given_.i_max) run_.stop(StopReason::iterations);
    }

    PaperCandidate anneal(Permutation m, std::uint64_t call) {
        // The first sample can meet the target, and a call may cost money.
        if (run_.stopped()) throw WaitStopped();
        Bits z = annealer_.sample(s_, lambda_, m, derive_seed(run_.settings.seed, call));
        const Value f = q_.energy(z);
        return {std::move(m), std::move(z), f, {}};
    }

    void perturb(PaperCandidate& candidate) {
        candidate.unperturbed = std::exchange(candidate.z, chance_.h(candidate.z, p_));
        candidate.f = q_.energy(candidate.z);
    }

    /// Tells the run of a candidate. The search itself does not depend on it.
    void observe(const PaperCandidate& candidate) {
        const bool perturbed = !candidate.unperturbed.empty();
        const bool record =
            perturbed ? best_.consider_perturbed(candidate.z, candidate.f, candidate.unperturbed)
                      : best_.consider(candidate.z, candidate.f, Source::sampler);
        if (!run_.tracing()) return;
        std::string digits;
        for (const std::uint8_t bit : candidate.z) digits += bit != 0 ? '1' : '0';
        run_.trace(
            {{"candidate", digits}, {"f", energy_field(candidate.f)}, {"perturbed", perturbed}});
        if (record || i_ == 0) run_.trace(annealer_.last_placement());
    }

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

}  // namespace

std::unique_ptr<Search> make_paper_search(Run& run, Sampler& sampler) {
    PaperSettings settings = run.settings.paper;
    if (run.settings.reads) settings.reads = run.settings.reads;
    if (run.settings.penalty) settings.penalty = run.settings.penalty;
    if (!settings.i_max && !run.settings.limits.iterations) {
        const bool is_small_npp = run.problem.kind() == Kind::npp && run.problem.size() <= 500;
        settings.i_max = is_small_npp ? 4000 : 2000;  // as published
    }
    return std::make_unique<PaperSearch>(run, sampler, settings);
}

}  // namespace qals
