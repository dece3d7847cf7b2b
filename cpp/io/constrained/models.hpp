#pragma once

#include <string>
#include <vector>

#include "io/formats/readers.hpp"
#include "model/constrained.hpp"

namespace qals::io {

/// Makes a reading of a `Constrained` ready to solve, whatever its source: its domains are
/// closed, and a model that is a plain QUBO becomes a `Quadratic`, unless `kind` forbids that.
void settle_model(const std::string& name, ParsedProblem& reading, std::optional<Kind> kind);

/// Refuses a file in lp_solve's dialect, which shares its name with LP and its looks with OPB.
void refuse_lp_solve(const Text& text);

/// Whether LP can state the model: it has no soft row, no spin, and no degree above two.
bool fits_lp(const Constrained& model);
/// A model that `fits_lp`. A range becomes two rows. Without labels, variables count from x0.
std::string lp_text(const Constrained& model, Sense sense, const std::vector<Label>& labels);

}  // namespace qals::io
