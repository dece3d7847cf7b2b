#pragma once

#include <optional>

#include "cli/options.hpp"
#include "search/snapshot.hpp"

namespace qals {

/// The live line on a terminal, and the stream on --progress-fd. Neither ever blocks the run.
class Progress {
public:
    /// Throws InputError if --progress-fd is not open.
    explicit Progress(const Options& options);

    void show(const Snapshot& snapshot, std::optional<double> seconds_left);
    /// Erases the line, and gives the stream its last entry.
    void finish(const Snapshot& snapshot);
    /// Whether whoever read the stream has gone.
    [[nodiscard]] bool abandoned() const { return abandoned_; }

private:
    void stream(const Snapshot& snapshot);

    std::optional<int> descriptor_;
    bool on_terminal_;
    bool line_shown_ = false;
    bool abandoned_ = false;
};

}  // namespace qals
