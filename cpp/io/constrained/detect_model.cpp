// Tells LP, MPS and OPB from each other and from everything else, by their first words.
#include "io/constrained/detect_model.hpp"

#include "io/constrained/lp_sections.hpp"
#include "io/constrained/mps_lines.hpp"
#include "io/constrained/opb_header.hpp"
#include "io/formats/shapes.hpp"
#include "io/text/strings.hpp"

namespace qals::io {
namespace {

bool looks_like_lp(const Text& text) {
    Scanner in(text.body(), lp_dialect);
    const auto section = take_lp_keyword(in);
    if (!section || section > LpSection::rows) return false;
    // A table may have a title such as "Max cut".
    if (text.has_extension(".lp") || (in.starts_line() && !in.take_label().empty())) return true;
    while (!in.at_end()) {
        const bool starts_line = in.starts_line();
        const auto next = is_letter(in.peek()) ? take_lp_keyword(in) : std::nullopt;
        if (next == LpSection::rows || (next && starts_line)) return true;
        if (!next) in.skip_token();
    }
    return false;
}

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

/// Whether the first statement is an objective or a row that ends in a semicolon.
bool starts_with_statement(const Text& text) {
    Scanner in(text.body(), opb_dialect);
    const std::string_view label = in.take_label();
    if (!label.empty() && !is_one_of(label, {"min", "max", "soft"})) return false;
    bool has_variable = false;
    while (!in.at_relation() && in.peek() != ';' && !in.take("!")) {
        in.take_signs();
        const bool has_number = !in.take_number().empty();
        in.take("*");
        in.take("~");
        const bool has_name = !in.take_name().empty();
        if (!has_name) return has_number && !label.empty() && in.peek() == ';';
        if (!has_number && !has_variable && label.empty()) return false;
        has_variable = true;
    }
    if (!label.empty()) return in.peek() == ';';
    in.take_relation();
    in.take_signs();
    return has_variable && !in.take_number().empty() && in.peek() == ';';
}

/// Whether a statement starts as only lp_solve's do: with a comment, a name or a declaration.
bool has_lp_solve_statement(std::string_view body) {
    for (Scanner in(body, opb_dialect); !in.at_end();) {
        if (!in.take(";")) {
            in.skip_token();
            continue;
        }
        const std::string_view label = Scanner(in).take_label();
        if (in.peek() == '/' || (!label.empty() && !is_one_of(label, {"min", "max"})) ||
            is_one_of(in.take_name(), {"int", "bin", "free", "sec", "sin"}))
            return true;
    }
    return false;
}

}  // namespace

void refuse_lp_solve(const Text& text) {
    const std::string_view start = trimmed(text.body());
    const bool commented = start.starts_with("/*") || start.starts_with("//");
    const bool has_objective =
        commented && contains(start, ";") &&
        contains_any(lowered(start.substr(0, 1 << 16)), {"min:", "max:", "mise:", "mize:"});
    const bool named_or_declared =
        starts_with_statement(text) && (text.has_extension(".lp") || has_lp_solve_statement(start));
    if (!has_objective && !named_or_declared) return;
    text.fail(0,
              "this is lp_solve's own dialect of LP, and qals reads CPLEX's. Convert it with "
              "lp_solve -parse FILE -wfmps model.mps, or pass --format opb if it is OPB.");
}

Guess detect_model(const Text& text) {
    if (opb_header_count(text.body(), "#variable=") > 0) return {{"opb"}};
    if (looks_like_qplib(text)) return {{"qplib"}};
    if (looks_like_mps(text)) return {{"mps"}};
    if (!text.has_extension(".opb") && !text.has_extension(".wbo")) refuse_lp_solve(text);
    if (starts_with_statement(text)) return {{"opb"}};
    if (looks_like_lp(text)) return {{"lp"}};
    return std::nullopt;
}

}  // namespace qals::io
