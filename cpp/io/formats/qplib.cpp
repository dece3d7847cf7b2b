// Furini et al., "QPLIB: a library of quadratic programming instances", appendix B.
#include <array>
#include <cmath>

#include "io/constrained/model_builder.hpp"
#include "io/formats/entries.hpp"
#include "io/limits.hpp"

namespace qals::io {
namespace {

/// Moves to the line of the sense, and returns the letters for the objective, the variables and
/// the rows that stand before it, or nothing.
std::string take_qplib_type(Lines& lines, std::size_t most_lines) {
    for (std::string type; most_lines-- > 0 && lines.next(); type = lowered(lines[0])) {
        if (is_one_of(lines[0], {"minimize", "maximize", "minimise", "maximise"}))
            return type.size() == 3 ? type : "";
    }
    return "";
}

bool is_qplib_type(std::string_view type) {
    return type.size() == 3 && contains("ldcq", type.substr(0, 1)) &&
           contains("cbmig", type.substr(1, 1)) && contains("nbldcq", type.substr(2, 1));
}

/// Whatever follows the numbers on a line is a remark.
class QplibReader {
public:
    explicit QplibReader(const Text& text) : in_(text), model_(text, "QPLIB", line_) {}

    ParsedProblem read() {
        const std::string type = take_qplib_type(in_, nowhere);
        if (!is_qplib_type(type)) {
            in_.fail(
                "expected a name, a type such as QBB, and then minimize or maximize. Check "
                "--format.");
        }
        const Sense sense = lowered(in_[0]).starts_with("max") ? Sense::max : Sense::min;
        has_rows_ = type[2] != 'n' && type[2] != 'b';
        is_qubo_ = !has_rows_ && type[1] == 'b';
        variables_.count = next_size("variables");
        if (has_rows_) rows_.count = next_size("rows");
        ParsedProblem reading = is_qubo_ ? read_qubo(type) : read_model(type);
        reading.format = "QPLIB";
        reading.sense = sense;
        if (type[0] != 'l' || is_qubo_)
            reading.counting = std::string(counted_once) + ", at half their value";
        return reading;
    }

private:
    /// Its header may declare far more variables than it uses, and its tail may be absent.
    ParsedProblem read_qubo(std::string_view type) {
        Entries entries = next_products(type);
        read_linear(entries);
        const double constant = next_constant();
        ParsedProblem reading =
            assemble(in_.text().name(), std::move(entries), Quadratic::Form::binary, variables_);
        std::get<Quadratic>(reading.data).offset = constant;
        if (!in_.next()) return reading;  // the value of infinity
        skip_starts();
        if (reading.labels.size() == variables_.count) read_labels(reading.labels);
        return reading;
    }

    ParsedProblem read_model(std::string_view type) {
        for (std::size_t k = 1; k <= variables_.count; ++k) model_.variable(std::to_string(k));
        for (const Term& entry : next_products(type))
            model_.add_to_objective(std::array{entry.first - 1, entry.second - 1}, entry.weight);
        Entries linear;
        read_linear(linear);
        for (const Term& entry : linear)
            model_.add_to_objective(std::array{entry.first - 1}, entry.weight);
        model_.add_to_objective({}, next_constant());
        ScatteredRows terms = next_row_terms(type);

        next_line(1, "the value of infinity");
        infinity_ = std::abs(model_.bound(in_[0]));
        const auto lower = has_rows_ ? next_bounds(rows_, "left sides") : std::vector<double>();
        const auto upper = has_rows_ ? next_bounds(rows_, "right sides") : std::vector<double>();
        read_domains(type[1]);
        skip_starts();
        Labels labels = numbered_labels(variables_);
        read_labels(labels);
        std::vector<std::string_view> names(rows_.count);
        read_names(rows_, [&](Variable row, std::string_view name) { names[row] = name; });
        terms.hand_over(
            static_cast<std::uint32_t>(rows_.count),
            [&](std::uint32_t, auto factors, double weight) { model_.add_to_row(factors, weight); },
            [&](std::uint32_t row) { model_.close_row(names[row], lower[row], upper[row]); });
        return model_.finish(std::move(labels));
    }

    void next_line(std::size_t words, std::string_view what) {
        in_.require_next(what);
        line_ = in_.number();
        // One number too many means that a count before it was wrong.
        if (in_.size() < words || (words == 1 && is_number(in_[1]))) in_.require_words(words, what);
    }

    std::uint64_t next_count(const std::string& things) {
        in_.require_next("the number of " + things);
        return in_.count(0, max_entries, things);
    }

    /// Calls `take` on each line of a list that starts with its length.
    template <class Take>
    void read_list(const std::string& thing, std::size_t words, std::string_view shape, Take take) {
        const std::uint64_t count = next_count(thing + "s");
        for (std::uint64_t k = 0; k < count; ++k) {
            if (!in_.next()) in_.fail_short(counted(count, thing));
            line_ = in_.number();
            if (in_.size() < words) in_.require_words(words, shape);
            take();
        }
    }

