#pragma once

#include <numeric>
#include <span>
#include <vector>

namespace qals {

/// Many short lists in one array.
template <class Item>
class Lists {
public:
    Lists() = default;
    /// `each(add)` calls `add(list, item)` for every item, and is itself called twice.
    template <class Each>
    Lists(std::size_t count, const Each& each) : starts_(count + 2) {
        each([this](std::size_t list, const Item&) { ++starts_[list + 2]; });
        std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
        items_.resize(starts_.back());
        each([this](std::size_t list, const Item& item) { items_[starts_[list + 1]++] = item; });
    }

    [[nodiscard]] std::span<const Item> operator[](std::size_t list) const {
        return {items_.data() + starts_[list], items_.data() + starts_[list + 1]};
    }
    [[nodiscard]] std::span<Item> operator[](std::size_t list) {
        return {items_.data() + starts_[list], items_.data() + starts_[list + 1]};
    }
    [[nodiscard]] std::size_t total() const { return items_.size(); }

private:
    std::vector<std::size_t> starts_;
    std::vector<Item> items_;
};

}  // namespace qals
