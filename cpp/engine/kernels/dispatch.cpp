#include "engine/kernels/dispatch.hpp"

#include <cstdlib>
#include <string>

#include "base/error.hpp"

namespace qals {

std::vector<KernelSet> available_kernels() {
    std::vector<KernelSet> sets{portable_kernels()};
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2")) sets.push_back(avx2_kernels());
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
        __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl")) {
        sets.push_back(avx512_kernels());
    }
#endif
    return sets;
}

KernelSet chosen_kernels() {
    const std::vector<KernelSet> sets = available_kernels();
    const char* wanted = std::getenv("QALS_KERNELS");
    if (wanted == nullptr || *wanted == '\0') return sets.back();
    std::string names;
    for (const KernelSet& set : sets) {
        if (std::string(wanted) == set.name) return set;
        names += (names.empty() ? "" : ", ") + std::string(set.name);
    }
    throw InputError("QALS_KERNELS=" + std::string(wanted) +
                     " is not available on this CPU. Unset it, or use one of: " + names + ".");
}

}  // namespace qals
