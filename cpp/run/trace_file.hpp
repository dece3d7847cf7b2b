#pragma once

#include <charconv>
#include <filesystem>
#include <fstream>

#include "base/files.hpp"
#include "run/json_object.hpp"
#include "run/settings.hpp"
#include "search/run.hpp"

namespace qals {

/// The fields with which a result and a trace both begin.
inline JsonObject& add_run_identity(JsonObject& object, const Problem& problem,
                                    const Settings& settings) {
    object.add("format_version", 1).add("problem", name_of(problem.kind()));
    object.add("method", name_of(settings.method)).add("seed", settings.seed);
    return object.add("sense", name_of(problem.sense()));
}

/// The file of --trace: a JSON line per iteration, of which the first also names the run.
class TraceFile {
public:
    TraceFile(const Problem& problem, const Settings& settings)
        : problem_(problem), settings_(settings), resumes_(settings.resume.has_value()) {}

    /// The first call opens the file, where a resumed run keeps the lines of earlier iterations.
    /// Throws InputError.
    void write(const Snapshot& snapshot, const IterationLog& log) {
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
        add_bound(line, snapshot);
        std::vector<JsonObject> improvements;
        for (const auto& [seconds, score, source] : log.improvements) {
            JsonObject& entry = improvements.emplace_back();
            add_score(entry.add("seconds", seconds), "objective", score)
                .add("source", name_of(source));
        }
        file_->write(line.add("improvements", improvements).add_all(log.fields).line());
    }

private:
    /// Cuts a trace back to its whole lines before iteration `next`. Returns whether any are left.
    static bool keep_trace_before(const std::string& path, std::uint64_t next) {
        constexpr std::string_view opening = R"({"iteration": )";
        std::error_code error;
        if (!std::filesystem::is_regular_file(path, error)) return false;
        std::ifstream file(path, std::ios::binary);
        std::uintmax_t kept = 0;
        for (std::string line;
             std::getline(file, line) && !file.eof() && line.starts_with(opening);) {
            std::uint64_t iteration = 0;
            std::from_chars(line.data() + opening.size(), line.data() + line.size(), iteration);
            if (iteration >= next) break;
            kept += line.size() + 1;
        }
        std::filesystem::resize_file(path, kept, error);
        return kept > 0;
    }

    const Problem& problem_;
    const Settings& settings_;
    bool resumes_;
    std::optional<OutputFile> file_;
};

}  // namespace qals
