// MPS, free and fixed. What solvers read in different ways is refused.
#include <array>
#include <cmath>
#include <exception>

#include "base/error.hpp"
#include "io/constrained/model_builder.hpp"
#include "io/constrained/mps_lines.hpp"
#include "io/text/strings.hpp"

namespace qals::io {
namespace {

/// Whether some pair of different variables is listed in both orders.
bool lists_a_mirror(std::vector<Term> entries) {
    std::erase_if(entries, [](const Term& entry) { return entry.first == entry.second; });
    const auto pair_of = [](const Term& entry) { return std::pair(entry.first, entry.second); };
    std::ranges::sort(entries, {}, pair_of);
    return std::ranges::any_of(entries, [&](const Term& entry) {
        return std::ranges::binary_search(entries, std::pair(entry.second, entry.first), {},
                                          pair_of);
    });
}

class MpsReader {
public:
    MpsReader(const Text& text, std::string_view format, bool fixed)
        : in_(text.body(), fixed),
          model_(text, "MPS", in_.number()),
          format_(format),
          maximised_in_comment_(text.body().starts_with("*SENSE:Maximize")) {}

    [[nodiscard]] std::size_t line() const { return in_.number(); }

    ParsedProblem read() {
        while (section_ != MpsSection::end) {
            if (!in_.next()) model_.fail_truncated("the line ENDATA");
            if (const auto heading = in_.heading()) {
                enter(*heading);
            } else if (!is_one_of(in_[0], {"name"}) || section_ > MpsSection::objective_name) {
                read_line();
            }
        }
        if (in_.next()) model_.fail("the file goes on after ENDATA. Move this up, or remove it.");
        settle_bounds();
        const auto add = [this](std::uint32_t row, auto factors, double weight) {
            rows_[row].indicator ? held_.add(factors, weight) : model_.add_to_row(factors, weight);
        };
        terms_.hand_over(static_cast<std::uint32_t>(rows_.size()), add,
                         [this](std::uint32_t row) { close_row(row); });
        return model_.finish();
    }

private:
    struct MpsRow {
        char type;  ///< l, g or e, and n for one that binds nothing
        Variable last_column = UINT32_MAX;
        std::optional<double> right_side{};
        std::optional<double> range{};
        std::optional<std::pair<Variable, bool>>
            indicator{};  ///< and its value where the row binds
    };
    struct GivenBounds {
        std::optional<double> lower;
        std::optional<double> upper;
    };

    [[noreturn]] void expected(std::string_view what) const {
        model_.fail_expecting(what, in_.content());
    }

    void enter(MpsSection section) {
        close_matrix();
        section_ = section;
        set_ = {};
        const std::string_view argument = in_.argument();
        if (section == MpsSection::sense) maximised_in_comment_ = false;
        if (section == MpsSection::sense && !argument.empty()) read_sense(argument);
        if (section == MpsSection::objective_name) objective_name_ = argument;
        if (section == MpsSection::other)
            model_.fail_unsupported("the section " + shown(in_[0]), "State it as ordinary rows");
        if (section == MpsSection::columns && !objective_name_.empty() && !objective_)
            model_.fail("OBJNAME names no row of type N. Correct it.");
        if (section == MpsSection::end && maximised_in_comment_) {
            model_.set_sense(Sense::max);
            model_.remark("the sense is from PuLP's comment");
        }
        if (section >= MpsSection::triangle && section <= MpsSection::row_matrix)
            quadratic_row_ = argument.empty() ? objective_ : row_named(argument);
    }

    void read_line() {
        switch (section_) {
            case MpsSection::sense:
                return read_sense(in_.content());
            case MpsSection::objective_name:
                objective_name_ = in_.content();
                return;
            case MpsSection::rows:
            case MpsSection::cuts:
                return read_row();
            case MpsSection::columns:
                return read_column();
            case MpsSection::right_sides:
            case MpsSection::ranges:
                return read_row_values();
            case MpsSection::bounds:
                return read_bound();
            case MpsSection::triangle:
            case MpsSection::matrix:
            case MpsSection::row_matrix:
                return read_product();
            case MpsSection::sos:
                return read_sos();
            case MpsSection::indicators:
                return read_indicator();
            default:
                expected("NAME or ROWS");
        }
    }

    void read_sense(std::string_view word) {
        const bool max = is_one_of(word, {"max", "maximize", "maximise"});
        if (!max && !is_one_of(word, {"min", "minimize", "minimise"})) expected("MIN or MAX");
        model_.set_sense(max ? Sense::max : Sense::min);
    }

