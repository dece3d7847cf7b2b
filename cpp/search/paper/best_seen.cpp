#include "search/paper/best_seen.hpp"

#include <algorithm>

#include "base/random.hpp"

namespace qals {

bool BestSeen::consider(const Bits& z, const Value& f, Source source) {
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

bool BestSeen::consider_perturbed(const Bits& z, const Value& f, const Bits& sampled) {
    if (!is_record(f)) return false;
    const Value before = q_.energy(sampled);
    if (before <= f) return consider(z, f, Source::sampler);
    // With penalties this would be a second, unearned try at refinement.
    if (!q_.penalty()) consider(sampled, before, Source::sampler);
    return consider(z, f, Source::perturbation);
}

/// Refinement has draws of its own, so that it cannot shift those of the search.
Decoded BestSeen::decoded() const {
    return q_.decode(z_, derive_seed(~run_.settings.seed, records_));
}

void BestSeen::report_raw_answer(const Decoded& answer) {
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

void BestSeen::transfer(Archive& archive) {
    archive(z_, records_, answer_refined_);
    if (!archive.loading() || z_.empty()) return;
    Archive::require(z_.size() == q_.size() && std::ranges::max(z_) <= 1);
    lowest_ = q_.energy(z_);
    report_raw_answer(decoded());
}

Field energy_field(const Value& energy) {
    const auto narrow = static_cast<std::int64_t>(energy.units());
    if (energy.is_exact() && energy.decimals() == 0 && narrow == energy.units()) return narrow;
    return energy.to_double();
}

}  // namespace qals
