#pragma once

#include <string>

namespace qals {

namespace exit_status {
inline constexpr int answer = 0;
inline constexpr int own_fault = 1;
inline constexpr int bad_input = 2;
inline constexpr int sampler_failed = 3;
inline constexpr int signal_base = 128;
}  // namespace exit_status

/// A line for standard error, and the exit status that goes with it.
struct Failure {
    int status;
    std::string message;
};

/// What the exception being handled means to the user.
Failure current_failure();

}  // namespace qals
