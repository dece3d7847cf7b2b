#pragma once

#include "io/formats/readers.hpp"

// What a graph's edges mean once they are read, whatever format listed them.
namespace qals::io {

/// Counts an edge once if the file says that it is undirected and lists it from both ends.
void settle_edge_directions(Reading& graph);

/// Turns a graph into a tour over its edges.
void make_edges_roads(const std::string& name, Reading& graph);

/// Takes away the roads of length `mark`, and says how many are missing.
void close_roads(Reading& tour, std::optional<double> mark);

}  // namespace qals::io
