#include "base/child_process.hpp"

#include <poll.h>
#include <sys/wait.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <system_error>
#include <tuple>

#include "base/keeper.hpp"
#include "base/platform.hpp"

namespace qals {
namespace {

/// Waits for input, or for the writer to close.
bool readable_within(const Descriptor& source, std::chrono::milliseconds limit) {
    const auto deadline = std::chrono::steady_clock::now() + limit;
    for (;;) {
        const auto left = std::chrono::ceil<std::chrono::milliseconds>(
            deadline - std::chrono::steady_clock::now());
        pollfd watched{.fd = source.get(), .events = POLLIN, .revents = 0};
        const int ready = ::poll(&watched, 1, std::max(static_cast<int>(left.count()), 0));
        if (ready >= 0 || errno != EINTR) return ready > 0;
    }
}

bool read_within(const Descriptor& report, std::chrono::milliseconds limit, int& status) {
    return readable_within(report, limit) &&
           ::read(report.get(), &status, sizeof status) == sizeof status;
}

void give_order(const Descriptor& orders, KeeperOrder order) {
    std::ignore = ::write(orders.get(), &order, sizeof order);
}

std::string describe_ending(int status) {
    if (WIFEXITED(status)) return "exited with status " + std::to_string(WEXITSTATUS(status));
    const int signal = WTERMSIG(status);
    if (signal == SIGSEGV) return "crashed with a segmentation fault";
    return "was killed by signal " + std::to_string(signal);
}

}  // namespace

ChildProcess::ChildProcess(std::vector<std::string> command, ChildStreams& streams) {
    // A write to a dead child must fail, not end this process.
    std::ignore = std::signal(SIGPIPE, SIG_IGN);
    std::vector<char*> arguments;
    arguments.reserve(command.size() + 1);
    for (std::string& word : command) arguments.push_back(word.data());
    arguments.push_back(nullptr);

    Pipe input = make_pipe();
    Pipe output = make_pipe();
    Pipe errors = make_pipe();
    Pipe orders = make_pipe();
    Pipe report = make_pipe();
    widen_pipe(input.write_end);
    widen_pipe(output.read_end);
    const KeeperPlan plan{
        .arguments = arguments.data(),
        .streams = {input.read_end.get(), output.write_end.get(), errors.write_end.get()},
        .orders = orders.read_end.get(),
        .report = report.write_end.get()};

    // The keeper is born deaf to signals, so that none of our handlers ever runs in it.
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    ::pthread_sigmask(SIG_SETMASK, &all, &before);
    keeper_ = ::fork();
    if (keeper_ == 0) keep_child(plan);
    const int fork_error = errno;
    ::pthread_sigmask(SIG_SETMASK, &before, nullptr);
    if (keeper_ < 0) throw std::system_error(fork_error, std::generic_category());

    orders_ = std::move(orders.write_end);
    report_ = std::move(report.read_end);
    streams = {.input = std::move(input.write_end),
               .output = std::move(output.read_end),
               .errors = std::move(errors.read_end)};
}

void ChildProcess::allow_time_to_cancel() const {
    give_order(orders_, KeeperOrder::allow_time_to_cancel);
}

std::string ChildProcess::end(std::chrono::milliseconds grace) {
    if (keeper_ < 0) return {};
    int status = 0;
    const bool by_itself = read_within(report_, grace, status);
    give_order(orders_, KeeperOrder::kill_now);
    // The keeper's end of the pipe closes when it is done. macOS tells only a reader of that.
    for (int late = 0; read_within(report_, std::chrono::milliseconds(500), late);) {
    }
    // In case the keeper itself was stopped or killed.
    ::kill(-keeper_, SIGKILL);
    ::kill(keeper_, SIGKILL);
    while (::waitpid(keeper_, nullptr, 0) < 0 && errno == EINTR) {
    }
    keeper_ = -1;
    return by_itself ? describe_ending(status) : "";
}

std::vector<std::string> shell_command(const std::string& line) { return {"/bin/sh", "-c", line}; }

}  // namespace qals
