#include "io/read_solution.hpp"

#include <unistd.h>

#include <unordered_map>

#include "io/answer_file.hpp"
#include "io/formats/entries.hpp"
#include "io/input_file.hpp"
#include "io/json.hpp"
#include "io/stated_solution.hpp"
#include "io/text/number.hpp"
#include "io/text/sheet.hpp"
#include "io/text/strings.hpp"

namespace qals {
namespace io {
namespace {

constexpr const char* answer_left_out =
    "this summary leaves the solution out. Save it with --output FILE or --json.";

StatedSolution stated_in_json(const Text& text, const Problem& problem) {
    const Json root = Json::parse(text.name(), text.body());
    const Json solution = root.has("solution") ? root["solution"] : root;
    StatedSolution stated;
    if (!solution.is_list()) {
        // JSON's keys are strings even where the labels are integers.
        const LabelIndex index = index_distinct(text.name(), problem.labels());
        for (const std::string& key : solution.keys()) {
            stated.labels.push_back(index.find(key) ? Label(key) : label_of(key));
            stated.values.push_back({solution[key].number()});
        }
        return stated;
    }
    for (std::size_t i = 0; i < solution.size(); ++i)
        stated.values.push_back({solution[i].number()});
    if (!problem.is_permutation() && !problem.labels().empty() && root.has("labels") &&
        root["labels"].is_list()) {
        for (std::size_t i = 0; i < solution.size(); ++i)
            stated.labels.push_back(root["labels"][i].label());
    }
    return stated;
}

/// Adds the values of one line. A word of `string_length` or more bits or signs is one value each.
void add_stated_values(Lines& lines, std::size_t first_word, std::size_t string_length,
                       StatedSolution& stated) {
    for (const std::string_view word : lines.words().subspan(first_word)) {
        const bool is_string =
            word.find_first_not_of("01") == nowhere || word.find_first_not_of("+-") == nowhere;
        if (!is_string || word.size() < string_length) {
            stated.values.push_back({lines.text().number(word, lines.number()), lines.number()});
            continue;
        }
        for (const char c : word)
            stated.values.push_back({c == '1' || c == '+' ? 1.0 : 0.0, lines.number()});
    }
}

StatedSolution stated_tour_section(Lines& lines) {
    StatedSolution stated;
    Words words(lines, 1);
    for (auto word = words.next(); !word.empty() && !is_one_of(word, {"-1", "eof"});
         word = words.next()) {
        if (word != ":")
            stated.values.push_back({lines.text().number(word, lines.number()), lines.number()});
    }
    return stated;
}

/// The files in which a keyword leads to the solution: TSPLIB's, qbsolv's and our text result.
std::optional<StatedSolution> stated_after_keyword(const Text& text) {
    std::optional<StatedSolution> stated;
    for (Lines lines(text); lines.next();) {
        if (is_one_of(lines[0], {"tour_section", "tour_section:"}))
            return stated_tour_section(lines);
        if (lines[0] == "solution" && contains_any(lines.content(), {" values", " more"}))
            lines.fail(answer_left_out);
        if (is_one_of(lines[0], {"solution"}) &&
            (is_number(lines[1]) || (lines.size() == 1 && lines.lines_left() == 0))) {
            add_stated_values(lines, 1, nowhere, stated.emplace());
        } else if (lines[1].starts_with("bits") && lines[2] == "find" && lines.next()) {
            add_stated_values(lines, 0, 1, stated.emplace());  // qbsolv's last answer is its best
        }
    }
    return stated;
}

/// A brief summary's answer: a tour's cities, or "a = 1, c = 3" for what is not 0. It may wrap.
std::optional<StatedSolution> stated_in_summary(const Text& text, const Problem& problem) {
    const bool is_tour = problem.rules().is_route();
    const std::string_view heading = is_tour ? "\ntour        " : "\nnon-zero    ";
    const std::size_t start = text.body().find(heading);
    if (start == nowhere || !contains(text.body(), "\nstopped     ")) return std::nullopt;
    std::unordered_map<std::string, Variable> named;
    for (const Label& label : problem.labels()) named.emplace(plain_text(label), named.size());
    std::string_view rest = text.body().substr(start + heading.size());
    std::string list(trimmed(take_line(rest)));
    while (rest.starts_with(' ')) list.append(" ").append(trimmed(take_line(rest)));

    StatedSolution stated{std::vector<StatedValue>(is_tour ? 0 : problem.size(), {0})};
    for (std::size_t at = 0, end = 0; at < list.size() && list != "none"; at = end + 2) {
        const std::size_t name_end = std::min(list.find(is_tour ? ", " : " = ", at), list.size());
        end = std::min(list.find(", ", name_end), list.size());
        const auto known = named.find(list.substr(at, name_end - at));
        if (known == named.end() || named.size() != problem.size() || (!is_tour && end == name_end))
            text.fail(0, answer_left_out);
        if (is_tour) {
            stated.values.push_back({known->second + 1.0});
        } else {
            stated.values[known->second] = {
                text.number(list.substr(name_end + 3, end - name_end - 3), 0)};
        }
    }
    return stated;
}

/// Rows of a label and a value, or for a tour rows of one city's name.
std::optional<StatedSolution> stated_by_name(const Text& text, const Problem& problem) {
    if (problem.labels().empty() || problem.kind() == Kind::constrained) return std::nullopt;
    StatedSolution stated;
    if (problem.is_permutation()) {
        std::unordered_map<std::string_view, Variable> cities;
        for (Variable city = 0; city < problem.size(); ++city) {
            const auto* name = std::get_if<std::string>(&problem.labels()[city]);
            if (name != nullptr) cities.try_emplace(*name, city);
        }
        for (Lines lines(text); lines.next();) {
            const auto known = cities.find(trimmed(lines.content(), " \t\r\""));
            if (known == cities.end()) return std::nullopt;
            stated.values.push_back({known->second + 1.0, lines.number()});
        }
        return stated;
    }
    const Sheet sheet(text);
    if (sheet.rows() != problem.size()) return std::nullopt;
    for (std::size_t row = 0; row < sheet.rows(); ++row) {
        const Cells cells = sheet.cells(row);
        if (cells.size() != 2) return std::nullopt;
        stated.labels.push_back(label_of(cells[0]));
        stated.values.push_back({text.number(cells[1], sheet.line(row)), sheet.line(row)});
    }
    return stated;
}

bool has_integers(const Problem& problem) {
    const auto* model = problem.as<Constrained>();
    return model != nullptr && std::ranges::any_of(model->domains, [](const Domain& one) {
               return one.upper > 1 || one.real;
           });
}

StatedSolution stated_as_list(const Text& text, const Problem& problem) {
    Lines lines(text);
    bool more = lines.next();
    while (more && lines.size() > 0 && is_letter(lines[0][0]) && lines.lines_left() > 0)
        more = lines.next();
    // Among other values, 10 is a mistake. Alone, or after a long first piece, it is two bits.
    const bool is_string = !problem.is_permutation() && !has_integers(problem) && more &&
                           (lines[0].size() >= 8 || lines[0] == "+" || lines[0] == "-" ||
                            (lines.size() == 1 && lines.lines_left() == 0));
    StatedSolution stated;
    const std::size_t first_width = lines.size();
    for (; more; more = lines.next()) add_stated_values(lines, 0, is_string ? 1 : nowhere, stated);

    std::vector<StatedValue>& values = stated.values;
    const std::size_t n = problem.size();
    if (!problem.is_permutation() || values.size() <= n) return stated;
    const bool leads_with_size = values[0].value == static_cast<double>(n);
    if (values.size() == n + 2 && leads_with_size) {  // QAPLIB's solution
        stated.cost = values[1].value;
        values.erase(values.begin(), values.begin() + 2);
    } else if (values.size() == n + 1 &&
               (values.back().value == -1 ||
                (problem.kind() == Kind::tsp && values.back().value == values[0].value))) {
        values.pop_back();
    } else if (values.size() == n + 1 && leads_with_size && first_width == 1) {  // Concorde's
        values.erase(values.begin());
    }
    return stated;
}

StatedSolution stated_solution(const Text& text, const Problem& problem) {
    if (auto stated = stated_in_answer_file(text, problem)) return *stated;
    if (text.is_literal()) return stated_in_json(text, problem);
    if (auto stated = stated_after_keyword(text)) return *stated;
    if (auto stated = stated_in_summary(text, problem)) return *stated;
    if (auto stated = stated_by_name(text, problem)) return *stated;
    if (auto stated = stated_by_solver(text, problem)) return *stated;
    return stated_as_list(text, problem);
}

void require_solution_length(const Text& text, std::size_t length, const Problem& problem) {
    if (length == problem.size()) return;
    text.fail(0, "the solution has length " + std::to_string(length) + ", but the problem needs " +
                     counted(problem.size(), "value") + ". Check that the two belong together.");
}

Bits stated_bits(const Text& text, const StatedSolution& stated, const Problem& problem) {
    const auto* model = problem.as<Quadratic>();
    const bool may_be_signs = model == nullptr || model->form != Quadratic::Form::binary;
    const double low = may_be_signs && !stated.holds(0) ? -1 : 0;
    Bits bits;
    for (const auto& [value, line] : stated.values) {
        if (value != 1 && value != low) {
            text.fail(line, "value " + std::to_string(bits.size() + 1) + " of the solution is " +
                                number_text(value) +
                                (may_be_signs ? ". All must be 0 or 1, or all -1 or 1."
                                              : ". Each must be 0 or 1."));
        }
        bits.push_back(value == 1 ? 1 : 0);
    }
    return bits;
}

/// Puts `bits` in the order of the problem's variables.
Bits arranged_bits(const Text& text, Bits bits, std::vector<Label> labels, const Problem& problem,
                   IndexRange declared) {
    const bool covers_declared =
        labels.empty() && declared.count > problem.size() && bits.size() == declared.count;
    if (covers_declared) {
        labels = numbered_labels(declared);
    } else {
        require_solution_length(text, bits.size(), problem);
    }
    if (labels.empty() || labels == problem.labels()) return bits;
    if (problem.labels().empty())
        text.fail(0, "the solution has labels, but this problem has none. Give a plain list.");
    const LabelIndex index = index_distinct(text.name(), labels);
    Bits arranged;
    for (const Label& label : problem.labels()) {
        const auto at = index.find(label);
        if (!at) {
            text.fail(0, "the solution has no value for the variable " + shown(json_text(label)) +
                             ". Check that it belongs to this problem.");
        }
        arranged.push_back(bits[*at]);
    }
    return arranged;
}

Permutation inverse_of(const Permutation& order) {
    Permutation inverse(order.size());
    for (Variable i = 0; i < order.size(); ++i) inverse[order[i]] = i;
    return inverse;
}

Permutation stated_order(const Text& text, const StatedSolution& stated, const Problem& problem) {
    require_solution_length(text, stated.values.size(), problem);
    if (!stated.labels.empty())
        text.fail(0,
                  "the JSON has no list under 'solution'. Give a result of qals, or a plain list.");
    const auto n = static_cast<double>(problem.size());
    const double first = stated.holds(0) && !stated.holds(n) ? 0 : 1;
    std::vector<bool> seen(problem.size());
    Permutation order;
    for (const auto& [value, line] : stated.values) {
        const bool in_range = value >= first && value < first + n && value == std::trunc(value);
        if (!in_range || seen[static_cast<Variable>(value - first)]) {
            text.fail(line,
                      number_text(value) + (in_range ? " appears twice" : " is out of range") +
                          ". The solution must hold each of 1 to " + number_text(n) + " once.");
        }
        order.push_back(static_cast<Variable>(value - first));
        seen[order.back()] = true;
    }
    return stated.has_stops ? inverse_of(order) : order;
}

/// Some of QAPLIB's solutions list the facility at each place. The cost that they state tells.
void check_stated_cost(double cost, const Problem& problem, LoadedSolution& loaded) {
    if (problem.score(loaded.solution).to_double() == cost) return;
    const Solution inverse{.order = inverse_of(loaded.solution.order)};
    if (problem.kind() == Kind::qap && problem.score(inverse).to_double() == cost) {
        loaded = {inverse,
                  "read as the inverse permutation, which has the cost that the file states"};
    } else {
        loaded.remark =
            "the file states a cost of " + number_text(cost) + ", which its solution does not have";
    }
}

}  // namespace
}  // namespace io

LoadedSolution parse_solution(const std::string& name, std::string_view bytes,
                              const Problem& problem, IndexRange declared) {
    const io::Text text(name, bytes, DecimalMark::point);
    const io::StatedSolution stated = io::stated_solution(text, problem);
    if (stated.by_name || problem.kind() == Kind::constrained) {
        if (!stated.by_name && stated.labels.empty())
            io::require_solution_length(text, stated.values.size(), problem);
        return io::whole_values(text, stated, problem);
    }
    LoadedSolution loaded;
    if (problem.is_permutation()) {
        loaded.solution.order = io::stated_order(text, stated, problem);
        if (stated.cost) io::check_stated_cost(*stated.cost, problem, loaded);
    } else {
        loaded.solution.bits = io::arranged_bits(text, io::stated_bits(text, stated, problem),
                                                 stated.labels, problem, declared);
    }
    return loaded;
}

LoadedSolution load_solution(const std::string& path, const Problem& problem, IndexRange declared) {
    const bool is_bits = !path.empty() && path.find_first_not_of("01") == io::nowhere;
    if (is_bits && ::access(path.c_str(), F_OK) != 0)
        return parse_solution(io::shown(path), path, problem, declared);
    io::InputFile file = io::load_input_file(path, {});
    io::unwrap(file);
    return parse_solution(file.name, file.bytes, problem, declared);
}

}  // namespace qals
