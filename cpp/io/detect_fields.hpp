#pragma once

#include "io/detect.hpp"

namespace qals::io {

/// Fields "i h" among couplings "i j J", for a text that the other formats have refused. Refuses
/// one whose short lines may as well be a header or damage.
Guess detect_field_lines(const Text& text, const ReadSettings& settings);

}  // namespace qals::io
