#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <variant>
#include <vector>

namespace qals {

/// Named values for a result or a trace. Searches fill it and know nothing of JSON.
using Field = std::variant<bool, std::int64_t, double, std::string, std::vector<std::int64_t>,
                           std::vector<double>>;
using Record = std::vector<std::pair<std::string, Field>>;

}  // namespace qals
