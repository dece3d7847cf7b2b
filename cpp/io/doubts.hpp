#pragma once

#include "io/formats/readers.hpp"

namespace qals::io {

/// Warns of weights that make little sense as the problem they were read as, whatever the format.
void add_doubts(Reading& reading, const ReadSettings& settings);

}  // namespace qals::io
