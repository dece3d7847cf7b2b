#include "io/answer_file.hpp"

#include "io/constrained/name_table.hpp"
#include "io/text/strings.hpp"
#include "io/text/tidy.hpp"

namespace qals {
namespace io {
namespace {

/// MIPLIB's first line, without which HiGHS does not know the format. SCIP passes over it.
constexpr std::string_view objective_mark = "=obj=";

/// A name on one line, and for a solver as one word. SCIP too reads a blank in MPS as a `_`.
std::string spelt(std::string name, AnswerFormat format) {
    const auto is_blank = [](unsigned char c) { return c <= ' '; };
    std::ranges::replace_if(name, is_blank, format == AnswerFormat::sol ? '_' : ' ');
    return name;
}

/// What is left of a name once a spreadsheet has saved it, with more quotes or with fewer.
std::string key_of(std::string_view cell) {
    std::string key = tidied(cell).value_or(std::string(cell));
    std::erase(key, '"');
    return std::string(trimmed(key.erase(0, key.find_first_not_of(" '"))));
}

/// The labels, or numbers from 1 where there are none that tell the variables apart.
std::vector<std::string> names_in(AnswerFormat format, const Problem& problem) {
    std::vector<std::string> names;
    NameTable keys;
    for (const Label& label : problem.labels()) {
        const std::string name = spelt(plain_text(label), format);
        if (!name.empty() && keys.add(key_of(name)) == names.size()) names.push_back(name);
    }
    if (names.size() == problem.size()) return names;
    names.clear();
    for (std::size_t i = 1; i <= problem.size(); ++i) names.push_back(std::to_string(i));
    return names;
}

/// A spreadsheet would run text that starts like a formula, unless an apostrophe comes first.
std::string csv_cell(const std::string& name) {
    const bool is_formula = trimmed(name).find_first_of("=+-@") == 0 && !short_integer(name);
    std::string cell = is_formula ? "'" : "";
    for (const char c : name) cell.append(c == '"' ? 2 : 1, c);
    return name.find_first_of(",;\"") == nowhere ? cell : '"' + cell + '"';
}

/// SCIP skips a line that starts with one of its keywords, in any case, unless it is indented.
std::string sol_word(const std::string& name) {
    const std::string start = lowered(name.substr(0, 6));
    return start.starts_with("name") || start == "endata" ? ' ' + name : name;
}

/// Turns a tour's cities by stop into its stops by city. Both count from 1.
Values inverted(const Values& order) {
    Values inverse(order.size());
    for (std::size_t k = 0; k < order.size(); ++k)
        inverse[static_cast<std::size_t>(order[k]) - 1] = static_cast<double>(k + 1);
    return inverse;
}

}  // namespace

std::optional<StatedSolution> stated_in_answer_file(const Text& text, const Problem& problem) {
    std::string_view rest = text.body();
    const std::string heading = key_of(take_line(rest));
    const bool is_sol = heading.starts_with(objective_mark);
    const bool is_table = (heading.starts_with("name") || heading.starts_with("city")) &&
                          heading.find_first_of(",;\t") == 4 &&
                          is_one_of(heading.substr(5, 5), {"value", "stop", "no. 1"});
    if (!is_sol && !is_table) return std::nullopt;
    const char delimiter = is_sol ? ' ' : heading[4];
    const auto columns = is_sol ? 1 : std::ranges::count(heading, delimiter);
    NameTable keys;
    for (const std::string& name :
         names_in(is_sol ? AnswerFormat::sol : AnswerFormat::csv, problem))
        keys.add(key_of(name));

    StatedSolution stated{std::vector<StatedValue>(problem.size(), {0})};
    for (std::size_t line = 2; !trimmed(rest).empty(); ++line) {
        // From the right, since only the name can hold a delimiter.
        std::string_view name = trimmed(take_line(rest), " \r");
        std::string value;
        for (auto left = columns; left > 0 && name.rfind(delimiter) != nowhere; --left) {
            value = key_of(name.substr(name.rfind(delimiter) + 1));
            name = name.substr(0, name.rfind(delimiter));
        }
        const auto at = keys.find(key_of(name));
        if (!at || !is_number(value) || stated.values[*at].line > 0) return std::nullopt;
        stated.values[*at] = {text.number(value, line), line};
    }
    if (std::ranges::count(stated.values, 0U, &StatedValue::line) > 0) return std::nullopt;
    stated.has_stops = problem.rules().is_route();
    return stated;
}

}  // namespace io

std::optional<AnswerFormat> answer_format_of(std::string_view path) {
    const std::string name = io::lowered(path);
    if (name.ends_with(".sol")) return AnswerFormat::sol;
    return name.ends_with(".csv") ? std::optional(AnswerFormat::csv) : std::nullopt;
}

std::string answer_text(AnswerFormat format, const Problem& problem,
                        std::span<const Solution> solutions) {
    const Rules& rules = problem.rules();
    const bool is_sol = format == AnswerFormat::sol;
    if (is_sol) solutions = solutions.first(1);
    std::vector<std::string> lines = io::names_in(format, problem);
    for (std::string& line : lines) line = is_sol ? io::sol_word(line) : io::csv_cell(line);

    std::string text = rules.is_route() ? "city" : "name";
    for (std::size_t k = 0; k < solutions.size(); ++k) {
        const std::string objective = problem.score(solutions[k]).to_string();
        if (is_sol) {
            text = std::string(io::objective_mark) + ' ' + objective;
            // HiGHS refuses a comment on a line of its own.
            if (!problem.judge(solutions[k]).feasible()) text += " # infeasible";
        } else if (solutions.size() == 1) {
            text += rules.is_route() ? ",stop" : ",value";
        } else {
            text += ",no. " + std::to_string(k + 1) + " (" + objective + ")";
        }
        Values values = rules.values(solutions[k]);
        if (rules.is_route()) values = io::inverted(values);
        for (std::size_t i = 0; i < lines.size(); ++i)
            lines[i].append(is_sol ? " " : ",").append(io::number_text(values[i]));
    }
    const Values visited = rules.values(solutions.front());
    for (std::size_t i = 0; i < lines.size(); ++i)
        text.append("\n").append(
            lines[rules.is_route() ? static_cast<std::size_t>(visited[i]) - 1 : i]);
    return text + '\n';
}

}  // namespace qals
