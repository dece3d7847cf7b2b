#pragma once

#include <string>
#include <string_view>

#include "io/bytes.hpp"

namespace qals::io {

inline bool is_gzip(std::string_view bytes) { return bytes.starts_with("\x1f\x8b"); }

/// Unpacks every member of a gzip file and checks its CRC. Throws InputError.
Bytes gunzip(const std::string& name, std::string_view packed);

}  // namespace qals::io
