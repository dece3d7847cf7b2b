#pragma once

#include "io/formats/readers.hpp"

namespace qals::io {

/// Hands the bytes to the reader of their format, which is detected unless `settings` names it.
Reading read_format(const std::string& name, std::string_view bytes, const ReadSettings& settings);

}  // namespace qals::io
