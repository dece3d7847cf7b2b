#pragma once

#include <optional>

#include "base/files.hpp"
#include "run/json_object.hpp"
#include "run/settings.hpp"
#include "search/run.hpp"

namespace qals {

/// The fields with which a result and a trace both begin.
JsonObject& add_run_identity(JsonObject& object, const Problem& problem, const Settings& settings);

/// The file of --trace: a JSON line per iteration, of which the first also names the run.
class TraceFile {
public:
    TraceFile(const Problem& problem, const Settings& settings)
        : problem_(problem), settings_(settings), resumes_(settings.resume.has_value()) {}

    /// The first call opens the file, where a resumed run keeps the lines of earlier iterations.
    /// Throws InputError.
    void write(const Snapshot& snapshot, const IterationLog& log);

private:
    const Problem& problem_;
    const Settings& settings_;
    bool resumes_;
    std::optional<OutputFile> file_;
};

}  // namespace qals