    /// A field that starts with $ and names no row starts a comment.
    void drop_comment() {
        for (std::size_t k = 2; k < in_.size(); ++k) {
            if (in_[k][0] == '$' && !row_names_.find(in_[k])) in_.keep_fields(k);
        }
    }

    void read_row() {
        drop_comment();
        if (in_.size() == 6 && in_[0] == "N")  // with a priority, a weight and two tolerances
            model_.refuse_objectives();
        if (in_.size() != 2 || !is_one_of(in_[0], {"n", "l", "g", "e"}))
            expected("N, L, G or E and a row's name");
        const std::uint32_t row = row_names_.add(in_[1]);
        if (row < rows_.size())
            model_.fail("the row " + shown(in_[1]) + " is declared twice. Rename one.");
        const char type = to_lower(in_[0][0]);
        rows_.push_back({section_ == MpsSection::cuts ? 'n' : type});
        // To every solver, further rows of type N bind nothing.
        if (type == 'n' && !objective_ && (objective_name_.empty() || objective_name_ == in_[1]))
            objective_ = row;
    }

    [[nodiscard]] std::uint32_t row_named(std::string_view name) const {
        const auto row = row_names_.find(name);
        if (!row) model_.fail("the row " + shown(name) + " is not under ROWS. Declare it there.");
        return *row;
    }

    void read_column() {
        drop_comment();
        if (in_.size() >= 3 && (in_[in_.size() - 2] == "'MARKER'" || in_[1] == "'MARKER'")) {
            const std::string_view marker = in_[in_.size() - 1];
            if (marker == "'SOSORG'") model_.open_set(sos_type(), in_[in_.size() - 3]);
            if (marker == "'SOSORG'" || marker == "'SOSEND'") {
                in_set_ = marker == "'SOSORG'";
                return;
            }
            if (marker != "'INTORG'" && marker != "'INTEND'") expected("'INTORG' or 'INTEND'");
            in_integers_ = marker == "'INTORG'";
            return;
        }
        if (in_.size() != 3 && in_.size() != 5)
            expected("a column, and one or two rows with a number each");
        const std::size_t known = model_.names().size();
        const Variable v = model_.variable(in_[0]);
        if (in_set_ && v == known) model_.add_to_set(v, std::nullopt);
        if (in_integers_) model_.declaration(v).integer = true;
        for (std::size_t k = 1; k < in_.size(); k += 2) {
            const std::uint32_t row = row_named(in_[k]);
            const double weight = model_.number(in_[k + 1]);
            if (weight != 0 && std::exchange(rows_[row].last_column, v) == v)
                model_.fail("this entry is repeated, and not all solvers add the two. Join them.");
            if (row == objective_) model_.add_to_objective({&v, 1}, weight);
            if (rows_[row].type != 'n') terms_.add(row, v, weight);
        }
    }

    [[nodiscard]] Variable column_named(std::string_view name) const {
        const auto column = model_.names().find(name);
        if (!column) model_.fail(shown(name) + " is not under COLUMNS. Declare it there.");
        return *column;
    }

    [[nodiscard]] SpecialSet::Type sos_type() const {
        return is_one_of(in_[0], {"s2"}) ? SpecialSet::Type::sos2 : SpecialSet::Type::sos1;
    }

    /// A set starts with "S1 [SOS] [name] [priority]", and a member is "[set] column [weight]".
    /// A column or a set may itself be called S1.
    void read_sos() {
        const std::size_t size = in_.size();
        const bool weighted = size > 1 && is_number(in_[size - 1]);
        const std::size_t column = size - (weighted ? 2 : 1);
        const bool is_member =
            model_.names().find(in_[column]) && (column == 0 || (column == 1 && in_[0] == set_));
        if (is_one_of(in_[0], {"s1", "s2"}) && (!is_member || !model_.has_set())) {
            set_ = size == 1 ? "" : in_[size == 4 || (size == 3 && !weighted) ? 2 : 1];
            return model_.open_set(sos_type(), set_);
        }
        if (!model_.has_set() || column > 1 ||
            (column == 1 && in_[0] != set_ && !is_one_of(in_[0], {"sos"})))
            expected("S1, S2, or a column of the latest set and its weight");
        model_.add_to_set(column_named(in_[column]),
                          weighted ? std::optional(model_.number(in_[size - 1])) : std::nullopt);
    }

