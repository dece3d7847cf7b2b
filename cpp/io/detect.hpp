#pragma once

#include <optional>
#include <string>

#include "io/read_problem.hpp"
#include "io/text/text.hpp"

namespace qals::io {

struct Detection {
    std::string format;      ///< a name that --format takes
    std::string doubt = {};  ///< names the flag for another reading that was possible
};

using Guess = std::optional<Detection>;

inline bool may_be_polynomial(std::optional<Kind> kind) {
    return !kind || kind == Kind::qubo || kind == Kind::constrained;
}

/// Tells the format from the content. Refuses a file whose readings are equally likely.
Detection detect_format(const Text& text, const ReadSettings& settings);

}  // namespace qals::io
