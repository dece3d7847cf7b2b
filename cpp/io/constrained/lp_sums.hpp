#pragma once

#include "io/constrained/lp_sections.hpp"
#include "io/constrained/model_builder.hpp"

namespace qals::io {

/// The algebra of an LP file. It reads sums of products into the objective or the open row, and
/// leaves the statements around them to the class that extends it.
class LpSums {
protected:
    explicit LpSums(const Text& text)
        : in_(text.body(), lp_dialect), model_(text, "LP", in_.line()), headings_(model_.names()) {}

    /// What is left of a sum whose terms went to the model.
    struct Side {
        double constant = 0;
        bool has_variables = false;
        bool is_empty = true;
    };
    /// The "b = 1 ->" before a row. The row is multiplied by b, or by 1 - b.
    struct Condition {
        Variable indicator;
        bool value;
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
    void add_constant(double weight);

    Scanner in_;
    ModelBuilder model_;
    LpHeadings headings_;
    std::optional<Condition> condition_;

private:
    void add_term(double weight);
    double read_product(bool wraps);
    [[nodiscard]] bool at_factor(bool wraps) const;
    std::size_t take_power();
    void read_bracket(double scale);

    Indices factors_;
};

}  // namespace qals::io
