#pragma once

namespace qals {

namespace exit_status {
inline constexpr int answer = 0;
inline constexpr int own_fault = 1;
inline constexpr int bad_input = 2;
inline constexpr int sampler_failed = 3;
inline constexpr int infeasible = 4;
inline constexpr int signal_base = 128;
}  // namespace exit_status

/// Says on standard error what the exception being handled means, and returns its exit status.
int report_failure();

}  // namespace qals
