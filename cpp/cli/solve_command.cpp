#include <poll.h>
#include <sys/ioctl.h>

#include <csignal>
#include <ctime>

#include "base/files.hpp"
#include "base/words.hpp"
#include "cli/commands.hpp"
#include "io/answer_file.hpp"
#include "run/watchdog.hpp"

namespace qals {
namespace {

/// Drops a short line for which there is no room.
void write_if_room(int descriptor, const std::string& line) {
    pollfd room{descriptor, POLLOUT, 0};
    if (::poll(&room, 1, 0) <= 0) return;
    [[maybe_unused]] const ssize_t written = ::write(descriptor, line.data(), line.size());
}

std::size_t terminal_width() {
    winsize size{};
    return ::ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

/// 1234567 as "1.2 M".
std::string with_si_prefix(double number) {
    std::string_view prefix;
    for (const std::string_view larger : {" k", " M", " G", " T"}) {
        if (number < 1000) break;
        number /= 1000;
        prefix = larger;
    }
    return fixed_text(number, 1).append(prefix);
}

std::string progress_line(const Snapshot& snapshot, Sense sense,
                          std::optional<double> seconds_left) {
    std::string line = "starting";
    if (const Best* best = snapshot.best.get()) {
        const Score& score = best->score;
        line = score.feasible() ? "best "
                                : "infeasible by " + json_text(score.infeasibility) + ", at ";
        line += json_text(score.objective) + " (" + std::string(name_of(best->source)) + ")";
    }
    if (snapshot.bound) line += " | bound " + bound_text(snapshot, sense);
    const bool counts_updates = snapshot.updates > 0;
    const auto done = static_cast<double>(counts_updates ? snapshot.updates : snapshot.iterations);
    const double seconds = snapshot.elapsed.search;
    line += " | " + (seconds_left ? fixed_text(*seconds_left, 1) + " s left"
                                  : fixed_text(snapshot.elapsed.total, 1) + " s");
    line += " | " + with_si_prefix(seconds > 0 ? done / seconds : 0) +
            (counts_updates ? " updates/s" : " iterations/s");
    return line + " | iteration " + std::to_string(snapshot.iterations);
}

/// The live line on a terminal, and the stream on --progress-fd. Neither ever blocks the run.
class Progress {
public:
    /// Throws InputError if --progress-fd is not open.
    Progress(const Options& options, Stopper& stopper)
        : stopper_(stopper),
          descriptor_(options.progress_fd),
          on_terminal_(!options.quiet && errors_go_to_terminal()) {
        if (!descriptor_) return;
        const int mode = ::fcntl(*descriptor_, F_GETFL);
        if (mode < 0 || (mode & O_ACCMODE) == O_RDONLY) {
            throw InputError("--progress-fd " + std::to_string(*descriptor_) +
                             " is not open for writing");
        }
        // The child must not hold the stream open after this process has gone.
        if (*descriptor_ > STDERR_FILENO) ::fcntl(*descriptor_, F_SETFD, FD_CLOEXEC);
    }

    void show(Sense sense, const Snapshot& snapshot, std::optional<double> seconds_left) {
        if (!stream(snapshot)) stopper_.interrupt();
        if (!on_terminal_) return;
        const std::string line =
            progress_line(snapshot, sense, seconds_left).substr(0, terminal_width() - 1);
        write_if_room(STDERR_FILENO, "\r" + line + "\033[K");
        line_shown_ = true;
    }

    /// Erases the line, and gives the stream its last entry.
    void finish(const Snapshot& snapshot) {
        stream(snapshot);
        if (line_shown_) write_if_room(STDERR_FILENO, "\r\033[K");
    }

private:
    /// Returns false if whoever read the stream has gone.
    bool stream(const Snapshot& snapshot) {
        if (!descriptor_) return true;
        pollfd reader{*descriptor_, POLLOUT, 0};
        if (::poll(&reader, 1, 0) > 0 && (reader.revents & (POLLERR | POLLHUP)) != 0) return false;
        if (!snapshot.best) return true;
        JsonObject entry;
        entry.add("iteration", snapshot.iterations).add("seconds", snapshot.elapsed.total);
        add_score(entry, "best", snapshot.best->score)
            .add("source", name_of(snapshot.best->source));
        write_if_room(*descriptor_, add_bound(entry, snapshot).line());
        return true;
    }

    Stopper& stopper_;
    std::optional<int> descriptor_;
    bool on_terminal_;
    bool line_shown_ = false;
};

/// A signal handler can reach nothing but static storage.
struct SignalState {
    std::atomic<Stopper*> stopper = nullptr;
    std::atomic<int> first_signal = 0;
    std::atomic<std::time_t> first_time = 0;
};

SignalState& signal_state() {
    static constinit SignalState state;
    return state;
}

void on_stop_signal(int signal) {
    const int interrupted_errno = errno;
    SignalState& state = signal_state();
    const std::time_t now = std::time(nullptr);
    if (state.first_signal == 0) {
        state.first_time = now;
        state.first_signal = signal;
    }
    // A quick second Ctrl-C must not cost the answer, but a late one means that writing is stuck.
    if (now - state.first_time > 2) ::_exit(exit_status::signal_base + signal);
    if (Stopper* stopper = state.stopper) stopper->interrupt();
    errno = interrupted_errno;
}

/// Makes SIGINT, SIGTERM and SIGHUP interrupt `stopper`. The handlers stay after it has gone, so
/// that a late signal cannot cost an answer that is being written.
void catch_stop_signals(Stopper& stopper) {
    signal_state().stopper = &stopper;
    for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
        struct sigaction action{};
        ::sigaction(signal, nullptr, &action);
        if (signal == SIGHUP && action.sa_handler == SIG_IGN) continue;  // under nohup
        action.sa_handler = on_stop_signal;
        action.sa_flags = SA_RESTART;
        ::sigaction(signal, &action, nullptr);
    }
}

std::string infeasible_line(const Result& result) {
    const bool is_proven = result.snapshot.proven_infeasible;
    return std::string(is_proven ? "no feasible answer exists" : "no feasible answer was found") +
           ". The best one " + what_it_breaks(result.problem, result.best().solution);
}

std::string answer_file_text(AnswerFormat format, const Result& result) {
    std::vector<Solution> all;
    for (const Listed& one : result.solutions()) all.push_back(one.solution());
    if (all.empty()) all.push_back(result.best().solution);
    return answer_text(format, result.problem, all);
}

/// The process's side of a run: the input, signals, progress, the output and the exit status.
class SolveCommand {
public:
    explicit SolveCommand(const Options& options)
        : options_(options), progress_(options, stopper_) {
        catch_stop_signals(stopper_);
    }
    ~SolveCommand() { signal_state().stopper = nullptr; }

