// The semidefinite relaxation of a spin glass, in the low-rank form of Burer and Monteiro. Each
// spin becomes a unit vector. An odd number of spins never adds up to 0, so the vectors of such a
// clique must add up to a length of at least 1. An augmented Lagrangian enforces those of these
// inequalities that bite, and L-BFGS minimises it.
//
// All that is in floats, and only a guess. What makes it a bound is `certify`, which takes nothing
// from the guess but multipliers, and is sound whatever they are.

#pragma once

#include "base/random.hpp"
#include "base/worker.hpp"
#include "engine/kernels/dispatch.hpp"
#include "engine/qubo/aligned.hpp"
#include "engine/sdp/spin_glass.hpp"

namespace qals::sdp {

/// How far a relaxation has come. A node's children start from it.
struct Iterate {
    AlignedVector<float> vectors;
    std::vector<Clique> cliques;
    std::vector<float> radial;  ///< the multipliers of the vectors' lengths
    int exponent = 0;           ///< multipliers are in units of 2 to this power

    /// Removes `spin`, which now equals `literals[spin]`, and renames the others likewise.
    void contract(Variable spin, const Indices& literals);
    void transfer(Archive& archive) { archive(vectors, cliques, radial, exponent); }
};

class Relaxation {
public:
    /// Both must outlive it. An empty iterate gets random vectors.
    Relaxation(const SpinGlass& glass, Iterate& iterate, Rng& rng);

    /// Takes steps of L-BFGS, and then updates the multipliers. `softness` scales the penalty.
    void descend(int steps, float softness);
    /// Adds violated cliques of up to `largest` spins.
    void separate(std::size_t largest, Rng& rng);
    /// The energy that the multipliers would prove if they were perfect, above that of random
    /// spins.
    [[nodiscard]] double estimate() const;
    [[nodiscard]] Energy random_energy() const { return twice_random_ / 2; }
    /// A true bound that is about `loss` below the estimate, if the multipliers are that good.
    [[nodiscard]] std::optional<Energy> certify(double loss, const StopFlag& stop) const;

    /// The two spins whose relation is most in doubt and matters most, the second as a literal
    /// that is more likely to equal the first than not.
    [[nodiscard]] std::pair<Variable, Variable> doubtful_pair() const;
    /// Each spin goes by its vector's side of spin 0's.
    [[nodiscard]] Bits rounded() const;

    [[nodiscard]] Work step_work() const;
    [[nodiscard]] Work separation_work() const;
    [[nodiscard]] Work certificate_work() const;

private:
    [[nodiscard]] float cosine(std::size_t i, std::size_t j) const;

    const SpinGlass& glass_;
    Iterate& at_;
    const std::size_t size_ = glass_.size;
    const SdpKernels kernels_ = chosen_kernels().sdp;
    Energy twice_random_ = 2 * glass_.constant;
    float penalty_ = 0;
    std::vector<std::uint32_t> starts_{0};
    std::vector<SdpEntry> entries_;
    std::vector<float> norms_;  ///< of each spin's weights
};

/// Sorts each clique and the list, joins equal ones, and drops those that say nothing.
void merge_cliques(std::vector<Clique>& cliques);

}  // namespace qals::sdp
