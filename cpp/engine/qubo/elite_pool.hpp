#pragma once

#include <vector>

#include "engine/qubo/landscape.hpp"

namespace qals {

/// The best solutions met, kept unlike each other.
class ElitePool {
public:
    explicit ElitePool(const Landscape& landscape)
        : landscape_(landscape), members_{landscape.first_minimum()} {}

    /// Best first, and never empty.
    [[nodiscard]] const std::vector<Candidate>& members() const { return members_; }
    [[nodiscard]] const Candidate& best() const { return members_.front(); }

    /// It takes the place of a worse member that it resembles, or else of the worst.
    void add(Candidate candidate);
    void transfer(Archive& archive);

private:
    [[nodiscard]] std::size_t distance(const Bits& left, const Bits& right) const;

    const Landscape& landscape_;
    std::vector<Candidate> members_;
};

}  // namespace qals
