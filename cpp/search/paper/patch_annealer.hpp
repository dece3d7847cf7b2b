#pragma once

#include <cstdint>
#include <optional>

#include "bridge/sampler.hpp"
#include "model/encoding.hpp"
#include "search/paper/paper_settings.hpp"
#include "search/paper/patch.hpp"
#include "search/paper/tabu_matrix.hpp"
#include "search/record.hpp"

namespace qals {

/// The paper's use of the chip: embed (Algorithm 8), anneal (9) and map back (3).
class PatchAnnealer {
public:
    /// All three must outlive it.
    PatchAnnealer(Sampler& sampler, const Encoding& q, const PaperParameters& parameters)
        : sampler_(sampler), q_(q), parameters_(parameters) {}

    /// Waits for the chip and chooses the qubits. Throws InputError if there are too few.
    const Patch& patch();

    /// Sends P^T (Q + lambda S) P o A, in which variable i has slot `perm[i]`, and returns the
    /// lowest of k reads in the problem's own order.
    Bits sample(const TabuMatrix& s, double lambda, const Permutation& perm, std::uint64_t seed);

    /// For the trace: where the last call put the variables, and which couplers it used.
    [[nodiscard]] Record last_placement() const;

private:
    void embed(const TabuMatrix& s, double lambda);

    Sampler& sampler_;
    const Encoding& q_;
    const PaperParameters& parameters_;
    std::optional<Patch> patch_;
    Permutation inverse_;  ///< the variable in each slot
    // Members only so that their memory is reused.
    TabuWeights tabu_;
    Request theta_;
};

}  // namespace qals
