#pragma once

#include <vector>

#include "base/random.hpp"
#include "engine/qubo/landscape.hpp"

namespace qals {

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

    void add_newcomer(const Candidate& candidate);
    /// Adds `candidate`, and what comes of giving its good regions to the best. Returns whether the
    /// best has improved.
    bool admit(Candidate candidate, Effort& effort);
    void transfer(Archive& archive);

private:
    /// It takes the place of a worse member that it resembles, or else of the worst.
    void add(Candidate candidate);
    [[nodiscard]] std::size_t distance(const Bits& left, const Bits& right) const;

    const Landscape& landscape_;
    std::vector<Candidate> members_;
    std::vector<Candidate> newcomers_;
};

}  // namespace qals
