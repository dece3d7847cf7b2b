#pragma once

#include "io/formats/readers.hpp"

// What the numbers mean once they are read, whatever format listed them: bits or spins, edges or
// roads, a round trip or a path.
namespace qals::io {

/// Turns bits to spins, and refuses a file that says what its variables are.
void apply_spin_flag(const std::string& name, ParsedProblem& reading);

/// Counts an edge that is listed from both ends once, unless the graph is directed or in doubt.
void settle_edge_directions(const std::string& name, ParsedProblem& graph);

/// Turns a graph into a tour over its edges.
void make_edges_roads(const std::string& name, ParsedProblem& graph);

/// Takes away the roads of length `mark`, and says how many are missing.
void close_roads(ParsedProblem& tour, double mark);

/// The first of --start, --end and --open that was given, or "".
std::string flag_for_ends(const ReadSettings& settings);

/// What those flags ask of a tour of `size` cities, which `labels` may name. Throws InputError.
TourEnds tour_ends(const ReadSettings& settings, std::size_t size, const Labels& labels);

}  // namespace qals::io
