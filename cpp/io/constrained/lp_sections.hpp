#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "io/constrained/name_table.hpp"
#include "io/constrained/scanner.hpp"

namespace qals::io {

inline constexpr Dialect lp_dialect('\\', "+-*^:<>=[]\\");

enum class LpSection : std::uint8_t {
    start,
    minimize,
    maximize,
    rows,
    cuts,
    bounds,
    integers,
    binaries,
    semi_continuous,
    sos,
    general_constraints,
    piecewise,
    scenarios,
    end,
};

/// Takes the keyword of a section in any of its spellings, whatever stands around it.
std::optional<LpSection> take_lp_keyword(Scanner& scanner);

/// PuLP and Gurobi write names as they were given, between blanks. Every variable that qals can use
/// is listed as an integer or is a range's slack, so those lists tell ship_A-B from a difference.
NameTable odd_lp_names(std::string_view body);

/// Tells the heading of a section from a row or variable that is called bin, max or end.
class LpHeadings {
public:
    explicit LpHeadings(const NameTable& variables) : variables_(&variables) {}

    [[nodiscard]] LpSection section() const { return section_; }
    /// Whether a heading or the end of the file comes next.
    [[nodiscard]] bool ends_section(const Scanner& scanner) const;
    /// Moves into the section whose heading comes next, if one does.
    bool enter(Scanner& scanner);

private:
    [[nodiscard]] std::optional<LpSection> take_heading(Scanner& scanner) const;

    const NameTable* variables_;
    LpSection section_ = LpSection::start;
    // The first heading shows how this file writes them.
    bool indented_ = false;
    bool capitalised_ = false;
    bool run_in_ = false;  ///< the latest heading shares its line with its section
};

}  // namespace qals::io
