#pragma once

#include <string>
#include <vector>

#include "io/text/text.hpp"
#include "model/constrained.hpp"
#include "model/problem.hpp"

namespace qals::io {

/// A model with rows, as its file states it. Only the objective has constant monomials, and a
/// domain that is open at one end is `unbounded` there.
struct ModelReading {
    std::string format;
    Constrained model;
    Sense sense = Sense::min;
    std::vector<Label> labels;
    std::vector<std::string> warnings;
};

ModelReading read_lp(const Text& text);
ModelReading read_mps(const Text& text);
/// OPB, and WBO, which adds soft rows.
ModelReading read_opb(const Text& text);
ModelReading read_constrained_qplib(const Text& text);

// These give up at the first words of any other format, and never throw.
bool looks_like_lp(const Text& text);
bool looks_like_mps(const Text& text);
bool looks_like_opb(const Text& text);
bool looks_like_qplib(const Text& text);

/// Whether LP can state the model: it has no soft row, no spin, and no degree above two.
bool fits_lp(const Constrained& model);
/// A model that `fits_lp`. A range becomes two rows. Without labels, variables count from x0.
std::string lp_text(const Constrained& model, Sense sense, const std::vector<Label>& labels);

}  // namespace qals::io