    /// Memory must follow the file, and not a number in it.
    std::size_t next_size(const std::string& things) {
        const std::uint64_t count = next_count(things);
        if (!is_qubo_ && !is_modest({1, count}, in_.text().body().size()))
            in_.fail("so short a file cannot use so many " + things + ". Check the header.");
        return count;
    }

    Variable place(std::size_t word, IndexRange range) { return in_.index(word, range) - 1; }

    /// Every quadratic entry counts once, at half its value.
    Entries next_products(std::string_view type) {
        Entries entries;
        if (type[0] == 'l') return entries;
        read_list("quadratic term", 3, "two indices and a weight", [&] {
            entries.push_back(
                {in_.index(0, variables_), in_.index(1, variables_), in_.value(2) / 2});
        });
        return entries;
    }

    void read_linear(Entries& entries) {
        next_line(1, "the default linear coefficient");
        const double usual = in_.value(0);
        if (usual != 0 && !is_modest(variables_, in_.text().body().size())) {
            in_.fail(
                "a default coefficient for so many variables is over the limit. Check the header.");
        }
        std::vector<bool> listed(usual != 0 ? variables_.count + 1 : 0);
        read_list("linear term", 2, "an index and a weight", [&] {
            const Variable i = in_.index(0, variables_);
            entries.push_back({i, i, in_.value(1)});
            if (usual != 0) listed[i] = true;
        });
        for (Variable i = 1; i < listed.size(); ++i) {
            if (!listed[i]) entries.push_back({i, i, usual});
        }
    }

    double next_constant() {
        next_line(1, "the objective's constant");
        return in_.value(0);
    }

    ScatteredRows next_row_terms(std::string_view type) {
        ScatteredRows terms;
        if (!has_rows_) return terms;
        if (type[2] != 'l') {
            read_list("quadratic row term", 4, "a row, two indices and a weight", [&] {
                terms.add(place(0, rows_), place(1, variables_), place(2, variables_),
                          in_.value(3) / 2);
            });
        }
        read_list("linear row term", 3, "a row, an index and a weight",
                  [&] { terms.add(place(0, rows_), place(1, variables_), in_.value(2)); });
        return terms;
    }

    /// A default, and then the exceptions to it.
    std::vector<double> next_bounds(IndexRange range, const std::string& things) {
        const auto bound = [&](std::string_view word) {
            const double value =
                model_.bound(contains(word, ",") ? in_.text().spelling(word, line_) : word);
            return std::abs(value) >= infinity_ ? std::copysign(unbounded, value) : value;
        };
        next_line(1, "the default of the " + things);
        std::vector<double> values(range.count, bound(in_[0]));
        read_list(things.substr(0, things.size() - 1), 2, "an index and a value",
                  [&] { values[place(0, range)] = bound(in_[1]); });
        return values;
    }

    void read_domains(char letter) {
        if (letter == 'b') {
            for (Variable v = 0; v < variables_.count; ++v) model_.declaration(v).binary = true;
            return;
        }
        const std::vector<double> lower = next_bounds(variables_, "lower bounds");
        const std::vector<double> upper = next_bounds(variables_, "upper bounds");
        std::vector<double> types(variables_.count, letter == 'i' ? 1 : 0);
        if (letter == 'm' || letter == 'g') types = next_bounds(variables_, "variable types");
        for (Variable v = 0; v < variables_.count; ++v)
            model_.declaration(v) = {lower[v], upper[v], 0, types[v] == 1, types[v] == 2};
    }

    /// The starting values of the variables, and of the multipliers of the rows and the bounds.
    void skip_starts() {
        for (int left = has_rows_ ? 3 : 2; left > 0 && in_.next(); --left)
            read_list("starting value", 0, "", [] {});
    }

    template <class Take>
    void read_names(IndexRange range, Take take) {
        if (!Lines(in_).next()) return;
        read_list("name", 2, "an index and a name", [&] {
            // The text layer would split x(1,2) or cut x;y short.
            const std::string_view rest(in_[1].data(), in_.content().data() + in_.content().size());
            const std::string_view word =
                trimmed(rest.substr(0, rest.find_first_of(" \t\r\"#")), ",;");
            take(place(0, range), word.size() > in_[1].size() ? word : in_[1]);
        });
    }

    /// A variable without a name keeps its index.
    void read_labels(Labels& labels) {
        bool renamed = false;
        read_names(variables_, [&](Variable v, std::string_view name) {
            labels[v] = std::string(name);
            renamed = true;
        });
        if (renamed) index_distinct(in_.text().name(), labels);
    }

    Lines in_;
    std::size_t line_ = 0;
    ModelBuilder model_;
    IndexRange variables_{1, 0};
    IndexRange rows_{1, 0};
    double infinity_ = unbounded;
    bool has_rows_ = false;
    bool is_qubo_ = false;
};

}  // namespace

ParsedProblem read_qplib(const Text& text, const ReadSettings& /*settings*/) {
    return QplibReader(text).read();
}

Claim sniff_qplib(const Clues& clues) {
    constexpr std::size_t longest_opening = 10;  // its name, type and sense, under any title
    Lines lines(clues.text);
    return claim_if(is_qplib_type(take_qplib_type(lines, longest_opening)), Grounds::keyword);
}

}  // namespace qals::io
