#pragma once

#include "cli/options.hpp"

namespace qals {

/// Times the pipe protocol beside the paper's text protocol and a raw copy.
int bench_pipe_command(const Options& options);

}  // namespace qals
