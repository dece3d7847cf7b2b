#pragma once

#include <string>
#include <vector>

#include "io/bytes.hpp"
#include "io/read_problem.hpp"

namespace qals::io {

/// What there is to parse in a file.
struct Source {
    /// For messages. It ends in the name of the innermost file, whose extension guides detection.
    std::string name;
    Bytes bytes;
    ReadSettings settings;  ///< the caller's, less an --instance that has picked these bytes
    std::vector<std::string> warnings;
};

/// Reads a file, or standard input for "-". One that is packed, or in a format that Python's
/// libraries read, passes through python/qals/_foreign. Throws InputError.
Source load_source(const std::string& path, const ReadSettings& settings);

}  // namespace qals::io
