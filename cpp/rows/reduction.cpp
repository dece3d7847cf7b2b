// Presolve for a model with rows (Savelsbergh; Achterberg and others). Bounds are tightened,
// variables that no row minds are fixed at their cheaper bound, and the slack of each equality is
// taken out. What is left is the core, on which the walks run.

#include "rows/reduction.hpp"

#include <algorithm>

#include "rows/tighten.hpp"

namespace qals::constrained {

Reduction::Reduction(Program whole) : whole_(std::move(whole)) {
    // Each round reads every row, and late ones find little.
    constexpr int most_rounds = 12;
    tighten(whole_);
    for (int round = 0; round < most_rounds && fix_unopposed(whole_); ++round) tighten(whole_);
    slacks_ = substitute_slacks(whole_);
    if (!slacks_.empty()) tighten(whole_);
    extract_core();
}

void Reduction::extract_core() {
    constexpr Variable absent = ~Variable{0};
    Indices columns(whole_.costs.size());
    for (Variable i = 0; i < whole_.size(); ++i) {
        if (whole_.domains[i].lower == whole_.domains[i].upper) columns[i] = absent;
    }
    for (const Slack& slack : slacks_) {
        for (const Entry& part : slack.parts) columns[part.index] = absent;
    }
    // A fixed factor stays, as a variable that cannot move.
    for (const Indices& factors : whole_.products) {
        for (const Variable i : factors) columns[i] = 0;
    }
    for (const auto& [i, j, weight] : whole_.couplings) {
        if (columns[i] == absent) whole_.costs[j] += weight * whole_.domains[i].lower;
        if (columns[j] == absent) whole_.costs[i] += weight * whole_.domains[j].lower;
    }
    for (Variable column = 0; column < columns.size(); ++column) {
        if (columns[column] == absent) continue;
        columns[column] = static_cast<Variable>(core_.costs.size());
        core_.costs.push_back(whole_.costs[column]);
        if (whole_.is_product(column)) {
            for (Variable& i : core_.products.emplace_back(whole_.factors(column))) i = columns[i];
        } else {
            names_.push_back(column);
            core_.domains.push_back(whole_.domains[column]);
            core_.squares.push_back(whole_.squares[column]);
        }
    }

    core_.couplings = std::move(whole_.couplings);
    for (Term& term : core_.couplings)
        term = {columns[term.first], columns[term.second], term.weight};
    std::erase_if(core_.couplings,
                  [](const Term& t) { return t.first == absent || t.second == absent; });

    core_.rows = std::move(whole_.rows);
    std::stable_partition(core_.rows.begin(), core_.rows.end(),
                          [](const Row& row) { return row.is_hard(); });
    for (Row& row : core_.rows) {
        for (auto& [column, weight] : row.entries) {
            const double fixed =
                columns[column] == absent ? weight * whole_.domains[column].lower : 0;
            row.lower -= fixed;
            row.upper -= fixed;
            column = columns[column];
        }
        std::erase_if(row.entries, [](const Entry& entry) { return entry.index == absent; });
    }
    std::erase_if(core_.rows, [](const Row& row) { return row.entries.empty(); });
}

Values Reduction::expand(const Values& core_values) const {
    Values values(whole_.size());
    for (Variable i = 0; i < whole_.size(); ++i) values[i] = whole_.domains[i].lower;
    for (std::size_t k = 0; k < names_.size(); ++k) values[names_[k]] = core_values[k];
    for (const Slack& slack : slacks_) slack.fill(whole_, values);
    return values;
}

Values Reduction::restrict_to_core(const Values& values) const {
    Values kept(names_.size());
    for (std::size_t k = 0; k < names_.size(); ++k) {
        kept[k] = std::clamp(values[names_[k]], core_.domains[k].lower, core_.domains[k].upper);
    }
    return kept;
}

}  // namespace qals::constrained
