#pragma once

#include <cstdint>
#include <optional>

#include "base/value.hpp"

namespace qals {

/// When the user wants a run to end.
struct Limits {
    std::optional<double> seconds;
    std::optional<std::uint64_t> iterations;
    std::optional<Value> target;
};

}  // namespace qals
