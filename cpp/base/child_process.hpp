#pragma once

#include <sys/types.h>

#include <chrono>
#include <string>
#include <vector>

#include "base/descriptor.hpp"

namespace qals {

/// Our ends of a child's standard streams.
struct ChildStreams {
    Descriptor input;
    Descriptor output;
    Descriptor errors;
};

/// A running command that cannot outlive this object, or this process. Nor can its descendants.
class ChildProcess {
public:
    /// Starts `command` and fills `streams`. Throws std::system_error.
    ChildProcess(std::vector<std::string> command, ChildStreams& streams);
    ~ChildProcess() { end({}); }
    ChildProcess(const ChildProcess&) = delete;
    ChildProcess& operator=(const ChildProcess&) = delete;

    /// If this process is killed, gives the child a moment to cancel a job, instead of none.
    void allow_time_to_cancel() const;
    /// A paused child uses no time, whatever it was in the middle of.
    void set_paused(bool is_paused) const;

    /// Lets the child exit within `grace`, then kills what is left. Says how it ended, as in
    /// "exited with status 1", or nothing if it had to be killed.
    std::string end(std::chrono::milliseconds grace);

private:
    pid_t keeper_ = -1;
    Descriptor orders_;
    Descriptor report_;
};

}  // namespace qals
