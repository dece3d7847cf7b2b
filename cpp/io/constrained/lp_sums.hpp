#pragma once

#include "io/constrained/lp_sections.hpp"
#include "io/constrained/model_builder.hpp"

namespace qals::io {

/// The algebra of an LP file. It reads sums of products into the objective or the open row, and
/// leaves the statements around them to the class that extends it.
class LpSums {
protected:
    LpSums(const Text& text, const Dialect& dialect, std::string_view format)
        : in_(text.body(), dialect),
          model_(text, "LP", in_.line()),
          headings_(model_.names()),
          format_(format) {}

    /// What is left of a sum whose terms went to the model.
    struct Side {
        double constant = 0;
        bool has_variables = false;
        bool is_empty = true;
    };
    /// A right side ends with its line, since the next row may start with a sign.
    enum class Wrapping : std::uint8_t { always, never, after_a_variable };

    [[noreturn]] void expected(std::string_view what) const {
        model_.fail_expecting(what, in_.excerpt());
    }
    [[nodiscard]] bool at_heading() const { return headings_.ends_section(in_); }
    [[nodiscard]] bool at_label() const { return !Scanner(in_).take_label().empty(); }
    [[nodiscard]] bool in_objective() const { return headings_.section() <= LpSection::maximize; }
    bool take_infinity() { return in_.take_word("inf") || in_.take_word("infinity"); }
    Variable take_variable();

    Side read_sum(double scale, Wrapping wrapping);

    Scanner in_;
    ModelBuilder model_;
    LpHeadings headings_;
    /// If it is set, the terms of a row go here and not to the model.
    std::optional<Polynomial> held_;

private:
    void add_term(double weight);
    double read_product(bool wraps);
    [[nodiscard]] bool at_factor(bool wraps) const;
    std::size_t take_power();
    void read_bracket(double scale);

    std::string_view format_;  ///< from --format
    Indices factors_;
};

}  // namespace qals::io
