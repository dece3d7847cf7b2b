#pragma once

#include <memory>

#include "model/constrained.hpp"
#include "model/partition.hpp"
#include "model/qap.hpp"
#include "model/qubo.hpp"
#include "model/tsp.hpp"
#include "moves/moves.hpp"

// The arguments must outlive the moves.
namespace qals {

/// Flips of one variable, of a coupled pair, and of a whole connected component.
std::unique_ptr<Moves> make_flip_moves(const Quadratic& input, const Qubo& rows);
/// Every way to deal some two dozen of the numbers again.
std::unique_ptr<Moves> make_partition_moves(const Partition& partition);
/// A change to one variable, followed by changes that mend the rows which it breaks.
std::unique_ptr<Moves> make_row_moves(const Constrained& model, Sense sense);
/// 2-opt and 3-opt moves that keep a path's ends.
std::unique_ptr<Moves> make_tsp_moves(const Tsp& tsp);
/// Swaps of two facilities, and on a small problem rotations of three.
std::unique_ptr<Moves> make_qap_moves(const Qap& qap, Sense sense);

}  // namespace qals
