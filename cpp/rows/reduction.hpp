#pragma once

#include "rows/program.hpp"

namespace qals::constrained {

/// Variables that do nothing but take up what the rest of one equality leaves.
struct Slack {
    /// One real, or integers, lightest first, that together reach every whole number between.
    std::vector<Entry> parts;
    std::vector<Entry> rest;
    double total = 0;

    /// Sets the parts from the other columns.
    void fill(const Program& program, Values& values) const;
};

/// A presolved program, the core, and the way back. An optimum of the core expands to an optimum
/// of the whole.
class Reduction {
public:
    explicit Reduction(Program whole);

    /// Its hard rows come before its soft ones.
    [[nodiscard]] const Program& core() const { return core_; }
    /// Of the core's variables in the whole.
    [[nodiscard]] const Indices& names() const { return names_; }
    [[nodiscard]] Values expand(const Values& core_values) const;
    [[nodiscard]] Values restrict_to_core(const Values& values) const;

private:
    void extract_core();

    Program whole_;  ///< only its domains and its products are kept
    std::vector<Slack> slacks_;
    Indices names_;
    Program core_;
};

}  // namespace qals::constrained
