#include "cli/bench_pipe_command.hpp"

#include <iomanip>
#include <sstream>

#include "bridge/pipe_benchmark.hpp"
#include "cli/files.hpp"
#include "cli/json_text.hpp"
#include "cli/locate.hpp"

namespace qals {
namespace {

constexpr std::size_t variables_in_papers_timing = 5000;

double megabytes_per_second(std::size_t bytes, double milliseconds) {
    return static_cast<double>(bytes) / milliseconds / 1000;
}

std::string pipe_timings_json(std::size_t variables, const PipeTimings& t) {
    return JsonObject()
        .add("format_version", 1)
        .add("n", variables)
        .add("couplers", t.couplers)
        .add("bytes", t.binary_bytes)
        .add("text_bytes", t.text_bytes)
        .add("msgpack_ms", t.msgpack_ms)
        .add("text_ms", t.text_ms)
        .add("raw_ms", t.raw_ms)
        .add("msgpack_mb_per_s", megabytes_per_second(t.binary_bytes, t.msgpack_ms))
        .add("text_mb_per_s", megabytes_per_second(t.text_bytes, t.text_ms))
        .add("raw_mb_per_s", megabytes_per_second(t.binary_bytes, t.raw_ms))
        .add("text_over_msgpack", t.text_ms / t.msgpack_ms)
        .add("msgpack_over_raw", t.msgpack_ms / t.raw_ms)
        .line();
}

std::string pipe_timings_table(std::size_t variables, const PipeTimings& t) {
    std::ostringstream out;
    out << std::fixed << "Round trip of " << variables << " variables and " << t.couplers
        << " couplers, with no annealing\n\n"
        << "                  median ms       bytes      MB/s\n";
    const auto row = [&out](const char* name, double milliseconds, std::size_t bytes) {
        out << std::left << std::setw(16) << name << std::right << std::setprecision(3)
            << std::setw(11) << milliseconds << std::setw(12) << bytes << std::setprecision(1)
            << std::setw(10) << megabytes_per_second(bytes, milliseconds) << '\n';
    };
    row("msgpack frames", t.msgpack_ms, t.binary_bytes);
    row("text triplets", t.text_ms, t.text_bytes);
    row("raw copy", t.raw_ms, t.binary_bytes);
    out << "\ntext / msgpack  " << t.text_ms / t.msgpack_ms << "\nmsgpack / raw   "
        << std::setprecision(2) << t.msgpack_ms / t.raw_ms << '\n';
    return out.str();
}

}  // namespace

int bench_pipe_command(const Options& options) {
    const std::size_t variables = options.n.value_or(variables_in_papers_timing);
    const PipeTimings timings = time_pipes(sampler_settings(options), variables);
    write_output(options.output, options.json ? pipe_timings_json(variables, timings)
                                              : pipe_timings_table(variables, timings));
    return 0;
}

}  // namespace qals
