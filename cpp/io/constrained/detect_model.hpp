#pragma once

#include "io/detect.hpp"

namespace qals::io {

/// LP, MPS, OPB or QPLIB. It gives up at the first words of any other format.
Guess detect_model(const Text& text);

/// Refuses a file in lp_solve's dialect, which shares its name with LP and its looks with OPB.
void refuse_lp_solve(const Text& text);

}  // namespace qals::io
