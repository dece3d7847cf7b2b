#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <vector>

#include "base/random.hpp"

namespace qals {

/// 64 bits that change with any accidental change to what was added. Stored checkpoints hold such
/// values, so the same input must give the same digest for ever.
class Digest {
public:
    void add(std::uint64_t word) { state_ = derive_seed(state_ ^ word, 0); }
    void add(double number) { add(std::bit_cast<std::uint64_t>(number + 0.0)); }
    void add(std::int64_t number) { add(static_cast<std::uint64_t>(number)); }

    template <class Number>
    void add(const std::vector<Number>& numbers) {
        for (const Number number : numbers) add(number);
    }

    void add(std::string_view bytes) {
        add(std::uint64_t{bytes.size()});
        for (std::size_t at = 0; at < bytes.size(); at += sizeof(std::uint64_t)) {
            std::uint64_t word = 0;
            std::memcpy(&word, bytes.data() + at, std::min(sizeof word, bytes.size() - at));
            add(word);
        }
    }

    [[nodiscard]] std::uint64_t value() const { return state_; }

    [[nodiscard]] std::string hexadecimal() const {
        constexpr std::string_view digits = "0123456789abcdef";
        std::string text;
        for (int shift = 60; shift >= 0; shift -= 4) text += digits[(state_ >> shift) & 15];
        return text;
    }

private:
    std::uint64_t state_ = 0;
};

}  // namespace qals
