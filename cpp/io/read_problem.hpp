#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "model/problem.hpp"

namespace qals {

enum class DecimalMark : std::uint8_t { point, comma };

struct ReadSettings {
    std::optional<Kind> kind;                 ///< --problem
    std::string format;                       ///< --format; empty means detect
    std::optional<std::size_t> instance;      ///< --instance, from 1
    std::string instance_name;                ///< --instance, as a matrix, sheet or member
    std::optional<Sense> sense;               ///< --maximize or --minimize
    std::optional<DecimalMark> decimal_mark;  ///< --decimal
    std::string column;                       ///< --column: a name, or a position from 1
    bool spin = false;                        ///< --spin
    std::optional<double> no_road;            ///< --no-road
    std::string array_origin = "NumPy";       ///< whose matrix it is, if it comes as a .npy
    std::string start = {};                   ///< --start: a city's name, or its number from 1
    std::string end = {};                     ///< --end
    bool open = false;                        ///< --open
    std::optional<bool> directed = {};        ///< --directed or --undirected
};

/// The indices that a header declares. The problem may hold only those that are in use.
struct IndexRange {
    std::int64_t first = 0;
    std::size_t count = 0;
};

struct LoadedProblem {
    Problem problem;
    std::string how_read;  ///< one line: format, size, sense, how off-diagonal entries counted
    IndexRange declared = {};
    std::vector<std::string> warnings = {};  ///< a line for each thing that the user should know
};

/// `path` may be "-" for standard input. Throws InputError.
LoadedProblem read_problem(const std::string& path, const ReadSettings& settings);

/// The same for a file's bytes. `name` stands for the file in messages.
LoadedProblem parse_problem(const std::string& name, std::string_view bytes,
                            const ReadSettings& settings);

/// What --format takes.
std::vector<std::string> format_names();

}  // namespace qals
