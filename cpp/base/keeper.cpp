#include "base/keeper.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/select.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstring>
#include <string_view>
#include <tuple>

#include "base/platform.hpp"

namespace qals {
namespace {

constexpr int orders_fd = 3;
constexpr int report_fd = 4;
constexpr int orphan_cancel_ms = 10000;

/// Leaves the plan's five descriptors as 0 to 4, and no others.
void arrange_descriptors(const KeeperPlan& plan) {
    std::array kept = {plan.streams[0], plan.streams[1], plan.streams[2], plan.orders, plan.report};
    for (int& fd : kept) fd = ::fcntl(fd, F_DUPFD, report_fd + 1);
    int place = 0;
    for (const int fd : kept) ::dup2(fd, place++);
    close_from(place);
}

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
        grace_ms = orphan_cancel_ms;
    }
    // qals is gone, and the child has seen its input end.
    constexpr int step_ms = 5;
    for (; grace_ms > 0 && !reaped(child); grace_ms -= step_ms) ::poll(nullptr, 0, step_ms);
}

}  // namespace

void keep_child(const KeeperPlan& plan) {
    // In a session of its own, the child gets no Ctrl-C: qals decides how it ends.
    if (::setsid() < 0) ::_exit(1);
    adopt_orphans();
    name_process("sampler-keeper");
    arrange_descriptors(plan);
    set_handler(SIGCHLD, [](int) {});
    const pid_t child = ::fork();
    if (child == 0) become_child(plan.arguments);
    for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) ::close(stream);
    if (child > 0) watch(child);
    kill_descendants();
    // Where the system lists no children, the process group is all that can be reached.
    ::kill(0, SIGKILL);
    ::_exit(0);
}

}  // namespace qals
