#pragma once

#include <optional>

#include "cli/files.hpp"
#include "search/tracker.hpp"

namespace qals {

/// The file of --trace: a JSON line per iteration, of which the first also names the run.
class TraceFile {
public:
    TraceFile(const Options& options, const Problem& problem)
        : options_(options), problem_(problem) {}

    /// The first call opens the file, where a resumed run keeps the lines of earlier iterations.
    /// Throws InputError.
    void write(const Snapshot& snapshot, const IterationLog& log);

private:
    const Options& options_;
    const Problem& problem_;
    std::optional<OutputFile> file_;
};

}  // namespace qals
