#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "io/clues.hpp"

namespace qals::io {

/// How much a format leaves open of what its numbers mean.
enum class Leeway : std::uint8_t {
    none,     ///< the file says what its variables are
    vartype,  ///< whether they are bits or spins
    kind,     ///< also whether it is a QUBO at all, or a graph or distances
};

/// What a reader found in a file, before the user's flags and the common checks apply.
struct ParsedProblem {
    std::string format;  ///< its name for people
    Problem::Data data;
    Sense sense = Sense::min;
    std::vector<Label> labels = {};
    std::string counting = {};              ///< how off-diagonal entries counted
    std::vector<std::string> remarks = {};  ///< a few words each, on what is not in doubt
    std::string sense_question = {};        ///< a refusal that --maximize or --minimize settles
    IndexRange declared = {};
    std::vector<std::string> warnings = {};
    std::optional<Leeway> leeway = {};  ///< if the file leaves less open than its format may
    std::optional<bool> directed = {};  ///< of a graph's edges, if the file says
    bool is_fully_defined = false;      ///< by its format, whatever its comments say
    bool is_from_caller = false;        ///< a program has called for this kind of problem
    bool picked_instance = false;       ///< the reader has dealt with --instance
};

inline bool may_be_polynomial(std::optional<Kind> kind) {
    return !kind || kind == Kind::qubo || kind == Kind::constrained;
}

/// Whether a list of weighted pairs is to be read as a graph's edges.
inline bool is_graph_kind(std::optional<Kind> kind) {
    return kind == Kind::maxcut || kind == Kind::tsp;
}

inline constexpr const char* vertex_weights_ignored = "vertex weights play no part in a cut";
inline constexpr const char* counted_once = "off-diagonal entries counted once";
inline constexpr const char* counted_twice = "off-diagonal entries counted twice";
inline constexpr const char* edges_counted_once = "each edge counted once";

inline constexpr std::string_view arrays_signature = "QALSARRS";
inline constexpr std::string_view npy_signature = "\x93NUMPY";

/// Each format has a reader, and most have a sniff, which says whether a text is theirs. A sniff
/// refuses only through its claim, since another may be stronger. format_table.cpp pairs them.
using Reader = ParsedProblem(const Text&, const ReadSettings&);
using Sniffer = Claim(const Clues&);

// QUBOs and graphs
Reader read_qbsolv, read_dimacs, read_edges, read_gset, read_mqlib, read_biqmac, read_qs,
    read_qubist, read_orlib, read_metis, read_coo, read_spin_coo, read_pairs, read_matrix,
    read_matrix_market;
Sniffer sniff_qbsolv, sniff_dimacs, sniff_edges, sniff_qs, sniff_orlib, sniff_metis, sniff_coo,
    sniff_pairs, sniff_matrix, sniff_matrix_market;

// Polynomials and models with rows
Reader read_terms, read_qplib, read_lp, read_mps, read_opb, read_clauses;
Sniffer sniff_terms, sniff_qplib, sniff_lp, sniff_mps, sniff_opb, sniff_clauses;

// Tours, assignments and partitions
Reader read_tsplib, read_cities, read_roads, read_qaplib, read_numbers;
Sniffer sniff_tsplib, sniff_cities, sniff_roads, sniff_qaplib, sniff_numbers;

// Binary formats, those that Python reads, and those that nothing here reads
Reader read_arrays, read_npy, read_literal, read_gml, read_graphml;
Sniffer sniff_literal, sniff_gml, sniff_graphml, sniff_unread;

/// Has the converter of `format` turn the text into another format, and reads that.
ParsedProblem read_through_python(std::string_view format, const Text& text,
                                  const ReadSettings& settings);

/// Whether the sheet has the shape of a square or triangular matrix, with or without labels.
bool has_matrix_shape(const Sheet& sheet);
/// Whether the sheet's column names speak of coordinates.
bool has_coordinate_columns(const Sheet& sheet);
/// Whether the lines from the `first` on differ in length as terms do, and so are no damaged table.
bool may_be_terms(const Clues& clues, std::size_t first);

/// A square of three columns may also be entries "i j w".
enum class SquareOfThree : std::uint8_t { matrix, entries, either };
SquareOfThree square_of_three(const Clues& clues);

}  // namespace qals::io
