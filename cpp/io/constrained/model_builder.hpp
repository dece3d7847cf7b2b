#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "io/constrained/name_table.hpp"
#include "io/formats/readers.hpp"

namespace qals::io {

/// What a file has said of a variable. The defaults are those of LP and MPS.
struct Declaration {
    double lower = 0;
    double upper = unbounded;
    std::size_t line = 0;  ///< where it first appears
    bool integer = false;
    bool binary = false;  ///< an integer within 0 and 1, whatever else its bounds allow
};

/// An error that is well within the tolerance of a row.
inline constexpr double negligible = 1e-9;

/// Solvers take 1e20 and beyond as no bound at all.
double widened_to_infinity(double bound);

/// What the readers of models share: numbers, names, bounds, types and rows.
class ModelBuilder {
public:
    /// `line` follows the reader through the file, and must outlive the builder.
    ModelBuilder(const Text& text, std::string format, const std::size_t& line);

    [[noreturn]] void fail(const std::string& cause) const { numbers_.fail(*line_, cause); }
    [[noreturn]] void fail_expecting(std::string_view expected, std::string_view found) const;
    [[noreturn]] void fail_truncated(std::string_view expected) const;
    [[noreturn]] void fail_unsupported(std::string_view feature, std::string_view way_out) const;
    /// A few words for the line that says how the file was read.
    void remark(std::string words) { reading_.remarks.push_back(std::move(words)); }

    /// A finite number with a decimal point, whatever the text layer guessed.
    [[nodiscard]] double number(std::string_view word) const;
    /// The same, or an infinity however it is spelled.
    [[nodiscard]] double bound(std::string_view word) const;
    /// Refuses whole numbers whose sum would be rounded.
    [[nodiscard]] double sum(double first, double second) const;

    Variable variable(std::string_view name);
    [[nodiscard]] const NameTable& names() const { return names_; }
    Declaration& declaration(Variable variable) { return declarations_[variable]; }

    void set_sense(Sense sense) { reading_.sense = sense; }
    void add_to_objective(std::span<const Variable> factors, double weight);
    /// Adds to the row that the next `close_row` ends.
    void add_to_row(std::span<const Variable> factors, double weight);
    /// Moves the row's constant into its bounds. A row without a name gets one at the end.
    void close_row(std::string_view name, double lower, double upper, double weight = unbounded);

    /// Refuses a variable that is continuous or has no value. The labels are the names, unless
    /// given.
    ParsedProblem finish(std::vector<Label> labels = {});

private:
    void add_monomial(Polynomial& polynomial, std::span<const Variable> factors, double weight);
    void name_rows();
    [[nodiscard]] Domain domain(Variable variable, const Label& label) const;

    Text numbers_;
    const std::size_t* line_;
    ParsedProblem reading_;
    Constrained model_;
    NameTable names_;
    std::vector<Declaration> declarations_;
    double row_constant_ = 0;
    double total_weight_ = 0;
};

}  // namespace qals::io
