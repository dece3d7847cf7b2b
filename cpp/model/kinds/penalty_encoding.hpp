#pragma once

#include <memory>

#include "model/constrained.hpp"
#include "model/encoding.hpp"

namespace qals {

/// A model as a QUBO: the solution's bits, then product bits, then slack bits. `model` and `labels`
/// must outlive it.
std::unique_ptr<Encoding> make_penalty_encoding(const Constrained& model, Sense sense,
                                                const Labels& labels,
                                                std::optional<double> penalty);

}  // namespace qals
