#include "io/detect.hpp"

#include "io/constrained/detect_model.hpp"
#include "io/detect_table.hpp"
#include "io/formats/shapes.hpp"
#include "io/statements.hpp"
#include "io/text/lines.hpp"
#include "io/text/number.hpp"
#include "io/text/strings.hpp"

namespace qals::io {
namespace {

/// Their rows of numbers would be refused for the wrong reason, or misread.
void refuse_other_graph_formats(const Text& text) {
    Lines lines(text);
    if (!lines.next()) return;
    const auto refuse = [&](const std::string& format) {
        lines.fail(
            "this is " + format +
            ", which qals does not read. Save a graph as GraphML, GML or lines 'u v weight'.");
    };
    if (is_one_of(lines[0], {"*vertices", "*network"})) refuse("Pajek's format");
    if (is_one_of(lines[0], {"<?xml", "<gexf"})) refuse("XML other than GraphML");
    if (is_one_of(lines[0], {"graph", "digraph", "strict"}) && contains(lines.content(), "{") &&
        trimmed(text.body()).ends_with('}'))
        refuse("Graphviz's DOT");
}

/// The formats that announce themselves above their first numbers.
Guess by_keywords(const Text& text) {
    if (is_printed_model(text)) return {{"dict"}};
    if (text.is_json_object())
        return {{contains(text.body(), "\"variable_ids\"") ? "bqpjson" : "dimod-json"}};
    for (const std::string_view stated : text.directives("format")) return {{lowered(stated)}};
    if (contains(lowered(text.body().substr(0, 4096)), "%matrixmarket")) return {{"mtx"}};
    refuse_other_graph_formats(text);
    if (auto found = detect_model(text)) return found;
    std::string_view previous;
    Lines lines(text);
    for (int numeric = 0; numeric < 3 && lines.next(); previous = lines[0]) {
        const std::string_view key = lines[0].substr(0, lines[0].find(':'));
        if (is_one_of(key, {"p"}) && is_one_of(lines[1], {"qubo"})) return {{"qbsolv"}};
        if (is_one_of(key, {"p"}) && is_one_of(lines[1], {"edge", "edges", "col"}))
            return {{"dimacs"}};
        if (is_one_of(key, {"p"}) && is_one_of(lines[1], {"cnf", "wcnf"})) {
            lines.fail(
                "this is a satisfiability problem, which qals does not read. Write its clauses as "
                "a QUBO first.");
        }
        if (is_one_of(key, {"p"}) && is_one_of(lines[1], {"sp"}) && lines.size() == 4) {
            lines.fail(
                "this is DIMACS's format for shortest paths, which qals does not read. Keep just "
                "the 'from to length' of each arc, under a comment '# directed'.");
        }
        if (is_one_of(key, {"edge_weight_type", "node_coord_section", "edge_weight_section",
                            "tour_section", "edge_data_section"})) {
            return {{"tsplib"}};
        }
        if (is_one_of(key, {"minimize", "maximize", "minimise", "maximise"}) &&
            previous.size() == 3 && lines.size() == 1) {
            return {{"qplib"}};
        }
        if (is_numeric(key)) ++numeric;
    }
    return std::nullopt;
}

/// The formats that their comments give away, if the numbers have the right shape.
Guess by_comments(const Text& text, const Opening& opening) {
    if (opening.width(0) == 2 &&
        (text.has_extension(".qs") ||
         contains_any(lowered(text.heading()), {"objectiveoffset", "vars non-zeros"}))) {
        return {{"qs"}};
    }
    const bool has_vartype =
        contains_any(lowered(text.body().substr(0, 4096)), {"vartype=", "vartype:"});
    if (has_vartype && (opening.rows() == 0 || (opening.width(0) == 3 && opening.width(1) <= 3)))
        return {{"coo"}};
    if (opening.width(0) > 2 && opening.width(0) < 6 && names_couplings(text)) return {{"coo"}};
    return std::nullopt;
}

/// A ring's lines of two neighbours are also a list of edges. A file that is named as METIS's and
/// has uneven lines is damaged, and its reader says how.
Guess as_metis(const Text& text, const Opening& opening) {
    if (opening.width(0) < 2 || opening.width(0) > 4 || !opening.starts_with_indices(0))
        return std::nullopt;
    const bool named = text.has_extension(".graph") || text.has_extension(".metis");
    bool even = true;
    for (std::size_t row = 2; row < opening.rows(); ++row)
        even = even && opening.width(row) == opening.width(1);
    if (named && !even) return {{"metis"}};
    if (!is_metis_graph(text)) return std::nullopt;
    if (named || opening.width(0) > 2 || opening.at(0, 1) != opening.lines_after_first() || !even ||
        opening.at(0, 0) < 4)
        return {{"metis"}};
    return {{"metis",
             "the lines were read as METIS's lists of neighbours. If they are edges, use --format "
             "gset."}};
}

/// A first line of one count: OR-Library's problems, a QAP's facilities or a matrix's rows.
Guess after_one_count(const Opening& opening, const ReadSettings& settings) {
    const double n = opening.at(0, 0);
    if (opening.width(0) != 1 || n < 1 || opening.width(1) < 2) return std::nullopt;
    const bool has_entries = opening.width(2) == 3 && opening.width(3) <= 3;
    if (opening.width(1) == 2 && opening.starts_with_indices(1) &&
        (has_entries || (opening.at(1, 1) == 0 && n == 1))) {
        return {{"orlib"}};
    }
    const double words = opening.words_after_first();
    const bool spins = settings.spin || says_spins(stated_variables(opening.start().text()));
    bool may_be_entries = true;
    for (std::size_t row = 1; row < opening.rows(); ++row)
        may_be_entries =
            may_be_entries && opening.width(row) == 3 && opening.starts_with_indices(row);
    if (words == 2 * n * n && !spins) return {{"qaplib"}};
    if (words == n * n && opening.lines_after_first() == n) {
        if (!settings.kind && opening.start().text().has_extension(".dat")) return {{"qaplib"}};
        if (!spins || !may_be_entries) return {{"matrix"}};
        return {{"matrix",
                 "this was read as a matrix under its size. If its lines are entries 'i j w', "
                 "delete the size and pass --format coo."}};
    }
    if (words == n) return {{"numbers"}};
    if (words == 2 * n && opening.width(1) == 2 && opening.lines_after_first() == n)
        return {{"cities"}};
    const bool is_triangle = opening.width(1) == 2 && opening.width(2) != 2;
    if (is_triangle) return std::nullopt;
    if (may_be_entries && (n != 3 || settings.kind || spins)) {
        opening.start().fail(
            "one count stands above lines 'i j w'. Delete it, and they are read as a COO list.");
    }
    return {{"qaplib"}};
}

/// A first line of two counts: an edge list's header, or the size of a matrix or a QAP.
Guess after_two_counts(const Opening& opening, const ReadSettings& settings) {
    if (opening.width(0) != 2 || !opening.starts_with_indices(0)) return std::nullopt;
    const double n = opening.at(0, 0);
    const double m = opening.at(0, 1);
    if (opening.rows() == 1) {
        if (m == 0 || settings.kind) return {{"edges"}};
        opening.start().fail("the file ends here, but as a header this promises " + number_text(m) +
                             " entries. Download it again, or pass --problem npp if these are "
                             "numbers to partition.");
    }
    if (opening.width(1) == 3 && opening.starts_with_indices(1) && n > 0) return {{"edges"}};
    if (opening.width(1) == 2 && (opening.rows() > 2 || settings.kind == Kind::maxcut)) {
        bool fits = true;
        for (std::size_t row = 1; row < opening.rows(); ++row) {
            fits = fits && opening.starts_with_indices(row) &&
                   std::max(opening.at(row, 0), opening.at(row, 1)) <= n;
        }
        const double lines = opening.lines_after_first();
        if (fits && (m == lines || (m > lines && settings.kind == Kind::maxcut)))
            return {{"edges"}};
    }
    if (opening.width(1) == 3 && m == opening.lines_after_first()) return {{"edges"}};
    return std::nullopt;
}

/// QAPLIB's size with a known optimum after it, or QAPLIB's solution.
Guess after_size_and_cost(const Opening& opening) {
    const double n = opening.at(0, 0);
    if (opening.width(0) > 3 || n < 4 || opening.width(1) <= 3) return std::nullopt;
    const double words = opening.words_after_first();
    if (words == 2 * n * n || (words == n && opening.width(0) == 2)) return {{"qaplib"}};
    return std::nullopt;
}

/// Edges with NetworkX's attributes, or with --problem maxcut edges between named vertices.
bool is_list_of_pairs(const Text& text, const ReadSettings& settings) {
    Lines lines(text);
    if (!lines.next()) return false;
    if (lines[2].starts_with('{') && trimmed(lines.content()).ends_with('}')) return true;
    if (settings.kind != Kind::maxcut) return false;
    const auto is_named_pair = [&] {
        const Cells cells = split_row(text, lines.number(), lines.content());
        return cells.size() == 2 && !is_numeric(cells[0]) && !is_numeric(cells[1]);
    };
    if (!is_named_pair()) return false;
    return !lines.next() || (is_named_pair() && (!lines.next() || is_named_pair()));
}

/// Saves building a sheet of a file that may have millions of lines.
bool is_plainly_coo(const Text& text, const Opening& opening) {
    Lines first(text);
    if (!first.next() || first.number() != opening.start().number() || opening.rows() < 5)
        return false;
    for (std::size_t row = 0; row < opening.rows(); ++row) {
        if (opening.width(row) != 3 || !opening.starts_with_indices(row)) return false;
    }
    return true;
}

}  // namespace

Detection detect_format(const Text& text, const ReadSettings& settings) {
    if (may_be_polynomial(settings.kind) && is_term_list(text)) return {"terms"};
    if (auto found = by_keywords(text)) return *found;
    if (settings.kind == Kind::constrained) return {"terms"};
    if (settings.kind == Kind::npp || (!settings.kind && !settings.column.empty()))
        return {"numbers"};
    if (settings.kind == Kind::qap) return {"qaplib"};
    if (is_list_of_pairs(text, settings)) return {"pairs"};
    const Opening opening(text);
    if (auto found = as_metis(text, opening)) return *found;
    if (settings.kind != Kind::tsp) {
        if (auto found = by_comments(text, opening)) return *found;
        if (is_plainly_coo(text, opening)) return {"coo"};
        if (auto found = after_one_count(opening, settings)) return *found;
        if (auto found = after_two_counts(opening, settings)) return *found;
        if (auto found = after_size_and_cost(opening)) return *found;
    }
    return detect_table(text, opening, settings.kind);
}

}  // namespace qals::io
