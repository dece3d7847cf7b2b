// Factorisation machines and factor models give couplings V V^T for a thin V. Each flip then
// disturbs a few stiff sums, so single flips freeze early, while the relaxation to the box is
// convex and leaves few variables in doubt. The core search solves the relaxation, and then takes
// the undecided variables with the rest rounded, as core algorithms for the knapsack problem do
// (Balas and Zemel).

#include <algorithm>
#include <numeric>

#include "engine/engine.hpp"
#include "engine/qubo/attempt.hpp"
#include "moves/flip_state.hpp"
#include "recover/factors.hpp"

namespace qals {
namespace {

class CoreSearch final : public Attempt {
public:
    CoreSearch(const Landscape& landscape, const BoxOptimum& relaxed)
        : relaxed_(relaxed), rounded_(landscape.qubo(), {.bits = relaxed.rounded}) {}

    /// Each factor needs a few free variables to balance it. The best size is not known, so it
    /// varies.
    Effort begin(Work allowance, const ElitePool& /*pool*/, Rng& rng) override {
        constexpr double least_size = 24;
        const double size =
            (least_size + 1.5 * static_cast<double>(relaxed_.rank)) * (1 + uniform(rng));
        std::vector<double> keys = relaxed_.firmness;
        for (double& key : keys) key *= 1 + uniform(rng) / 2;
        core_ = identity_permutation(keys.size());
        const auto count = static_cast<std::ptrdiff_t>(
            std::min<double>(size, static_cast<double>(keys.size()) / 2));
        std::ranges::partial_sort(core_, core_.begin() + count, {},
                                  [&](Variable i) { return std::pair(keys[i], i); });
        core_.resize(count);
        set_up(rng());
        left_ = std::max<Work>(allowance, 50 * core_.size() * core_.size());
        flips_.assign(core_.size(), 0);
        return {20 * keys.size() + 30 * core_.size() * core_.size(), 0};
    }

    Effort stride(Rng& /*rng*/) override {
        const Effort effort = advance_keeping(*search_, 50 * microsecond, &Solution::bits, flips_);
        left_ =
            search_->state() == Worker::State::finished ? 0 : left_ - std::min(left_, effort.work);
        return effort;
    }

    [[nodiscard]] bool finished() const override { return left_ == 0; }

    Candidate harvest(Effort& /*effort*/) override {
        Candidate found{relaxed_.rounded, rounded_.energy() + flips_qubo_.varying_energy(flips_)};
        for (std::size_t k = 0; k < core_.size(); ++k) found.bits[core_[k]] ^= flips_[k];
        return found;
    }

    void transfer(Archive& archive) override {
        archive(core_, flips_, left_);
        Archive::require(
            flips_.size() == core_.size() &&
            std::ranges::all_of(core_, [this](Variable i) { return i < rounded_.qubo().size(); }));
        if (archive.loading()) set_up(0);
        archive(*search_);
    }

private:
    /// Bit k of the core's QUBO means "flip its k-th variable from the rounded value".
    void set_up(std::uint64_t seed) {
        Quadratic flips;
        for (Variable k = 0; k < core_.size(); ++k) {
            const Variable i = core_[k];
            flips.linear.push_back(rounded_.delta(i));
            for (Variable l = 0; l < k; ++l) {
                const double sign = rounded_.direction(i) * rounded_.direction(core_[l]);
                flips.terms.push_back({l, k, sign * rounded_.qubo().coupling(i, core_[l])});
            }
        }
        search_.reset();
        flips_qubo_ = Qubo(flips);
        search_ = qubo_walks(flips_qubo_, nullptr)({.seed = seed});
    }

    const BoxOptimum& relaxed_;
    FlipState rounded_;
    Indices core_;
    Qubo flips_qubo_;
    std::unique_ptr<Worker> search_;
    Bits flips_;
    Work left_ = 0;
};

}  // namespace

/// Minimises |V^T x|^2 / 2 + (linear - diagonal / 2) x over the box, by coordinate descent.
std::optional<BoxOptimum> relax_low_rank(const Qubo& qubo) {
    const std::size_t n = qubo.size();
    const recover::Factors factors = recover::find_factors(qubo);
    const std::size_t rank = factors.rank;
    if (rank == 0) return {};

    std::vector<double> diagonal(n);
    const auto dot = [](std::span<const double> a, std::span<const double> b) {
        return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
    };
    for (std::size_t i = 0; i < n; ++i)
        diagonal[i] =
            std::max(dot(factors.row(i), factors.row(i)), std::numeric_limits<double>::min());
    std::vector<double> x(n);
    std::vector<double> sums(rank);
    BoxOptimum optimum{rank, Bits(n), std::vector<double>(n)};
    // Few variables still move after the first sweeps, so the others are only looked at now and
    // then.
    constexpr int sweeps = 400;
    constexpr int full_sweep_period = 16;
    Bits is_resting(n);
    for (int sweep = 0; sweep <= sweeps; ++sweep) {
        for (Variable i = 0; i < n; ++i) {
            if (is_resting[i] != 0 && sweep % full_sweep_period != 0 && sweep > full_sweep_period)
                continue;
            const double gradient = qubo.linear(i) - diagonal[i] / 2 + dot(factors.row(i), sums);
            const double step = std::clamp(x[i] - gradient / diagonal[i], 0.0, 1.0) - x[i];
            optimum.firmness[i] = std::abs(gradient) / std::sqrt(diagonal[i]);
            is_resting[i] = step == 0 ? 1 : 0;
            x[i] += step;
            for (std::size_t t = 0; step != 0 && t < rank; ++t) sums[t] += step * factors.row(i)[t];
        }
    }
    for (Variable i = 0; i < n; ++i) optimum.rounded[i] = x[i] > 0.5 ? 1 : 0;
    return optimum;
}

std::unique_ptr<Attempt> make_core_search(const Landscape& landscape, const BoxOptimum& relaxed) {
    return std::make_unique<CoreSearch>(landscape, relaxed);
}

}  // namespace qals