    void read_indicator() {
        if (in_.size() != 4 || !is_one_of(in_[0], {"if"}))
            expected("IF, a row, a column and 0 or 1");
        const double value = model_.number(in_[3]);
        if (value != 0 && value != 1) expected("IF, a row, a column and 0 or 1");
        MpsRow& row = rows_[row_named(in_[1])];
        if (row.indicator) model_.fail("this row has an indicator already. Give each a row.");
        row.indicator = {column_named(in_[2]), value == 1};
    }

    /// A section may name several sets of values. Some solvers merge them and others take the
    /// first, so a set other than `first` is refused.
    void require_one_set(std::string_view name, std::string_view& first) const {
        if (first.empty()) first = name;
        if (name == first) return;
        model_.fail("the set " + shown(name) + " follows " + shown(first) +
                    ", and solvers differ on whether it counts. Remove it, or give both one name.");
    }

    void set_once(std::optional<double>& value, double to) const {
        if (value.value_or(to) != to)
            model_.fail(
                "this changes an earlier value, and solvers differ on which holds. Remove one.");
        value = to;
    }

    void read_bound() {
        const auto is = [&](Names types) { return is_one_of(in_[0], types); };
        const bool semi = is({"sc", "si"});
        // The upper bound of a semi-continuous variable may be left out.
        const bool valued =
            is({"lo", "up", "fx", "li", "ui"}) ||
            (semi && (in_.size() == 4 || !model_.names().find(in_[in_.size() - 1])));
        if (!valued && !semi && !is({"fr", "mi", "pl", "bv"}))
            expected("a bound of type LO, UP, FX, FR, MI, PL, BV, LI, UI, SC or SI");
        if (in_.size() < (valued ? 3U : 2U) || in_.size() > 4)
            expected("a bound's type, set, column and value");
        const bool has_set =
            in_.size() == 4 || (!valued && in_.size() == 3 &&
                                (model_.names().find(in_[2]) || !model_.names().find(in_[1])));
        if (has_set) require_one_set(in_[1], bound_set_);
        const double value = valued ? model_.bound(in_[in_.size() - 1]) : 0;
        const Variable v = model_.variable(in_[has_set ? 2 : 1]);

        bounds_.resize(model_.names().size());
        auto& [lower, upper] = bounds_[v];
        if (is({"lo", "li", "fx", "bv"})) set_once(lower, value);
        if (is({"up", "ui", "fx"}) || (semi && valued)) set_once(upper, value);
        if (is({"mi", "fr"})) set_once(lower, -unbounded);
        if (is({"pl", "fr"})) set_once(upper, unbounded);
        if (is({"bv"})) set_once(upper, 1);
        if (is({"li", "ui", "bv", "si"})) model_.declaration(v).integer = true;
        if (semi) model_.declaration(v).semi = true;
    }

    void settle_bounds() {
        bounds_.resize(model_.names().size());
        for (Variable v = 0; v < bounds_.size(); ++v) {
            const auto& [lower, upper] = bounds_[v];
            Declaration& stated = model_.declaration(v);
            // To every solver, an integer with no bound at all is binary.
            stated.upper = upper.value_or(stated.integer && !lower && !stated.semi ? 1 : unbounded);
            // Some writers put 0 for the upper bound that a semi-continuous variable lacks.
            if (stated.semi && upper == 0 && lower > 0) stated.upper = unbounded;
            // To Gurobi and CPLEX, a negative upper bound lifts the lower one. Else nothing fits.
            stated.lower = lower.value_or(stated.upper < 0 ? -unbounded : 0);
        }
    }

    void read_row_values() {
        drop_comment();
        if (in_.size() < 2 || in_.size() > 5) expected("one or two rows with a number each");
        const std::size_t first = in_.size() % 2;
        if (first == 1) require_one_set(in_[0], set_);
        for (std::size_t k = first; k < in_.size(); k += 2) {
            const std::uint32_t number = row_named(in_[k]);
            MpsRow& row = rows_[number];
            set_once(section_ == MpsSection::ranges ? row.range : row.right_side,
                     number == objective_ ? model_.number(in_[k + 1]) : model_.bound(in_[k + 1]));
        }
    }

    void read_product() {
        if (in_.size() != 3) expected("two columns and a number");
        const Term entry{model_.variable(in_[0]), model_.variable(in_[1]), model_.number(in_[2])};
        if (entry.weight != 0) matrix_.push_back(entry);
    }

