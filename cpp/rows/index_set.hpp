#pragma once

#include "rows/indexed_program.hpp"

namespace qals::constrained {

/// A subset of 0 .. size - 1 that can be changed, listed and drawn from in constant time.
class IndexSet {
public:
    explicit IndexSet(std::size_t size) : places_(size, none) {}

    [[nodiscard]] const Indices& members() const { return members_; }

    void set(Variable item, bool is_member) {
        const Variable place = places_[item];
        if (is_member == (place != none)) return;
        if (is_member) {
            places_[item] = static_cast<Variable>(members_.size());
            members_.push_back(item);
            return;
        }
        places_[members_[place] = members_.back()] = place;
        members_.pop_back();
        places_[item] = none;
    }

    void transfer(Archive& archive) { archive(members_, places_); }

private:
    Indices members_;
    Indices places_;
};

}  // namespace qals::constrained
