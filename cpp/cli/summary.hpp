#pragma once

#include <string>

#include "cli/result.hpp"

namespace qals {

/// The result for a person to read. A long solution is left out unless `whole` is set.
std::string summary_text(const Result& result, bool whole);

std::string fixed_text(double number, int decimals);
/// 1234567 as "1.2 M".
std::string with_si_prefix(double number);

}  // namespace qals
