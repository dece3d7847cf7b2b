#include "cli/progress.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/error.hpp"
#include "base/words.hpp"
#include "cli/files.hpp"
#include "run/json_object.hpp"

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

std::string progress_line(const Snapshot& snapshot, std::optional<double> seconds_left) {
    std::string line = "starting";
    if (const Best* best = snapshot.best.get()) {
        const Score& score = best->score;
        line = score.feasible() ? "best "
                                : "infeasible by " + json_text(score.infeasibility) + ", at ";
        line += json_text(score.objective) + " (" + std::string(name_of(best->source)) + ")";
    }
    const bool counts_updates = snapshot.updates > 0;
    const auto done = static_cast<double>(counts_updates ? snapshot.updates : snapshot.iterations);
    const double seconds = snapshot.elapsed.search;
    line += " | " + with_si_prefix(seconds > 0 ? done / seconds : 0) +
            (counts_updates ? " updates/s | " : " iterations/s | ");
    line += seconds_left ? fixed_text(*seconds_left, 1) + " s left"
                         : fixed_text(snapshot.elapsed.total, 1) + " s";
    return line + " | iteration " + std::to_string(snapshot.iterations);
}

}  // namespace

Progress::Progress(const Options& options)
    : descriptor_(options.progress_fd), on_terminal_(!options.quiet && errors_go_to_terminal()) {
    if (!descriptor_) return;
    const int mode = ::fcntl(*descriptor_, F_GETFL);
    if (mode < 0 || (mode & O_ACCMODE) == O_RDONLY) {
        throw InputError("--progress-fd " + std::to_string(*descriptor_) +
                         " is not open for writing");
    }
    // The child must not hold the stream open after this process has gone.
    if (*descriptor_ > STDERR_FILENO) ::fcntl(*descriptor_, F_SETFD, FD_CLOEXEC);
}

void Progress::show(const Snapshot& snapshot, std::optional<double> seconds_left) {
    stream(snapshot);
    if (!on_terminal_) return;
    const std::string line = progress_line(snapshot, seconds_left).substr(0, terminal_width() - 1);
    write_if_room(STDERR_FILENO, "\r" + line + "\033[K");
    line_shown_ = true;
}

void Progress::finish(const Snapshot& snapshot) {
    stream(snapshot);
    if (line_shown_) write_if_room(STDERR_FILENO, "\r\033[K");
}

void Progress::stream(const Snapshot& snapshot) {
    if (!descriptor_) return;
    pollfd reader{*descriptor_, POLLOUT, 0};
    abandoned_ = ::poll(&reader, 1, 0) > 0 && (reader.revents & (POLLERR | POLLHUP)) != 0;
    if (!snapshot.best || abandoned_) return;
    JsonObject entry;
    entry.add("iteration", snapshot.iterations).add("seconds", snapshot.elapsed.total);
    add_score(entry, "best", snapshot.best->score).add("source", name_of(snapshot.best->source));
    write_if_room(*descriptor_, entry.line());
}

}  // namespace qals
