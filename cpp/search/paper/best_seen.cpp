#include "search/paper/best_seen.hpp"

#include <algorithm>

#include "model/random.hpp"
#include "model/refinement.hpp"

namespace qals {
namespace {

/// Refinement has draws of its own, so that it cannot shift those of the search.
Refinement refine_record(const Run& run, const Bits& z, std::uint64_t record) {
    return refine(z, run.problem().size(), derive_seed(~run.seed(), record));
}

}  // namespace

bool BestSeen::consider(const Bits& z, const Value& f, Source source) {
    if (!is_record(f)) return false;
    z_ = z;
    lowest_ = f;
    ++records_;
    if (run_.problem().is_permutation()) {
        offer_permutation(source);
    } else {
        run_.offer({z, {}}, source);
    }
    return true;
}

bool BestSeen::consider_perturbed(const Bits& z, const Value& f, const Bits& sampled) {
    if (!is_record(f)) return false;
    const Value before = q_.energy(sampled);
    if (before <= f) return consider(z, f, Source::sampler);
    // For a permutation this would be a second, unearned try at refinement.
    if (!run_.problem().is_permutation()) consider(sampled, before, Source::sampler);
    return consider(z, f, Source::perturbation);
}

void BestSeen::offer_permutation(Source source) {
    const Refinement refined = refine_record(run_, z_, records_);
    // A permutation that had to be repaired is the repair's work, not the sampler's.
    if (run_.offer({{}, refined.order}, refined.was_feasible ? source : Source::polish)) {
        answer_refined_ = !refined.was_feasible;
    }
    run_.set_details(raw_answer_fields());
}

Record BestSeen::raw_answer_fields() const {
    const Refinement refined = refine_record(run_, z_, records_);
    return {{"raw_feasible", refined.was_feasible},
            {"raw_energy", energy_field(q_.energy(z_))},
            {"raw_objective", energy_field(run_.problem().score({{}, refined.order}))},
            {"refined", answer_refined_},
            {"penalty", q_.penalty()}};
}

void BestSeen::transfer(Archive& archive) {
    archive(z_, records_, answer_refined_);
    if (!archive.loading() || z_.empty()) return;
    Archive::require(z_.size() == q_.size() && std::ranges::max(z_) <= 1);
    lowest_ = q_.energy(z_);
    if (run_.problem().is_permutation()) run_.set_details(raw_answer_fields());
}

Field energy_field(const Value& energy) {
    const auto narrow = static_cast<std::int64_t>(energy.units());
    if (energy.is_exact() && energy.decimals() == 0 && narrow == energy.units()) return narrow;
    return energy.to_double();
}

}  // namespace qals
