#pragma once

#include <functional>
#include <memory>

#include "model/constrained.hpp"
#include "model/encoding.hpp"
#include "model/tsp.hpp"

namespace qals {

/// A model as a QUBO: the solution's bits, then product bits, then slack bits. `model` and `labels`
/// must outlive it.
std::unique_ptr<Encoding> make_penalty_encoding(const Constrained& model, Sense sense,
                                                const Labels& labels,
                                                std::optional<double> penalty);

/// The entry in a row and a column of a table, which need not be stored.
using CellFunction = std::function<double(std::size_t, std::size_t)>;

/// An assignment of `length` things as a QUBO. Only a path has `ends`.
std::unique_ptr<Encoding> make_permutation_encoding(std::size_t length, CellFunction flow,
                                                    CellFunction distance, double penalty,
                                                    std::string legend, TourEnds ends = {});

}  // namespace qals
