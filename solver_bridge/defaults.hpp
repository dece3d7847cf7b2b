#pragma once

// The samplers' defaults, stated once. The binary compiles this file and backend.py reads it, so
// each value must be a literal of both C++ and JSON.
namespace qals::sampler_defaults {

constexpr auto name = "neal";
constexpr auto topology = "pegasus:16";
constexpr auto qpu_seconds = 2.0;
constexpr auto timeout_seconds = 300.0;

}  // namespace qals::sampler_defaults
