#pragma once

#include <stdexcept>

namespace qals {

/// Bad usage or input: exit status 2. The message is one line: place, cause, way out.
struct InputError : std::runtime_error {
    using std::runtime_error::runtime_error;
};

}  // namespace qals
