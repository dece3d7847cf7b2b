#pragma once

#include "search/guided/piece.hpp"
#include "search/guided/proposal.hpp"
#include "search/record.hpp"

namespace qals::guided {

/// A call's fields of the trace.
Record describe(const Piece& piece, const Accepted& accepted);

/// Where a chain-free piece sat. This is long, so few lines of a trace have it.
Record describe_placement(const Piece& piece);

}  // namespace qals::guided
