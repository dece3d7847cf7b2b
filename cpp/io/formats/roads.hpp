#pragma once

#include "io/formats/readers.hpp"

// What a graph's edges mean once they are read, whatever format listed them.
namespace qals::io {

/// Counts an edge that is listed from both ends once, unless the graph is directed or in doubt.
void settle_edge_directions(const std::string& name, ParsedProblem& graph);

/// Turns a graph into a tour over its edges.
void make_edges_roads(const std::string& name, ParsedProblem& graph);

/// Takes away the roads of length `mark`, and says how many are missing.
void close_roads(ParsedProblem& tour, double mark);

}  // namespace qals::io
