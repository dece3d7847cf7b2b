#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "model/problem.hpp"

namespace qals {

struct ReadSettings {
    std::optional<Kind> kind;             ///< --problem
    std::string format;                   ///< --format; empty means detect
    std::optional<std::size_t> instance;  ///< --instance, from 1
    std::optional<Sense> sense;           ///< --maximize or --minimize
};

struct LoadedProblem {
    Problem problem;
    std::string how_read;  ///< one line: format, size, sense, how off-diagonal entries counted
};

/// `path` may be "-" for standard input. Throws InputError.
LoadedProblem read_problem(const std::string& path, const ReadSettings& settings);

}  // namespace qals
