#pragma once

#include <mutex>
#include <optional>
#include <vector>

#include "base/random.hpp"
#include "base/worker.hpp"
#include "engine/qubo/layouts.hpp"
#include "engine/qubo/presolve.hpp"

namespace qals {

/// A solution of the core, and its energy without the offset.
struct Candidate {
    Bits bits;
    double energy = 0;
    double rounding_error = 0;  ///< how far off `energy` may be, if it comes from rounded weights

    void transfer(Archive& archive) { archive(bits, energy); }
};

/// A presolved QUBO with its temperatures and packed forms: what all threads share.
class Landscape {
public:
    Landscape(const Qubo& whole, std::size_t enumerable);

    [[nodiscard]] const Presolve& presolve() const { return presolve_; }
    [[nodiscard]] const Qubo& qubo() const { return presolve_.core(); }
    [[nodiscard]] const Profile& profile() const { return presolve_.profile(); }
    [[nodiscard]] std::size_t size() const { return qubo().size(); }
    [[nodiscard]] double mean_degree() const {
        return 2 * static_cast<double>(qubo().couplings()) / static_cast<double>(size());
    }
    [[nodiscard]] const KernelSet& kernels() const { return kernels_; }
    [[nodiscard]] const Temperatures& temperatures() const { return temperatures_; }
    /// The local minimum from which the temperatures were read.
    [[nodiscard]] const Candidate& first_minimum() const { return first_minimum_; }

    /// Null unless the core is dense enough for full rows to pay.
    [[nodiscard]] const AnyFullRows* full_rows() const {
        return full_rows_ ? &*full_rows_ : nullptr;
    }
    /// Of the full rows' cells, or else of the replicas.
    [[nodiscard]] std::string_view number_type() const;
    /// Packed on first use, by whichever thread comes first.
    [[nodiscard]] const LaneRows& lane_rows() const;
    /// The same. Null unless the core is a sparse graph of equal bonds.
    [[nodiscard]] const Bonds* bonds() const;

    /// Of one pass over the rows in doubles.
    [[nodiscard]] Work pass_work() const {
        return qubo().has_full_rows() ? size() * size() : 10 * size() + 2 * qubo().couplings();
    }
    [[nodiscard]] Candidate score(Bits bits) const;
    /// Flips bits while that helps. Returns what each flip would then cost.
    std::vector<double> descend(Candidate& candidate) const;

    /// Whether solutions tend to differ in many separate regions, and not in one.
    [[nodiscard]] bool has_regions() const {
        // With more neighbours, even a few differing variables hang together.
        return (!full_rows_ && mean_degree() < 24) || presolve_.is_split();
    }
    /// Gives `base` the regions of `donor` that are no worse, and returns the work done.
    Work merge_regions(Candidate& base, const Bits& donor) const;

private:
    Presolve presolve_;
    KernelSet kernels_;
    std::optional<AnyFullRows> full_rows_;
    Candidate first_minimum_;
    Temperatures temperatures_;
    mutable std::once_flag lane_rows_packed_;
    mutable std::optional<LaneRows> lane_rows_;
    mutable std::once_flag bonds_packed_;
    mutable std::optional<Bonds> bonds_;
};

/// The best solutions met, kept unlike each other.
class ElitePool {
public:
    explicit ElitePool(const Landscape& landscape)
        : landscape_(landscape), members_{landscape.first_minimum()} {}

    [[nodiscard]] const Landscape& landscape() const { return landscape_; }
    /// Best first, and never empty.
    [[nodiscard]] const std::vector<Candidate>& members() const { return members_; }
    [[nodiscard]] const Candidate& best() const { return members_.front(); }
    /// A random member, more often a good one.
    [[nodiscard]] const Candidate& draw(Rng& rng) const {
        return members_[below(rng, 1 + below(rng, members_.size()))];
    }
    /// Another member, or its mirror image if that is nearer to `bits` and as good.
    [[nodiscard]] Bits mate_for(const Bits& bits, Rng& rng) const;
    /// The latest results that owe nothing to any other, oldest first.
    [[nodiscard]] const std::vector<Candidate>& newcomers() const { return newcomers_; }

    void add_newcomer(const Candidate& candidate) {
        constexpr std::size_t capacity = 16;
        if (newcomers_.size() == capacity) newcomers_.erase(newcomers_.begin());
        newcomers_.push_back(candidate);
    }
    /// Adds `candidate`, and what comes of giving its good regions to the best. Returns whether the
    /// best has improved.
    bool admit(Candidate candidate, Effort& effort);

    void transfer(Archive& archive) {
        archive(members_, newcomers_);
        Archive::require(!members_.empty() && best().bits.size() == landscape_.size());
    }

private:
    /// It takes the place of a worse member that it resembles, or else of the worst.
    void add(Candidate candidate);

    const Landscape& landscape_;
    std::vector<Candidate> members_;
    std::vector<Candidate> newcomers_;
};

}  // namespace qals
