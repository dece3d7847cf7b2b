#pragma once

#include <array>
#include <cmath>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/lists.hpp"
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
    bool semi = false;    ///< it may also be 0, whatever its bounds

    [[nodiscard]] bool is_real() const {
        const bool fixed = lower == upper && lower == std::trunc(lower);
        return !integer && !binary && !fixed;
    }
};

/// An error that is well within the tolerance of a row.
inline constexpr double negligible = 1e-9;

/// What the readers of models share: numbers, names, bounds, types and rows.
class ModelBuilder {
public:
    /// `line` follows the reader through the file, and must outlive the builder.
    ModelBuilder(const Text& text, std::string format, const std::size_t& line);

    [[noreturn]] void fail(const std::string& cause) const { fail_at(*line_, cause); }
    [[noreturn]] void fail_at(std::size_t line, const std::string& cause) const {
        numbers_.fail(line, cause);
    }
    [[noreturn]] void fail_expecting(std::string_view expected, std::string_view found) const;

    [[noreturn]] void fail_truncated(std::string_view expected) const {
        fail("the file ends here, before " + std::string(expected) +
             ". Complete it, or download it again.");
    }

    [[noreturn]] void fail_unsupported(std::string_view feature, std::string_view way_out) const {
        fail("qals does not read " + std::string(feature) + ". " + std::string(way_out) + ".");
    }

    [[noreturn]] void refuse_objectives() const {
        fail_unsupported("several objectives", "Keep one, or add them up with weights");
    }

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

    void add_to_objective(std::span<const Variable> factors, double weight) {
        add_monomial(model_.objective, factors, weight);
    }

    /// Adds to the row that the next `close_row` ends.
    void add_to_row(std::span<const Variable> factors, double weight);
    /// Moves the row's constant into its bounds. A row without a name gets one at the end.
    void close_row(std::string_view name, double lower, double upper, double weight = unbounded);

    /// A whole row that binds only where `indicator` has `value`. No other row may be open.
    void add_row_if(Variable indicator, bool value, std::string_view name, Polynomial terms,
                    Interval allowed);

    /// Starts an SOS1 or SOS2. One without a name gets one at the end.
    void open_set(SpecialSet::Type type, std::string_view name);
    [[nodiscard]] bool has_set() const { return !members_.empty(); }
    /// Adds to the latest set. Without a weight, the member comes after those before it.
    void add_to_set(Variable member, std::optional<double> weight);

    /// Refuses a variable that has no value. The labels are the names, unless given.
    ParsedProblem finish(std::vector<Label> labels = {});

private:
    void add_monomial(Polynomial& polynomial, std::span<const Variable> factors, double weight);
    void make_pinned_whole();
    void name_rows();
    void order_sets();
    void add_domain(Variable variable, const Label& label);

    Text numbers_;
    const std::size_t* line_;
    ParsedProblem reading_;
    Constrained model_;
    NameTable names_;
    std::vector<Declaration> declarations_;
    std::vector<std::vector<std::pair<double, Variable>>> members_;  ///< of each set, by weight
    std::vector<std::pair<Variable, double>> pins_;  ///< whole values that rows give outright
    Indices indicators_;
    double row_constant_ = 0;
    double total_weight_ = 0;
};

/// Holds terms that arrive in any order of rows, until they can be handed over row by row.
class ScatteredRows {
public:
    void add(std::uint32_t row, Variable variable, double weight) {
        band_of(row).push_back({row % band_rows, variable, weight});
    }
    void add(std::uint32_t row, Variable first, Variable second, double weight) {
        products_[row].push_back({first, second, weight});
    }

    /// For each of the first `count` rows, calls `add(row, factors, weight)` with each of its
    /// terms, and then `close(row)`.
    template <class Add, class Close>
    void hand_over(std::uint32_t count, const Add& add, const Close& close) {
        Lists<BandEntry> sorted;
        for (std::uint32_t row = 0; row < count; ++row) {
            if (row % band_rows == 0) {
                sorted = {band_rows, [band = std::move(band_of(row))](const auto& put) {
                              for (const BandEntry& entry : band) put(entry.row_in_band, entry);
                          }};
            }
            for (const BandEntry& entry : sorted[row % band_rows])
                add(row, std::span(&entry.variable, 1), entry.weight);
            for (const auto& [i, j, weight] : products_[row])
                add(row, std::span<const Variable>(std::array{i, j}), weight);
            products_.erase(row);
            close(row);
        }
    }

private:
    struct BandEntry {
        std::uint32_t row_in_band;
        Variable variable;
        double weight;
    };
    /// So many neighbouring rows are sorted together, and freed as the model grows.
    static constexpr std::uint32_t band_rows = 1024;

    std::vector<BandEntry>& band_of(std::uint32_t row) {
        if (row / band_rows >= bands_.size()) bands_.resize(row / band_rows + 1);
        return bands_[row / band_rows];
    }

    std::vector<std::vector<BandEntry>> bands_;
    std::map<std::uint32_t, std::vector<Term>> products_;
};

}  // namespace qals::io
