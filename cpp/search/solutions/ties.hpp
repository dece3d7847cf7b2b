#pragma once

#include "search/run.hpp"
#include "search/snapshot.hpp"

namespace qals {

/// A solution with the same objective as the feasible `best`, chosen by the run's seed. Presolve
/// and enumeration settle a tie the same way each time, so without this all seeds would agree.
/// It takes a few milliseconds, or a few passes over a large problem. It leaves a large one as it
/// is if it is a permutation, or if the run is `hurried` by a limit or a target.
Solution random_tie(const Run& run, const Best& best, bool proven, bool hurried);

}  // namespace qals
