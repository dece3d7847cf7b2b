// A table of roads: two cities and a length on each row.
#include <map>

#include "io/formats/entries.hpp"

namespace qals::io {
namespace {

struct RoadColumns {
    std::size_t from = 0;
    std::size_t to = 1;
    std::size_t length = 2;
};

std::optional<RoadColumns> named_road_columns(const Sheet& sheet) {
    const auto either = [&](Names usual, Names others) {
        const auto column = sheet.column(usual);
        return column ? column : sheet.column(others);
    };
    const auto from = either(first_end_names, {"origin", "start", "city1", "city_a", "from_city",
                                               "von", "de", "da", "van", "origen", "origine"});
    const auto to = either(second_end_names, {"destination", "dest", "end", "city2", "city_b",
                                              "to_city", "nach", "à", "a", "naar", "destino"});
    if (!from || !to) return std::nullopt;
    auto length = either({"distance", "dist", "length", "km", "miles", "distance_km", "entfernung",
                          "distanz", "distancia", "distanza", "afstand"},
                         weight_names);
    if (!length) length = sheet.column(cost_names);
    if (length) return RoadColumns{*from, *to, *length};
    if (sheet.header().size() != 3 || sheet.column_under(0) != 0) return std::nullopt;
    return RoadColumns{*from, *to, 3 - *from - *to};
}

/// 1 if the first row holds counts, "cities roads" or either alone, and otherwise 0.
std::size_t first_road_row(const Sheet& sheet) {
    const Cells row = sheet.cells(0);
    const bool counts = sheet.rows() > 1 && !row.empty() && sheet.width(0) < 3 &&
                        std::ranges::all_of(row, all_digits);
    return counts ? 1 : 0;
}

void check_road_counts(const Sheet& sheet, std::size_t cities) {
    const Cells counts = sheet.cells(0);
    const bool right_cities = counts.front() == std::to_string(cities);
    const bool right_roads = counts.back() == std::to_string(sheet.rows() - 1);
    if (counts.size() == 2 ? right_cities && right_roads : right_cities || right_roads) return;
    sheet.text().fail(sheet.line(0), "these are not the counts of the " +
                                         counted(cities, "city", "cities") + " and " +
                                         counted(sheet.rows() - 1, "road") +
                                         " that follow. Complete the list, or delete this line.");
}

}  // namespace

Claim sniff_roads(const Clues& clues) {
    if (!clues.sheet || clues.kind != Kind::tsp) return {};
    const Sheet& sheet = *clues.sheet;
    // The letters i, j and w may also label a matrix.
    const bool lettered = sheet.header().size() > 3 && sheet.column({"i", "u"});
    if (named_road_columns(sheet) && !(lettered && has_matrix_shape(sheet)))
        return {Grounds::counts};
    if (has_coordinate_columns(sheet)) return {};
    const std::size_t first = first_road_row(sheet);
    std::map<std::string_view, std::size_t> degrees;
    Cells starts;
    bool named = true;
    bool loops = false;
    for (std::size_t row = first; row < sheet.rows(); ++row) {
        const Cells cells = sheet.cells(row);
        if (cells.size() < 2 || cells.size() > 3 || sheet.width(row) < 3) return {};
        named = named && !is_numeric(cells[0]) && !is_numeric(cells[1]) && !is_no_road(cells[1]);
        if (!named && !(all_digits(cells[0]) && all_digits(cells[1]))) return {};
        loops = loops || cells[0] == cells[1];
        ++degrees[starts.emplace_back(cells[0])];
        ++degrees[cells[1]];
    }
    const std::size_t roads = sheet.rows() - first;
    if (named || (first == 1 && sheet.cells(0).size() == 2)) return {Grounds::counts};
    // Numbered cities "id x y", or a matrix of three, can be roads only by forming one ring.
    if (roads > 3 && !counts_up(starts))
        return claim_if(degrees.size() <= roads + 1, Grounds::counts);
    const bool ring = std::ranges::all_of(degrees, [](auto city) { return city.second == 2; });
    const bool hollow = roads == 3 && sheet.cells(first + 1)[1] == starts[0];
    if (!ring || roads < 3 || loops || hollow) return {};
    return {Grounds::counts,
            "its rows may be roads 'from to length' or numbered cities. Pass --format roads, "
            "--format cities or --format matrix."};
}

ParsedProblem read_roads(const Text& text, const ReadSettings& /*settings*/) {
    const Sheet sheet(text);
    if (sheet.rows() == 0) text.fail(0, "it holds no roads 'from to length'. Check --format.");
    const auto named = named_road_columns(sheet);
    const auto [from, to, length] = named.value_or(RoadColumns{});
    if (named && sheet.column_under(0) == 0 && is_key_name(sheet.header()[length]))
        text.fail(0, "no column holds the roads' lengths. Add one named 'distance'.");
    const std::size_t last = std::max({from, to, length});
    const std::size_t first = first_road_row(sheet);
    LabelledEntries roads;
    for (std::size_t row = first; row < sheet.rows(); ++row) {
        Cells cells = sheet.cells(row);
        const bool fits = cells.size() <= std::max(last + 1, named ? sheet.header().size() : 0);
        cells.resize(last + 1);
        if (!fits || sheet.width(row) <= last || cells[from].empty() || cells[to].empty()) {
            text.fail(sheet.line(row),
                      "expected two cities and a length. Correct the line, and put quotes around "
                      "a name that holds the delimiter.");
        }
        roads.add(label_of(cells[from]), label_of(cells[to]),
                  text.distance(cells[length], sheet.line(row)));
    }
    ParsedProblem reading = std::move(roads).assemble(text.name(), Quadratic::Form::cut);
    if (first == 1) check_road_counts(sheet, reading.labels.size());
    reading.format = "list of roads";
    reading.remarks.clear();
    sheet.check_header(length);
    sheet.remark_on_heading(reading.remarks);
    return reading;
}

}  // namespace qals::io
