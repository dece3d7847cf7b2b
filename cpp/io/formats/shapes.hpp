#pragma once

#include "io/text/sheet.hpp"

namespace qals::io {

/// What people call the columns of a list of entries.
inline const Names first_end_names{"i",    "u",    "row",   "source", "src",
                                   "from", "head", "node1", "var1"};
inline const Names second_end_names{"j",   "v",  "col",  "column", "target",
                                    "dst", "to", "tail", "node2",  "var2"};
inline const Names weight_names{"w",    "weight", "value",       "val",
                                "bias", "coeff",  "coefficient", "data"};

/// Whether the text is Python's print of a model, with a dict whose keys are tuples of variables.
bool is_printed_model(const Text& text);

/// Whether the text is a METIS graph in every detail, which other files are not by chance.
bool is_metis_graph(const Text& text);

/// Whether the text starts with a name, a type such as QBL, and a sense.
bool looks_like_qplib(const Text& text);

enum class Likelihood : std::uint8_t { no, perhaps, surely };

/// Whether the text is a list of terms in brackets, such as [[[0, 1, 2], -4], [[0], 1]].
bool is_term_list(const Text& text);
/// Whether the lines are terms "i j k ... w", given that they are in no other format.
Likelihood term_lines_shape(const Text& text);

/// Whether the rows of a tour's sheet are roads, as against cities or rows of distances.
Likelihood road_shape(const Sheet& sheet);

/// Whether the sheet has the shape of a square or triangular matrix, with or without labels.
bool has_matrix_shape(const Sheet& sheet);

/// Whether the sheet's column names speak of coordinates.
bool has_coordinate_columns(const Sheet& sheet);

}  // namespace qals::io
