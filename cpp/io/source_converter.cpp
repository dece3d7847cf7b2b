#include "io/source_converter.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <sstream>
#include <system_error>

#include "base/error.hpp"

// POSIX defines it, but no header of macOS declares it.
extern char** environ;  // NOLINT(cppcoreguidelines-avoid-non-const-global-variables)

namespace qals::io {
namespace {

constexpr const char* python_advice = "Set QALS_PYTHON to a Python that has qals.";

std::string converter_python() {
    const char* const chosen = std::getenv("QALS_PYTHON");
    return chosen != nullptr && *chosen != '\0' ? chosen : "python3";
}

/// Returns an error number, or 0.
int spawn_with_streams(pid_t& child, std::vector<std::string>& command,
                       const std::array<int, 3>& streams) {
    std::vector<char*> words(command.size() + 1);
    for (std::size_t i = 0; i < command.size(); ++i) words[i] = command[i].data();
    posix_spawn_file_actions_t actions;
    ::posix_spawn_file_actions_init(&actions);
    int place = 0;
    for (const int stream : streams) ::posix_spawn_file_actions_adddup2(&actions, stream, place++);
    // Ctrl-C reaches the whole process group, and must not look like a damaged file.
    sigset_t blocked;
    sigemptyset(&blocked);
    sigaddset(&blocked, SIGINT);
    sigaddset(&blocked, SIGTERM);
    posix_spawnattr_t attributes;
    ::posix_spawnattr_init(&attributes);
    ::posix_spawnattr_setsigmask(&attributes, &blocked);
    ::posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
    const int error =
        ::posix_spawnp(&child, words.front(), &actions, &attributes, words.data(), environ);
    ::posix_spawnattr_destroy(&attributes);
    ::posix_spawn_file_actions_destroy(&actions);
    return error;
}

/// 0 also if this process ignores SIGCHLD, which leaves no status to read.
int awaited_status(pid_t child) {
    int status = 0;
    while (::waitpid(child, &status, 0) < 0 && errno == EINTR) {
    }
    return status;
}

}  // namespace

Converters::~Converters() {
    for (const pid_t child : running_) {
        ::kill(child, SIGKILL);
        awaited_status(child);
    }
}

Descriptor Converters::add(const Descriptor& input, std::vector<std::string> arguments) {
    if (!errors_) errors_.reset(std::tmpfile());
    std::array<int, 2> ends{};
    if (!errors_ || ::socketpair(AF_UNIX, SOCK_STREAM, 0, ends.data()) != 0) fail_to_start(errno);
    Descriptor ours(ends[0]);
    const Descriptor theirs(ends[1]);
    const int errors = ::fileno(errors_.get());
    for (const int number : {ends[0], ends[1], errors}) ::fcntl(number, F_SETFD, FD_CLOEXEC);

    // -P keeps a qals.py in the working directory from hiding the package.
    arguments.insert(arguments.begin(), {converter_python(), "-P", "-m", "qals._foreign"});
    pid_t child = 0;
    const int error = spawn_with_streams(child, arguments, {input.get(), theirs.get(), errors});
    if (error != 0) fail_to_start(error);
    running_.push_back(child);
    return ours;
}

void Converters::finish() {
    // From the last, since an earlier one may still be writing to one that has given up.
    while (!running_.empty()) {
        const int status = awaited_status(running_.back());
        running_.pop_back();
        const std::string cause = complaint();
        if (cause.starts_with("qals: ")) throw InputError(name_ + ": " + cause.substr(6));
        if (WIFSIGNALED(status)) {
            throw InputError(name_ + ": the Python that read it was killed by signal " +
                             std::to_string(WTERMSIG(status)) +
                             ". Check that it is undamaged and fits in memory.");
        }
        if (status != 0) {
            throw InputError(name_ + ": this kind of file needs Python, which failed: " + cause +
                             ". " + python_advice);
        }
    }
}

void Converters::fail_to_start(int error) const {
    throw InputError(name_ + ": this kind of file needs Python, but " + converter_python() +
                     " cannot run: " + std::generic_category().message(error) + ". " +
                     python_advice);
}

/// The first refusal, which caused any others, or else Python's last words.
std::string Converters::complaint() const {
    std::string text(1 << 16, '\0');
    const ssize_t count = ::pread(::fileno(errors_.get()), text.data(), text.size(), 0);
    text.resize(count > 0 ? static_cast<std::size_t>(count) : 0);
    std::istringstream lines(text);
    std::string last;
    for (std::string line; !last.starts_with("qals: ") && std::getline(lines, line);) last = line;
    return last;
}

}  // namespace qals::io
