#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "model/problem.hpp"

// Stored checkpoints hold these values, so neither function may ever change its answers.
namespace qals {

/// 16 hexadecimal digits that change with any accidental change to either text.
std::string checksum(std::string_view first, std::string_view second);

/// The same for a problem's kind, sense and numbers, whatever the order of its terms.
std::string fingerprint(const Problem& problem);

}  // namespace qals