    int run(Settings settings) {
        try {
            const Problem problem = load(settings);
            return deliver(try_solve(problem, std::move(settings), observer(problem.sense())));
        } catch (...) {
            progress_.finish({});
            return status_after(report_failure(std::current_exception()));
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

    Observer observer(Sense sense) {
        return {.note = [this](const std::string& line) { note(options_, line); },
                .write_error = report_error,
                .progress = std::bind_front(&Progress::show, &progress_, sense),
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
            } else if (result.snapshot.proven_unbounded) {
                report_error("the objective is unbounded. A bound or a row may be missing");
                status = exit_status::unbounded;
            }
            const Limits& limits = options_.run.limits;
            if (limits.gap && !limits.seconds && result.reason == StopReason::time)
                note(options_, "the default time ended before the gap closed. Set --time-limit");
            if (!written || !result.write_error.empty()) status = exit_status::bad_input;
        }
        const double qpu_seconds = result.sampler ? result.sampler->qpu_access_us / 1e6 : 0;
        if (result.failure) status = report_failure(result.failure, qpu_seconds);
        return status_after(status);
    }

    /// An answer that cannot go to --output goes to standard output. So does the JSON, if the file
    /// is for the answer alone.
    [[nodiscard]] bool write_answer(const Result& result) const {
        const auto write_to = [](const std::string& path, const std::string& text) {
            try {
                write_output(path, text);
                return true;
            } catch (const InputError& error) {
                report_error(error.what());
                return false;
            }
        };
        const std::string& path = options_.output;
        const std::optional<AnswerFormat> format = answer_format_of(path);
        const auto printed = [&] {
            return options_.json ? result_json(options_, result)
                                 : summary_text(options_, result, !path.empty());
        };
        if (path.empty()) return write_to("", printed());
        const bool written = write_to(path, format ? answer_file_text(*format, result) : printed());
        if (!written || (format && options_.json)) return write_to("", printed()) && written;
        if (!options_.quiet) write_every_byte(STDERR_FILENO, summary_text(options_, result, false));
        return true;
    }

    /// An interrupt outranks every other outcome.
    [[nodiscard]] int status_after(int status) const {
        if (stopper_.reason() != StopReason::interrupted) return status;
        const int signal = signal_state().first_signal;
        return exit_status::signal_base + (signal != 0 ? signal : SIGINT);
    }

    const Options& options_;
    Stopper stopper_;
    Progress progress_;
};

}  // namespace

int solve_command(const Options& options, Settings settings) {
    return SolveCommand(options).run(std::move(settings));
}

}  // namespace qals
