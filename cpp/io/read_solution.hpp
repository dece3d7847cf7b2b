#pragma once

#include <string>
#include <string_view>

#include "io/read_problem.hpp"

namespace qals {

struct LoadedSolution {
    Solution solution;
    std::string remark;  ///< what the user should know about how it was read; usually empty
};

/// Reads a result of ours, a bit string, a TSPLIB tour or a QAPLIB solution that `problem` admits.
/// A bit string may also cover every `declared` index, and may stand in place of `path`.
/// Throws InputError.
LoadedSolution load_solution(const std::string& path, const Problem& problem,
                             IndexRange declared = {});

/// The same for a file's bytes. `name` stands for the file in messages.
LoadedSolution parse_solution(const std::string& name, std::string_view bytes,
                              const Problem& problem, IndexRange declared = {});

}  // namespace qals
