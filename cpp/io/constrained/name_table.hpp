#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/random.hpp"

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
        const std::uint32_t number = slots_[place(name, key_of(name))].number;
        return number == vacant ? std::nullopt : std::optional(number);
    }

    /// The name's number, which is `size()` before the call if it is new.
    std::uint32_t add(std::string_view name) {
        const std::uint64_t key = key_of(name);
        Slot& slot = slots_[place(name, key)];
        if (slot.number != vacant) return slot.number;
        const auto number = static_cast<std::uint32_t>(size());
        slot = {key, number};
        letters_ += name;
        starts_.push_back(letters_.size());
        if (2 * size() > slots_.size()) grow();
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

    static constexpr std::size_t longest_inline = 7;

    struct Slot {
        std::uint64_t key = 0;
        std::uint32_t number = vacant;
    };

    /// A short name is its own key, so finding it takes one look into memory and not three.
    static std::uint64_t key_of(std::string_view name) {
        if (name.size() > longest_inline) return std::hash<std::string_view>()(name) | 1ULL << 63;
        std::uint64_t key = 1;
        for (const char c : name) key = key << 8 | static_cast<unsigned char>(c);
        return key;
    }

    [[nodiscard]] std::size_t place(std::string_view name, std::uint64_t key) const {
        const std::size_t mask = slots_.size() - 1;
        for (std::size_t at = derive_seed(key, 0) & mask;; at = (at + 1) & mask) {
            const Slot& slot = slots_[at];
            if (slot.number == vacant) return at;
            if (slot.key == key && (name.size() <= longest_inline || (*this)[slot.number] == name))
                return at;
        }
    }

    void grow() {
        slots_.assign(2 * slots_.size(), Slot());
        for (std::uint32_t k = 0; k < size(); ++k) {
            const std::uint64_t key = key_of((*this)[k]);
            slots_[place((*this)[k], key)] = {key, k};
        }
    }

    std::string letters_;
    std::vector<std::size_t> starts_{0};
    std::vector<Slot> slots_ = std::vector<Slot>(16);
    std::size_t last_suffix_ = 1;
};

}  // namespace qals::io