    /// Whether each entry of `matrix_` stands for its mirror image too. The section's name says
    /// so, but some writers list both triangles where one is due, and others one for both.
    [[nodiscard]] bool is_one_triangle() const {
        const bool due = section_ == MpsSection::triangle;
        const auto is_square = [](const Term& entry) { return entry.first == entry.second; };
        if (std::ranges::all_of(matrix_, is_square) || lists_a_mirror(matrix_) != due) return due;
        if (format_ == "mps-triangle" || format_ == "mps-matrix") return format_ == "mps-triangle";
        model_.fail(std::string("the matrix that ends here lists ") +
                    (due ? "both triangles where one is" : "one triangle where both are") +
                    " due. Pass --format mps-matrix if it is the whole matrix, or --format "
                    "mps-triangle if each entry also stands for its mirror image.");
    }

    void close_matrix() {
        const double mirrors = is_one_triangle() ? 2 : 1;
        const double scale = section_ == MpsSection::row_matrix ? 1 : 0.5;
        for (const auto& [i, j, entry] : std::exchange(matrix_, {})) {
            const double weight = entry * (i == j ? scale : scale * mirrors);
            if (!quadratic_row_ || quadratic_row_ == objective_) {
                model_.add_to_objective(std::array{i, j}, weight);
            } else if (rows_[*quadratic_row_].type != 'n') {
                terms_.add(*quadratic_row_, i, j, weight);
            }
        }
    }

    void close_row(std::uint32_t number) {
        const MpsRow& row = rows_[number];
        const double side = row.right_side.value_or(0);
        if (number == objective_) model_.add_to_objective({}, -side);
        if (row.type == 'n') return;
        const double range = row.range.value_or(row.type == 'e' ? 0 : unbounded);
        const bool downwards = row.type == 'l' || (row.type == 'e' && range < 0);
        const double step = downwards ? -std::abs(range) : std::abs(range);
        const double other = std::isinf(step) ? step : model_.sum(side, step);
        const Interval allowed{downwards ? other : side, downwards ? side : other};
        if (!row.indicator)
            return model_.close_row(row_names_[number], allowed.least, allowed.most);
        const auto [indicator, value] = *row.indicator;
        model_.add_row_if(indicator, value, row_names_[number], std::exchange(held_, {}), allowed);
    }

    MpsLines in_;
    ModelBuilder model_;
    std::string_view format_;  ///< from --format
    bool maximised_in_comment_;
    MpsSection section_ = MpsSection::name;
    NameTable row_names_;
    std::vector<MpsRow> rows_;
    std::vector<GivenBounds> bounds_;
    ScatteredRows terms_;
    Polynomial held_;           ///< the terms of a row that has an indicator
    std::vector<Term> matrix_;  ///< the entries of the present section
    std::string_view objective_name_;
    std::optional<std::uint32_t> objective_;
    std::optional<std::uint32_t> quadratic_row_;
    std::string_view set_;  ///< of the present section
    std::string_view bound_set_;
    bool in_integers_ = false;
    bool in_set_ = false;
};

bool looks_like_mps(const Text& text) {
    MpsLines lines(text.body(), false);
    constexpr int longest_preamble = 6;  // NAME, and OBJSENSE and OBJNAME with their values
    for (int seen = 0; seen < longest_preamble && lines.next(); ++seen) {
        if (lines.heading() == MpsSection::rows)
            return !lines.next() || lines.heading() || is_one_of(lines[0], {"n", "l", "g", "e"});
        if (seen == 0 && !lines.heading() && !is_one_of(lines[0], {"name"})) return false;
        if (text.has_extension(".mps")) return true;
    }
    return false;
}

}  // namespace

ParsedProblem read_mps(const Text& text, const ReadSettings& settings) {
    // Names with blanks derail the free layout. If both fail, the one that got further is right.
    std::exception_ptr refusal;
    std::size_t furthest = 0;
    for (const bool fixed : {false, true}) {
        MpsReader reader(text, settings.format, fixed);
        try {
            return reader.read();
        } catch (const InputError&) {
            if (!refusal || reader.line() > furthest) refusal = std::current_exception();
            furthest = reader.line();
        }
    }
    std::rethrow_exception(refusal);
}

Claim sniff_mps(const Clues& clues) {
    return claim_if(looks_like_mps(clues.text), Grounds::keyword);
}

}  // namespace qals::io
