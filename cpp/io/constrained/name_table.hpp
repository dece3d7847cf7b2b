#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace qals::io {

/// Numbers names in the order of their first appearance. It is flat, since a reader asks it once
/// for every term of a file.
class NameTable {
public:
    [[nodiscard]] std::size_t size() const { return starts_.size() - 1; }
    [[nodiscard]] std::string_view operator[](std::size_t k) const {
        return {letters_.data() + starts_[k], starts_[k + 1] - starts_[k]};
    }

    [[nodiscard]] std::optional<std::uint32_t> find(std::string_view name) const {
        const std::uint32_t number = slots_[place(name)];
        return number == vacant ? std::nullopt : std::optional(number);
    }

    /// The name's number, which is `size()` before the call if it is new.
    std::uint32_t add(std::string_view name) {
        std::uint32_t& slot = slots_[place(name)];
        if (slot != vacant) return slot;
        const std::uint32_t number = slot = static_cast<std::uint32_t>(size());
        letters_ += name;
        starts_.push_back(letters_.size());
        if (2 * size() > slots_.size()) {
            slots_.assign(2 * slots_.size(), vacant);
            for (std::uint32_t k = 0; k < size(); ++k) slots_[place((*this)[k])] = k;
        }
        return number;
    }

    /// Adds and returns `name`, with a suffix if it is taken.
    std::string add_distinct(const std::string& name) {
        std::string distinct = name;
        while (find(distinct)) distinct = name + "_" + std::to_string(++last_suffix_);
        add(distinct);
        return distinct;
    }

private:
    static constexpr std::uint32_t vacant = UINT32_MAX;

    [[nodiscard]] std::size_t place(std::string_view name) const {
        const std::size_t mask = slots_.size() - 1;
        std::size_t at = std::hash<std::string_view>()(name) & mask;
        while (slots_[at] != vacant && (*this)[slots_[at]] != name) at = (at + 1) & mask;
        return at;
    }

    std::string letters_;
    std::vector<std::size_t> starts_{0};
    std::vector<std::uint32_t> slots_ = std::vector<std::uint32_t>(16, vacant);
    std::size_t last_suffix_ = 1;
};

}  // namespace qals::io
