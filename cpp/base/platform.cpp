#include "base/platform.hpp"

#include <sys/uio.h>
#include <sys/wait.h>

#ifdef __linux__
#include <sched.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#endif
#ifdef __APPLE__
#include <libproc.h>
#include <mach-o/dyld.h>
#include <xlocale.h>
#endif

#include <algorithm>
#include <clocale>
#include <cmath>
#include <csignal>
#include <cstdlib>
#include <fstream>
#include <thread>
#include <vector>

#include "base/decimal.hpp"

namespace qals {

double cpu_quota(const std::filesystem::path& root) {
    double cores = HUGE_VAL;
    std::ifstream groups(root / "proc/self/cgroup");
    for (std::string line; std::getline(groups, line);) {
        // A line is ID:CONTROLLERS:PATH. Each group above this process's may set a quota, and a
        // container may have its own group mounted at the top.
        std::filesystem::path group = line.substr(line.find(':', line.find(':') + 1) + 1);
        for (group = group.relative_path();; group = group.parent_path()) {
            const std::filesystem::path mount = root / "sys/fs/cgroup";
            double quota = 0;  // "max" and -1 stand for none
            double period = 0;
            if (!(std::ifstream(mount / group / "cpu.max") >> quota >> period)) {
                std::ifstream(mount / "cpu" / group / "cpu.cfs_quota_us") >> quota;
                std::ifstream(mount / "cpu" / group / "cpu.cfs_period_us") >> period;
            }
            if (quota > 0 && period > 0) cores = std::min(cores, quota / period);
            if (group.empty()) break;
        }
    }
    return cores;
}

unsigned usable_cores() {
    unsigned cores = std::thread::hardware_concurrency();
#ifdef __linux__
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
        cores = static_cast<unsigned>(CPU_COUNT(&allowed));
#endif
    return static_cast<unsigned>(
        std::max(1.0, std::min<double>(cores, std::round(cpu_quota("/")))));
}

std::filesystem::path own_path() {
    std::error_code ignored;
#ifdef __APPLE__
    std::array<char, 4096> path{};
    std::uint32_t size = path.size();
    _NSGetExecutablePath(path.data(), &size);
    return std::filesystem::canonical(path.data(), ignored);
#else
    return std::filesystem::read_symlink("/proc/self/exe", ignored);
#endif
}

std::optional<double> parse_double_with_libc(std::string_view text) {
    // strtod also takes leading spaces, a plus sign and hexadecimal.
    const std::string_view magnitude = text.substr(text.starts_with('-') ? 1 : 0);
    if (magnitude.find_first_of("0123456789.iInN") != 0 || magnitude.starts_with("0x") ||
        magnitude.starts_with("0X")) {
        return std::nullopt;
    }
    static auto* const c_locale = ::newlocale(LC_ALL_MASK, "C", nullptr);
    if (c_locale == nullptr) throw std::bad_alloc();

    const std::string terminated(text);
    char* stop = nullptr;
    errno = 0;
    const double value = ::strtod_l(terminated.c_str(), &stop, c_locale);
    // A subnormal number sets ERANGE too, but it is a double.
    const bool beyond_range = errno == ERANGE && (value == 0 || std::isinf(value));
    if (beyond_range || stop != terminated.c_str() + terminated.size()) return std::nullopt;
    return value;
}

void prefer_huge_pages([[maybe_unused]] void* memory, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
    ::madvise(memory, bytes, MADV_HUGEPAGE);
#endif
}

void widen_pipe([[maybe_unused]] const Descriptor& end) {
#ifdef F_SETPIPE_SZ
    // The most that Linux grants by default. A refusal only costs speed.
    ::fcntl(end.get(), F_SETPIPE_SZ, 1 << 20);
#endif
}

ssize_t lend_to_pipe(const Descriptor& end, std::span<const std::span<const std::uint8_t>> pieces) {
    std::vector<iovec> parts;
    parts.reserve(pieces.size());
    [[maybe_unused]] std::size_t size = 0;
    for (const auto& piece : pieces) {
        parts.push_back(
            {.iov_base = const_cast<std::uint8_t*>(piece.data()), .iov_len = piece.size()});
        size += piece.size();
    }
#ifdef __linux__
    constexpr std::size_t worth_lending = 1U << 14U;
    if (size >= worth_lending) {
        const ssize_t count = ::vmsplice(end.get(), parts.data(), parts.size(), SPLICE_F_NONBLOCK);
        // A socket, or a sandbox, refuses this call but takes a write.
        if (count >= 0 || errno == EAGAIN) return count;
    }
#endif
    return ::writev(end.get(), parts.data(), static_cast<int>(parts.size()));
}

void close_from(int first) {
#if defined(__linux__) && defined(SYS_close_range)
    if (::syscall(SYS_close_range, first, ~0U, 0) == 0) return;
#endif
    const long limit = std::clamp(::sysconf(_SC_OPEN_MAX), 1024L, 65536L);
    for (int fd = first; fd < limit; ++fd) ::close(fd);
}

void die_with_parent() {
#ifdef __linux__
    ::prctl(PR_SET_PDEATHSIG, SIGKILL);
#endif
}

void become_subreaper([[maybe_unused]] const char* name) {
#ifdef __linux__
    ::prctl(PR_SET_CHILD_SUBREAPER, 1);
    ::prctl(PR_SET_NAME, name);
#endif
}

#ifdef __APPLE__
/// Nobody adopts orphans here, so each process is stopped, and killed only after its children.
static void kill_below(pid_t parent) {  // NOLINT(misc-no-recursion)
    std::array<pid_t, 256> children{};
    ::proc_listchildpids(parent, children.data(), sizeof children);
    for (const pid_t child : children) {
        if (child <= 0 || ::kill(child, SIGSTOP) != 0) continue;
        kill_below(child);
        ::kill(child, SIGKILL);
    }
}

void kill_descendants() { kill_below(::getpid()); }
#else
void kill_descendants() {
    // Each round orphans the next generation, which lands here even if it left the session.
    for (bool killed = true; std::exchange(killed, false);) {
        const Descriptor list(::open("/proc/thread-self/children", O_RDONLY));
        std::array<char, 4096> text{};
        const ssize_t size = std::max<ssize_t>(::read(list.get(), text.data(), text.size()), 0);
        for (pid_t pid = 0; const char digit : std::string_view(text.data(), size)) {
            if (digit == ' ' && pid > 0 && ::kill(pid, SIGKILL) == 0) {
                ::waitpid(pid, nullptr, 0);
                killed = true;
            }
            pid = digit == ' ' ? 0 : (10 * pid) + (digit - '0');
        }
    }
}
#endif

}  // namespace qals
