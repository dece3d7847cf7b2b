// A killed qals can clean up nothing, so a small process, the keeper, stands between it and the
// child. The keeper outlives qals, adopts whatever the child orphans, and kills it all. It runs
// after a fork of a threaded program, so its functions neither allocate nor lock.

#include "base/child_process.hpp"

#include <poll.h>
#include <sys/select.h>
#include <sys/wait.h>

#include <algorithm>
#include <csignal>
#include <string_view>
#include <tuple>

#include "base/platform.hpp"

namespace qals {
namespace {

constexpr int orders_fd = 3;  // carries KeeperOrders, and its end means that qals has died
constexpr int report_fd = 4;  // receives the child's wait status, if it ended by itself
constexpr int orphan_cancel_ms = 10000;

enum class KeeperOrder : char {
    kill_now,
    allow_time_to_cancel,  ///< should qals die, the child may have a cloud job to withdraw
    pause,
    resume,
};

void set_handler(int signal, void (*handler)(int)) {
    struct sigaction action{};
    action.sa_handler = handler;
    ::sigaction(signal, &action, nullptr);
}

[[noreturn]] void become_child(char* const* arguments) {
    die_with_parent();
    close_from(orders_fd);
    for (const int signal : {SIGPIPE, SIGINT, SIGTERM, SIGHUP, SIGXFSZ})
        set_handler(signal, SIG_DFL);
    sigset_t none;
    sigemptyset(&none);
    ::pthread_sigmask(SIG_SETMASK, &none, nullptr);
    ::execvp(arguments[0], arguments);
    for (const std::string_view part : {"cannot run ", static_cast<const char*>(arguments[0])}) {
        std::ignore = ::write(STDERR_FILENO, part.data(), part.size());
    }
    ::_exit(127);
}

/// Reaps whatever has ended. Says whether `child` was among it, and reports its status if so.
bool reaped(pid_t child) {
    int status = 0;
    for (pid_t ended = 0; (ended = ::waitpid(-1, &status, WNOHANG)) > 0;) {
        if (ended != child) continue;
        std::ignore = ::write(report_fd, &status, sizeof status);
        return true;
    }
    return false;
}

/// Returns when the child has ended, or should be made to.
void watch(pid_t child) {
    sigset_t all_but_child;
    sigfillset(&all_but_child);
    sigdelset(&all_but_child, SIGCHLD);
    int grace_ms = 0;
    for (;;) {
        if (reaped(child)) return;
        fd_set readable;
        FD_ZERO(&readable);
        FD_SET(orders_fd, &readable);
        if (::pselect(orders_fd + 1, &readable, nullptr, nullptr, nullptr, &all_but_child) <= 0)
            continue;
        KeeperOrder order{};
        if (::read(orders_fd, &order, sizeof order) <= 0) break;
        if (order == KeeperOrder::kill_now) return;
        if (order == KeeperOrder::allow_time_to_cancel) grace_ms = orphan_cancel_ms;
        if (order == KeeperOrder::pause) ::kill(child, SIGSTOP);
        if (order == KeeperOrder::resume) ::kill(child, SIGCONT);
    }
    // qals is gone, and the child has seen its input end.
    constexpr int step_ms = 5;
    for (; grace_ms > 0 && !reaped(child); grace_ms -= step_ms) ::poll(nullptr, 0, step_ms);
}

/// The whole life of the keeper. `ends` are the child's three streams, the orders and the report.
[[noreturn]] void keep_child(char* const* arguments, std::array<int, report_fd + 1> ends) {
    // In a session of its own, the child gets no Ctrl-C: qals decides how it ends.
    if (::setsid() < 0) ::_exit(1);
    become_subreaper("sampler-keeper");
    // Only `ends` stay open, as 0 to 4. They first move out of each other's way.
    for (int& fd : ends) fd = ::fcntl(fd, F_DUPFD, report_fd + 1);
    for (int place = 0; const int fd : ends) ::dup2(fd, place++);
    close_from(report_fd + 1);

    set_handler(SIGCHLD, [](int) {});
    const pid_t child = ::fork();
    if (child == 0) become_child(arguments);
    for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) ::close(stream);
    if (child > 0) watch(child);
    kill_descendants();
    // Where the system lists no children, the process group is all that can be reached.
    ::kill(0, SIGKILL);
    ::_exit(0);
}

/// Whether the keeper reports a wait status within `limit`.
bool read_within(const Descriptor& report, std::chrono::milliseconds limit, int& status) {
    const auto deadline = std::chrono::steady_clock::now() + limit;
    for (;;) {
        const auto left = std::chrono::ceil<std::chrono::milliseconds>(
            deadline - std::chrono::steady_clock::now());
        pollfd watched{.fd = report.get(), .events = POLLIN, .revents = 0};
        const int ready = ::poll(&watched, 1, std::max(static_cast<int>(left.count()), 0));
        if (ready < 0 && errno == EINTR) continue;
        return ready > 0 && ::read(report.get(), &status, sizeof status) == sizeof status;
    }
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
    for (std::string& word : command) arguments.push_back(word.data());
    arguments.push_back(nullptr);

    Pipe input = make_pipe();
    Pipe output = make_pipe();
    Pipe errors = make_pipe();
    Pipe orders = make_pipe();
    Pipe report = make_pipe();
    widen_pipe(input.write_end);
    widen_pipe(output.read_end);
    const std::array ends{input.read_end.get(), output.write_end.get(), errors.write_end.get(),
                          orders.read_end.get(), report.write_end.get()};

    // The keeper is born deaf to signals, so that none of our handlers ever runs in it.
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    ::pthread_sigmask(SIG_SETMASK, &all, &before);
    keeper_ = ::fork();
    if (keeper_ == 0) keep_child(arguments.data(), ends);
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

void ChildProcess::set_paused(bool is_paused) const {
    give_order(orders_, is_paused ? KeeperOrder::pause : KeeperOrder::resume);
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

}  // namespace qals
