// A container's CPU quota, in both layouts of Linux's control groups.

#include <unistd.h>

#include <cmath>
#include <fstream>
#include <map>
#include <string>

#include "base/platform.hpp"

namespace {

double quota_with(const std::map<std::string, std::string>& files) {
    const auto root = std::filesystem::temp_directory_path() / ("qals-" + std::to_string(getpid()));
    for (const auto& [name, text] : files) {
        std::filesystem::create_directories((root / name).parent_path());
        std::ofstream(root / name) << text << '\n';
    }
    const double cores = qals::cpu_quota(root);
    std::filesystem::remove_all(root);
    return cores;
}

}  // namespace

int main() {
    const std::string groups = "proc/self/cgroup";
    const bool good =
        std::isinf(quota_with({})) &&
        std::isinf(quota_with({{groups, "0::/"}, {"sys/fs/cgroup/cpu.max", "max 100000"}})) &&
        quota_with({{groups, "0::/"}, {"sys/fs/cgroup/cpu.max", "200000 100000"}}) == 2 &&
        quota_with({{groups, "0::/pod/box"},
                    {"sys/fs/cgroup/pod/cpu.max", "150000 100000"},
                    {"sys/fs/cgroup/pod/box/cpu.max", "max 100000"}}) == 1.5 &&
        quota_with({{groups, "5:memory:/docker/a\n4:cpu,cpuacct:/docker/a"},
                    {"sys/fs/cgroup/cpu/cpu.cfs_quota_us", "300000"},
                    {"sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000"}}) == 3 &&
        std::isinf(quota_with({{groups, "4:cpu:/"},
                               {"sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1"},
                               {"sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000"}}));
    return good ? 0 : 1;
}
