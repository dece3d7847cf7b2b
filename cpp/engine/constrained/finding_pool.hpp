#pragma once

#include <algorithm>

#include "base/random.hpp"
#include "rows/point.hpp"

namespace qals::constrained {

/// The best findings of a thread's walks, best first, with no two of one objective.
class FindingPool {
public:
    FindingPool(Finding first, double finest_gain)
        : members_{std::move(first)}, margin_(finest_gain) {}

    [[nodiscard]] const Finding& best() const { return members_.front(); }
    /// A random member, more often a good one.
    [[nodiscard]] const Finding& draw(Rng& rng) const {
        return members_[below(rng, 1 + below(rng, members_.size()))];
    }
    /// Grows whenever `best` improves.
    [[nodiscard]] std::uint64_t improvements() const { return improvements_; }

    /// An equal of a member takes its place, so that a search can drift over a plateau.
    void add(const Finding& found) {
        auto place = std::ranges::find_if(
            members_, [&](const Finding& member) { return !member.beats(found, margin_); });
        if (place != members_.end() && !found.beats(*place, margin_)) {
            place->values = found.values;
            return;
        }
        if (place == members_.begin()) ++improvements_;
        members_.insert(place, found);
        while (members_.size() > capacity || members_.back().violation > best().violation) {
            members_.pop_back();
        }
    }

    /// For a walk that is still under way, whose steps would otherwise crowd out the rest.
    void add_if_best(const Finding& found) {
        if (!found.beats(best(), margin_)) return;
        members_.front() = found;
        ++improvements_;
        while (members_.back().violation > best().violation) members_.pop_back();
    }

    void transfer(Archive& archive) {
        archive(members_, improvements_);
        Archive::require(!members_.empty());
    }

private:
    static constexpr std::size_t capacity = 8;

    std::vector<Finding> members_;
    double margin_;
    std::uint64_t improvements_ = 0;
};

}  // namespace qals::constrained
