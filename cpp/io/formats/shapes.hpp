#pragma once

#include "io/text/sheet.hpp"

namespace qals::io {

/// Whether the sheet has the shape of a square or triangular matrix, with or without labels.
bool has_matrix_shape(const Sheet& sheet);

/// Whether the sheet's column names speak of coordinates.
bool has_coordinate_columns(const Sheet& sheet);

}  // namespace qals::io
