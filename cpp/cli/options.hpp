#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "bridge/sampler.hpp"
#include "io/read_problem.hpp"
#include "search/guided/guided_search.hpp"
#include "search/limits.hpp"
#include "search/paper/paper_search.hpp"

namespace qals {

/// What one invocation does: solve by one of the methods, or run a subcommand.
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

/// The command line's values, with their defaults. The files in options/ say what each means.
struct Options {
    Task task = Task::guided;

    std::string file;
    ReadSettings read;
    std::optional<std::size_t> n;
    std::optional<std::int64_t> range;
    std::optional<std::uint64_t> instance_seed;
    std::string save_instance;

    std::uint64_t seed = 0;  ///< drawn before the command line is read
    unsigned threads = 1;
    Limits limits;
    std::string initial;
    std::string checkpoint;
    double checkpoint_seconds = 10;
    std::string resume;

    SamplerSettings sampler;
    std::optional<std::uint32_t> reads;
    std::optional<double> penalty;
    GuidedSettings guided;
    PaperSettings paper;

    bool json = false;
    bool quiet = false;
    std::string output;
    std::string trace;
    std::optional<int> progress_fd;

    std::string solution;
    std::uint32_t bits = 32;
    std::uint64_t count = 1;
};

}  // namespace qals
