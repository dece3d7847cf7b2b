#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "model/problem.hpp"

namespace qals {

/// The text for --save-instance, which read_problem reads back as the same problem.
std::string instance_text(const Problem& problem);

/// A quadratic problem as a qbsolv file over 0/1 variables. The format has no place for an offset,
/// the sense or names, so they go in comments that read_problem understands.
std::string qbsolv_text(const Problem& problem);
/// What whoever takes that `text` to another program should know, a line each.
std::vector<std::string> qbsolv_caveats(const Problem& problem, std::string_view text);

/// A quadratic problem as dimod's serialisable JSON. Spins stay spins.
std::string dimod_json_text(const Problem& problem);

/// Empty unless the problem is a model with rows that LP can state.
std::optional<std::string> lp_text(const Problem& problem);

}  // namespace qals
