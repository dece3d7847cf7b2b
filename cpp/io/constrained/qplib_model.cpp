// Furini et al., "QPLIB: a library of quadratic programming instances", appendix B.
#include <algorithm>
#include <array>
#include <cmath>

#include "io/constrained/model_builder.hpp"
#include "io/constrained/scattered_rows.hpp"
#include "io/limits.hpp"
#include "io/text/lines.hpp"
#include "io/text/strings.hpp"

namespace qals::io {
namespace {

/// Moves to the line of the sense, and returns the letters for the objective, the variables and
/// the rows that stand before it, or nothing.
std::string take_qplib_type(Lines& lines) {
    std::string type;
    for (int seen = 0; seen < 3 && lines.next(); ++seen) {
        if (seen > 0 && is_one_of(lines[0], {"minimize", "maximize", "minimise", "maximise"})) {
            const bool known = type.size() == 3 && contains("ldcq", type.substr(0, 1)) &&
                               contains("cbmig", type.substr(1, 1)) &&
                               contains("nbldcq", type.substr(2, 1));
            return known ? type : "";
        }
        type = lowered(lines[0]);
    }
    return "";
}

/// Whatever follows the numbers on a line is a remark.
class QplibReader {
public:
    explicit QplibReader(const Text& text) : in_(text), model_(text, "QPLIB", line_) {}

    ModelReading read() {
        const std::string type = take_qplib_type(in_);
        if (type.empty()) {
            in_.fail(
                "expected a name, a type such as QBL, and then minimize or maximize. Check "
                "--format.");
        }
        model_.set_sense(lowered(in_[0]).starts_with("max") ? Sense::max : Sense::min);
        const bool has_rows = type[2] != 'n' && type[2] != 'b';
        variables_ = next_size("variables");
        for (std::size_t k = 1; k <= variables_; ++k) model_.variable(std::to_string(k));
        if (has_rows) rows_ = next_size("rows");
        read_objective(type[0] != 'l');
        if (has_rows) read_terms(type[2] != 'l');

        // An unconstrained binary problem is complete here, and some writers stop.
        may_stop_ = !has_rows && type[1] == 'b';
        if (has_more()) {
            next_line(1, "the value of infinity");
            infinity_ = std::abs(model_.bound(in_[0]));
        }
        const auto lower = has_rows ? next_bounds(rows_, "left sides") : std::vector<double>();
        const auto upper = has_rows ? next_bounds(rows_, "right sides") : std::vector<double>();
        read_domains(type[1]);

        skip_start(variables_);
        if (has_rows) skip_start(rows_);
        skip_start(variables_);
        std::vector<Label> labels = as_labels(next_names(variables_));
        const std::vector<std::string_view> row_names = next_names(rows_);
        terms_.hand_over(model_, static_cast<std::uint32_t>(rows_), [&](std::uint32_t row) {
            model_.close_row(row_names[row], lower[row], upper[row]);
        });
        return model_.finish(std::move(labels));
    }

private:
    [[nodiscard]] bool has_more() const { return !may_stop_ || Lines(in_).next(); }

    void next_line(std::size_t words, std::string_view what) {
        in_.require_next(what);
        line_ = in_.number();
        // One number too many means that a count before it was wrong.
        if (in_.size() < words || (words == 1 && is_number(in_[1])))
            model_.fail_expecting(what, in_.content());
    }

    std::uint64_t next_count(const std::string& things) {
        next_line(1, "the number of " + things);
        return in_.count(0, max_entries, things);
    }

    /// Memory must follow the file, and not a number in it.
    std::size_t next_size(const std::string& things) {
        const std::uint64_t count = next_count(things);
        if (count > std::max<std::size_t>(in_.text().body().size(), 1'000'000))
            model_.fail("so short a file cannot use so many " + things + ". Check the header.");
        return count;
    }

    Variable index(std::size_t word, std::size_t count) { return in_.index(word, {1, count}) - 1; }

    /// A default, and then the exceptions to it.
    template <class Parser>
    std::vector<double> next_values(std::size_t count, const std::string& things, Parser parse) {
        next_line(1, "the default of the " + things);
        std::vector<double> values(count, parse(in_[0]));
        for (auto left = next_count(things); left > 0; --left) {
            next_line(2, "an index and a value");
            values[index(0, count)] = parse(in_[1]);
        }
        return values;
    }

