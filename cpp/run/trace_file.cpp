#include "run/trace_file.hpp"

#include <fcntl.h>

#include <charconv>
#include <filesystem>
#include <fstream>
#include <system_error>

namespace qals {
namespace {

/// Cuts a trace back to its whole lines before iteration `next`. Returns whether any are left.
bool keep_trace_before(const std::string& path, std::uint64_t next) {
    constexpr std::string_view opening = R"({"iteration": )";
    std::error_code error;
    if (!std::filesystem::is_regular_file(path, error)) return false;
    std::ifstream file(path, std::ios::binary);
    std::uintmax_t kept = 0;
    for (std::string line; std::getline(file, line) && !file.eof() && line.starts_with(opening);) {
        std::uint64_t iteration = 0;
        std::from_chars(line.data() + opening.size(), line.data() + line.size(), iteration);
        if (iteration >= next) break;
        kept += line.size() + 1;
    }
    std::filesystem::resize_file(path, kept, error);
    return kept > 0;
}

}  // namespace

JsonObject& add_run_identity(JsonObject& object, const Problem& problem, const Settings& settings) {
    object.add("format_version", 1).add("problem", name_of(problem.kind()));
    object.add("method", name_of(settings.method)).add("seed", settings.seed);
    return object.add("sense", name_of(problem.sense()));
}

void TraceFile::write(const Snapshot& snapshot, const IterationLog& log) {
    JsonObject line;
    line.add("iteration", snapshot.iterations);
    if (!file_) {
        const std::string& path = settings_.trace;
        const bool continued = resumes_ && keep_trace_before(path, snapshot.iterations);
        file_.emplace(path, O_CREAT | (continued ? O_APPEND : O_TRUNC), path);
        if (!continued) add_run_identity(line, problem_, settings_);
    }
    line.add("seconds", snapshot.elapsed.total);
    if (log.best) {
        add_score(line, "best", *log.best);
    } else {
        line.add("best", nullptr);
    }
    std::vector<JsonObject> improvements;
    for (const auto& [seconds, score, source] : log.improvements) {
        JsonObject& entry = improvements.emplace_back();
        add_score(entry.add("seconds", seconds), "objective", score).add("source", name_of(source));
    }
    file_->write(line.add("improvements", improvements).add_all(log.fields).line());
}

}  // namespace qals
