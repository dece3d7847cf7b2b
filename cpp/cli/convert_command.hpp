#pragma once

#include "cli/options.hpp"

namespace qals {

/// qals convert: writes any problem as a qbsolv file or as dimod's JSON.
int convert_command(const Options& options);

}  // namespace qals
