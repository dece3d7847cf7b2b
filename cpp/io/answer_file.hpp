// An answer as a file for other programs: a solver's .sol, or a spreadsheet's .csv. Both give each
// name its value. In a tour the names are the cities, in order, and a city's value is its stop.

#pragma once

#include <span>

#include "io/stated_solution.hpp"

namespace qals {

enum class AnswerFormat : std::uint8_t { sol, csv };

/// By the ending of the name.
std::optional<AnswerFormat> answer_format_of(std::string_view path);

/// A table has a column for each of `solutions`, and a .sol file only the first.
std::string answer_text(AnswerFormat format, const Problem& problem,
                        std::span<const Solution> solutions);

namespace io {

/// The first solution of such a file, if it names each variable once.
std::optional<StatedSolution> stated_in_answer_file(const Text& text, const Problem& problem);

}  // namespace io
}  // namespace qals
