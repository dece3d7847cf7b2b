#pragma once

#include <functional>
#include <span>

#include "io/formats/readers.hpp"

namespace qals::io {

/// Fills in all the values of one row. Rows are asked for once each, in order.
using RowSource = std::function<void(std::size_t, std::span<double>)>;

/// An `n` x `n` matrix as a QUBO, or as a graph or a table of distances if `kind` says so.
ParsedProblem square_problem(const std::string& name, std::size_t n, std::optional<Kind> kind,
                             const RowSource& read_row);

/// Fills a half of the table that is all zeros from the other half.
void mirror_triangle(Table& table);

}  // namespace qals::io
