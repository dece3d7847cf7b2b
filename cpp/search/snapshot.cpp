#include "search/snapshot.hpp"

#include <array>

namespace qals {

std::string_view name_of(Source source) {
    constexpr std::array<std::string_view, 4> names{"start", "sampler", "perturbation", "polish"};
    return names.at(static_cast<std::size_t>(source));
}

std::string_view name_of(StopReason reason) {
    constexpr std::array<std::string_view, 9> names{"optimal",     "target",        "converged",
                                                    "iterations",  "time",          "budget",
                                                    "interrupted", "sampler_error", "infeasible"};
    return names.at(static_cast<std::size_t>(reason));
}

}  // namespace qals
