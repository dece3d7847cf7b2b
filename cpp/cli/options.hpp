#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "io/read_problem.hpp"
#include "run/settings.hpp"

namespace qals {

/// What one invocation does: solve by one of the methods, in their order, or run a subcommand.
enum class Task : std::uint8_t {
    guided,
    paper,
    classical,
    exact,
    ckk,
    kk,
    greedy,
    embedding,
    hybrid,
    evaluate,
    convert,
    bench_pipe,
    random,
};

static_assert(static_cast<int>(Task::hybrid) == static_cast<int>(Method::hybrid));

/// The command line's values, with their defaults. The files in options/ say what each means.
struct Options {
    Task task = Task::guided;

    std::string file;
    ReadSettings read;
    std::optional<std::size_t> n;
    std::optional<std::int64_t> range;
    std::optional<std::uint64_t> instance_seed;
    std::string save_instance;

    Settings run;  ///< its seed is drawn before the command line is read
    std::string initial;
    std::string resume;

    bool json = false;
    bool quiet = false;
    std::string output;
    std::optional<int> progress_fd;

    std::string solution;
    std::uint32_t bits = 32;
    std::uint64_t count = 1;
};

}  // namespace qals
