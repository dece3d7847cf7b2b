#include "cli/solve_command.hpp"

#include <unistd.h>

#include <utility>
#include <vector>

#include "cli/failure.hpp"
#include "cli/files.hpp"
#include "cli/json_text.hpp"
#include "cli/load.hpp"
#include "cli/progress.hpp"
#include "cli/signals.hpp"
#include "cli/summary.hpp"
#include "cli/violations.hpp"
#include "io/read_solution.hpp"
#include "run/solve.hpp"
#include "run/watchdog.hpp"

namespace qals {
namespace {

std::string infeasible_line(const Result& result) {
    return std::string(result.reason == StopReason::infeasible ? "no feasible answer exists"
                                                               : "no feasible answer was found") +
           ". The best one " + what_it_breaks(result.problem, result.best().solution);
}

/// The process's side of a run: the input, signals, progress, the output and the exit status.
class SolveCommand {
public:
    explicit SolveCommand(const Options& options)
        : options_(options), progress_(options), signals_(stopper_) {}

    int run(Settings settings) {
        try {
            const Problem problem = load(settings);
            return deliver(solve(problem, std::move(settings), observer()));
        } catch (...) {
            progress_.finish({});
            return status_after(report_failure());
        }
    }

private:
    /// A reader may wait for ever on a pipe, so the time limit and signals need a watchdog here.
    Problem load(Settings& settings) {
        Watchdog watchdog(stopper_, {}, [this] { ::_exit(give_up_reading()); });
        if (settings.started && settings.limits.seconds) {
            watchdog.set_deadline(*settings.started, *settings.limits.seconds);
        }
        const LoadedProblem input = load_problem(options_);
        if (!options_.initial.empty()) {
            LoadedSolution loaded = load_solution(options_.initial, input.problem, input.declared);
            if (!loaded.remark.empty()) note(options_, loaded.remark);
            settings.initial = std::move(loaded.solution);
        }
        return input.problem;
    }

    [[nodiscard]] int give_up_reading() const {
        report_error(stopper_.reason() == StopReason::interrupted
                         ? Interrupted().what()
                         : "the time limit passed before the problem was read. Raise --time-limit");
        return status_after(exit_status::bad_input);
    }

    Observer observer() {
        return {.note = [this](const std::string& line) { note(options_, line); },
                .write_error = report_error,
                .progress =
                    [this](const Snapshot& snapshot, std::optional<double> seconds_left) {
                        progress_.show(snapshot, seconds_left);
                        if (progress_.abandoned()) stopper_.interrupt();
                    },
                .overdue = [this](const Result& result) { ::_exit(deliver(result)); },
                .stopper = &stopper_};
    }

    /// Writes the answer and whatever went wrong, and returns the exit status.
    int deliver(const Result& result) {
        progress_.finish(result.snapshot);
        int status = exit_status::answer;
        if (result.snapshot.best) {
            const bool written = write_answer(result);
            if (!result.feasible()) {
                report_error(infeasible_line(result));
                status = exit_status::infeasible;
            }
            if (!written || !result.write_error.empty()) status = exit_status::bad_input;
        }
        try {
            if (result.failure) std::rethrow_exception(result.failure);
        } catch (...) {
            status = report_failure();
        }
        return status_after(status);
    }

    /// An answer that cannot go to --output goes to standard output.
    [[nodiscard]] bool write_answer(const Result& result) const {
        const bool to_file = !options_.output.empty();
        const std::string text =
            options_.json ? result_json(options_, result) : summary_text(options_, result, to_file);
        const auto write_to = [&text](const std::string& path) {
            try {
                write_output(path, text);
                return true;
            } catch (const InputError& error) {
                report_error(error.what());
                return false;
            }
        };
        const bool written = write_to(options_.output);
        if (to_file && !written) write_to("");
        if (to_file && written && !options_.quiet) {
            write_error_stream(summary_text(options_, result, false));
        }
        return written;
    }

    /// An interrupt outranks every other outcome.
    [[nodiscard]] int status_after(int status) const {
        return stopper_.reason() == StopReason::interrupted ? StopSignals::interrupted_status()
                                                            : status;
    }

    const Options& options_;
    Progress progress_;
    Stopper stopper_;
    StopSignals signals_;
};

}  // namespace

int solve_command(CommandLine& line, std::chrono::steady_clock::time_point process_start) {
    const Options& options = line.options();
    std::optional<Checkpoint> resumed;
    if (!options.resume.empty()) {
        resumed = read_checkpoint(options.resume);
        line.recall(resumed->summary.options);
    }
    line.check();
    check_output_paths(options);

    Settings settings = options.run;
    settings.started = process_start;
    settings.resume = std::move(resumed);
    settings.remembered = line.remembered();
    // Whoever grants QPU time means it to be used, however long the jobs queue.
    if (line.given("qpu-seconds")) settings.default_seconds.reset();
    return SolveCommand(options).run(std::move(settings));
}

}  // namespace qals
