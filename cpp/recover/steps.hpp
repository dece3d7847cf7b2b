#pragma once

#include "recover/findings.hpp"

// The steps of `Recovered::of`, in its order. docs/recovery.md explains them.
namespace qals::recover {

/// Whether a sample of the variables shows the marks of penalties. It reads only a few rows.
bool shows_penalties(const Qubo& qubo);

/// Rows that have variables of their own, such as slack bits. These show the row's weights exactly.
/// Unless `trust_any`, the lightest of them must divide the other weights, as a slack bit does.
void find_rows_by_twins(Findings& found, const std::vector<Indices>& twins, bool trust_any);
void find_rows_by_single_slack(Findings& found);

void find_products(Findings& found);

/// Rows without slack, as blocks of couplings that stand above the objective.
void find_weighted_blocks(Findings& found);
void find_cliques(Findings& found);

/// How surely some couplings are penalties. Unless they tower over all else, only the linear terms
/// of equalities confirm it.
enum class Evidence : std::uint8_t { towering, distinct, faint };

/// Works out the targets of squares whose couplings have been taken, and keeps them if those make
/// sense. Otherwise it puts the couplings back. Returns whether it kept them.
bool settle_targets(Findings& found, std::vector<Square> squares, Evidence evidence);

/// Whether every coupling is a conflict, and there are more than one-hot groups would explain, as
/// in an independent set. Any other row that seemed to be in it would be an accident.
bool is_packing(const Residual& rest);

/// Takes the couplings that are conflicts as rows, if they are clearly penalties.
void find_conflicts(Findings& found);

}  // namespace qals::recover
