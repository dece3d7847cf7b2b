#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>

#include "base/error.hpp"
#include "model/distances.hpp"

// The table in docs/formats.md repeats these.
namespace qals::io {

inline constexpr std::size_t max_file_bytes = std::size_t{16} << 30;
/// Packing within packing, since an archive can be made to hold itself.
inline constexpr int max_layers = 4;
/// How much of a text is searched for what its writer put at the start.
inline constexpr std::size_t sample_bytes = 1 << 16;
inline constexpr std::uint64_t max_variables = 2'000'000'000;
inline constexpr std::uint64_t max_entries = 2'000'000'000;
/// Cities or facilities. Their table of doubles then takes 3.2 GB.
inline constexpr std::uint64_t max_table_size = Distances::most_in_table;
/// Cities with coordinates, which need no table.
inline constexpr std::uint64_t max_cities = 1'000'000;
/// Brackets within brackets, in JSON and in printed lists and dicts.
inline constexpr std::size_t max_nesting = 100;
/// The sum of all magnitudes. The margin below 1.8e308 covers the change from spins to bits.
inline constexpr double max_total_weight = 1e300;
/// Partition sums are int64, and a search takes differences of two of them.
inline constexpr std::int64_t max_partition_total = (std::int64_t{1} << 62) - 1;
inline constexpr int max_partition_decimals = 18;

inline void check_file_size(const std::string& name, std::size_t size) {
    if (size > max_file_bytes) throw InputError(name + ": the file is over the limit of 16 GiB.");
}

/// Refuses a problem whose objective may reach `bound`, if that is too large or no number.
inline void check_magnitude(const std::string& name, double bound) {
    if (std::isnan(bound))
        throw InputError(name + ": a weight is nan, not a finite number. Correct it.");
    if (bound > max_total_weight) {
        throw InputError(name +
                         ": the weights are infinite or add up beyond the limit of 1e300, where "
                         "sums would overflow. Scale them down.");
    }
}

}  // namespace qals::io
