// The search of a core of undecided variables: see low_rank.cpp.

#include <algorithm>

#include "engine/engine.hpp"
#include "engine/qubo/attempt.hpp"

namespace qals {
namespace {

class CoreSearch final : public Attempt {
public:
    CoreSearch(const Landscape& landscape, const BoxOptimum& relaxed)
        : landscape_(landscape), relaxed_(relaxed) {
        const Qubo& qubo = landscape.qubo();
        fields_ = qubo.fields(relaxed.rounded);
        for (Variable i = 0; i < qubo.size(); ++i)
            energy_ += relaxed.rounded[i] * (qubo.linear(i) + fields_[i]) / 2;
    }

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
        const auto keep = [this](const Solution& found) {
            flips_ = found.bits;
            return true;
        };
        const Effort effort =
            search_->advance(50 * microsecond, {.solution = keep, .stop = StopFlag()});
        left_ =
            search_->state() == Worker::State::finished ? 0 : left_ - std::min(left_, effort.work);
        return effort;
    }

    [[nodiscard]] bool finished() const override { return left_ == 0; }

    Candidate harvest(Effort& /*effort*/) override {
        Candidate found{relaxed_.rounded, energy_ + flips_qubo_.varying_energy(flips_)};
        for (std::size_t k = 0; k < core_.size(); ++k) found.bits[core_[k]] ^= flips_[k];
        return found;
    }

    void transfer(Archive& archive) override {
        archive(core_, flips_, left_);
        Archive::require(
            flips_.size() == core_.size() &&
            std::ranges::all_of(core_, [this](Variable i) { return i < landscape_.size(); }));
        if (archive.loading()) set_up(0);
        archive(*search_);
    }

private:
    /// Bit k of the core's QUBO means "flip its k-th variable from the rounded value".
    void set_up(std::uint64_t seed) {
        const auto direction = [this](Variable i) { return 1.0 - 2 * relaxed_.rounded[i]; };
        Quadratic flips;
        for (Variable k = 0; k < core_.size(); ++k) {
            const Variable i = core_[k];
            flips.linear.push_back(direction(i) * fields_[i]);
            for (Variable l = 0; l < k; ++l) {
                flips.terms.push_back(
                    {l, k,
                     direction(i) * direction(core_[l]) * landscape_.qubo().coupling(i, core_[l])});
            }
        }
        search_.reset();
        flips_qubo_ = Qubo(flips);
        search_ = qubo_walks(flips_qubo_, nullptr)({.seed = seed});
    }

    const Landscape& landscape_;
    const BoxOptimum& relaxed_;
    std::vector<double> fields_;  ///< at the rounded optimum
    double energy_ = 0;
    Indices core_;
    Qubo flips_qubo_;
    std::unique_ptr<Worker> search_;
    Bits flips_;
    Work left_ = 0;
};

}  // namespace

std::unique_ptr<Attempt> make_core_search(const Landscape& landscape, const BoxOptimum& relaxed) {
    return std::make_unique<CoreSearch>(landscape, relaxed);
}

}  // namespace qals