    std::vector<double> next_numbers(std::size_t count, const std::string& things) {
        return next_values(count, things, [&](auto word) { return model_.number(word); });
    }

    std::vector<double> next_bounds(std::size_t count, const std::string& things) {
        return next_values(count, things, [&](auto word) {
            const double value = model_.bound(word);
            return std::abs(value) >= infinity_ ? std::copysign(unbounded, value) : value;
        });
    }

    /// Every quadratic entry counts once, at half its value.
    void read_objective(bool quadratic) {
        for (auto left = quadratic ? next_count("quadratic terms") : 0; left > 0; --left) {
            next_line(3, "two indices and a weight");
            const std::array factors{index(0, variables_), index(1, variables_)};
            model_.add_to_objective(factors, model_.number(in_[2]) / 2);
        }
        const std::vector<double> linear = next_numbers(variables_, "linear terms");
        for (Variable v = 0; v < variables_; ++v) model_.add_to_objective({&v, 1}, linear[v]);
        next_line(1, "the objective's constant");
        model_.add_to_objective({}, model_.number(in_[0]));
    }

    void read_terms(bool quadratic) {
        for (auto left = quadratic ? next_count("quadratic terms in rows") : 0; left > 0; --left) {
            next_line(4, "a row, two indices and a weight");
            terms_.add(index(0, rows_), index(1, variables_), index(2, variables_),
                       model_.number(in_[3]) / 2);
        }
        for (auto left = next_count("linear terms in rows"); left > 0; --left) {
            next_line(3, "a row, an index and a weight");
            terms_.add(index(0, rows_), index(1, variables_), model_.number(in_[2]));
        }
    }

    void read_domains(char letter) {
        if (letter == 'b') {
            for (Variable v = 0; v < variables_; ++v) model_.declaration(v).binary = true;
            return;
        }
        const std::vector<double> lower = next_bounds(variables_, "lower bounds");
        const std::vector<double> upper = next_bounds(variables_, "upper bounds");
        std::vector<double> types(variables_, letter == 'i' ? 1 : 0);
        if (letter == 'm' || letter == 'g') types = next_numbers(variables_, "variable types");
        for (Variable v = 0; v < variables_; ++v)
            model_.declaration(v) = {lower[v], upper[v], 0, types[v] == 1, types[v] == 2};
    }

    void skip_start(std::size_t count) {
        if (has_more()) next_bounds(count, "starting values");
    }

    std::vector<std::string_view> next_names(std::size_t count) {
        std::vector<std::string_view> names(count);
        for (auto left = has_more() ? next_count("names") : 0; left > 0; --left) {
            next_line(2, "an index and a name");
            // The text layer would split x(1,2) or cut x;y short.
            const std::string_view name = trimmed(trimmed(in_.content()).substr(in_[0].size()));
            names[index(0, count)] = name.substr(0, name.find_first_of(" \t"));
        }
        return names;
    }

    /// A variable without a name goes by its index.
    [[nodiscard]] std::vector<Label> as_labels(const std::vector<std::string_view>& names) const {
        std::vector<Label> labels;
        NameTable seen;
        for (const std::string_view name : names) {
            if (name.empty()) {
                labels.emplace_back(static_cast<std::int64_t>(labels.size() + 1));
                continue;
            }
            if (seen.find(name))
                in_.text().fail(0, "the label " + shown(name) + " is used twice. Rename one.");
            seen.add(name);
            labels.emplace_back(std::string(name));
        }
        return labels;
    }

    Lines in_;
    std::size_t line_ = 0;
    ModelBuilder model_;
    ScatteredRows terms_;
    std::size_t variables_ = 0;
    std::size_t rows_ = 0;
    double infinity_ = unbounded;
    bool may_stop_ = false;
};

}  // namespace

ModelReading read_constrained_qplib(const Text& text) { return QplibReader(text).read(); }

bool looks_like_qplib(const Text& text) {
    Lines lines(text);
    return !take_qplib_type(lines).empty();
}

}  // namespace qals::io
