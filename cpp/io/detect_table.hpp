#pragma once

#include "io/detect.hpp"
#include "io/opening.hpp"

namespace qals::io {

/// Rows with names or of equal length, once the formats that start with counts are ruled out.
Detection detect_table(const Text& text, const Opening& opening, std::optional<Kind> kind);

}  // namespace qals::io
