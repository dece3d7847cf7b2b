#pragma once

#include <cstddef>
#include <cstring>
#include <vector>

#include "io/bytes.hpp"
#include "model/constrained.hpp"

namespace qals::io {

template <class T>
std::vector<T> next_array(ByteReader& file, std::size_t count) {
    const std::string_view bytes = file.take(count, sizeof(T));
    std::vector<T> values(count);
    if (count > 0) std::memcpy(values.data(), bytes.data(), bytes.size());
    return values;
}

/// The arrays of a model with rows, which are named c1, c2 and so on.
Constrained read_constrained_arrays(ByteReader& file, std::size_t variables, std::size_t rows);

}  // namespace qals::io
