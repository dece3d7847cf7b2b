// A table of cities: a name and coordinates on each row.
#include "io/formats/readers.hpp"
#include "io/limits.hpp"

namespace qals::io {
namespace {

struct CityColumns {
    std::vector<std::size_t> axes;  ///< latitude first on a globe
    bool on_globe = false;
    std::optional<std::size_t> name = {};
};

/// In lower case, Latin-1's and Cyrillic capitals too.
std::string folded(std::string_view name) {
    std::string text = lowered(name);
    for (std::size_t at = 0; at + 1 < text.size(); ++at) {
        const auto second = static_cast<unsigned char>(text[at + 1]);
        if ((text[at] == '\xC3' && second < 0x9F) ||
            (text[at] == '\xD0' && second >= 0x90 && second < 0xA0)) {
            text[at + 1] = static_cast<char>(second + 0x20);
        } else if (text[at] == '\xD0' && second >= 0xA0 && second < 0xB0) {
            text[at] = '\xD1';
            text[at + 1] = static_cast<char>(second - 0x20);
        }
    }
    return text;
}

/// The first column with one of `words` in its name, as in "geogr. Breite" or "gps_lat".
std::optional<std::size_t> column_mentioning(const Sheet& sheet, Names words) {
    for (std::size_t k = 0; k < sheet.header().size(); ++k) {
        if (mentions(folded(sheet.header()[k]), words)) return sheet.column_under(k);
    }
    return std::nullopt;
}

std::optional<CityColumns> globe_axes(const Sheet& sheet) {
    const auto latitude = column_mentioning(
        sheet, {"lat",        "latitude",     "latitud",   "latitudine", "breite", "breitengrad",
                "breedte",    "breedtegraad", "bredd",     "breddgrad",  "bredde", "breddegrad",
                "leveysaste", "szerokość",    "szerokosc", "šířka",      "Šířka",  "šírka",
                "Šírka",      "širina",       "Širina",    "szélesség",  "enlem",  "широта",
                "πλάτος",     "Πλάτος"});
    const auto longitude = column_mentioning(
        sheet, {"lon",        "lng",       "long",       "longitude",   "longitud", "longitudine",
                "länge",      "laenge",    "längengrad", "laengengrad", "lengte",   "lengtegraad",
                "längd",      "längdgrad", "længde",     "længdegrad",  "lengde",   "lengdegrad",
                "pituusaste", "długość",   "dlugosc",    "délka",       "dĺžka",    "dužina",
                "hosszúság",  "boylam",    "долгота",    "довгота",     "μήκος",    "Μήκος"});
    if (!latitude || !longitude || latitude == longitude) return std::nullopt;
    return CityColumns{{*latitude, *longitude}, true};
}

std::optional<CityColumns> named_axes(const Sheet& sheet) {
    const auto latitude = sheet.column({"lat", "latitude", "lat_deg", "latitude_deg"});
    const auto longitude =
        sheet.column({"lon", "lng", "long", "longitude", "lon_deg", "longitude_deg"});
    if (latitude && longitude) return CityColumns{{*latitude, *longitude}, true};
    const auto x = sheet.column({"x", "x_coord", "xcoord", "x coordinate", "easting"});
    const auto y = sheet.column({"y", "y_coord", "ycoord", "y coordinate", "northing"});
    if (!x || !y) return globe_axes(sheet);
    CityColumns columns{{*x, *y}};
    if (const auto z = sheet.column({"z", "z_coord", "zcoord", "z coordinate"}))
        columns.axes.push_back(*z);
    return columns;
}

/// Where blanks separate the columns, a leading name may be several words.
Cells city_cells(const Sheet& sheet, std::size_t row) {
    Cells cells = sheet.cells(row);
    while (sheet.text().delimiter() == ' ' && cells.size() > 3 && !is_numeric(cells[0]) &&
           !is_numeric(cells[1])) {
        cells[0] = {cells[0].data(), cells[1].data() + cells[1].size()};
        cells.erase(cells.begin() + 1);
    }
    return cells;
}

CityColumns find_city_columns(const Sheet& sheet) {
    const Cells sample = city_cells(sheet, sheet.rows() / 2);
    CityColumns columns = named_axes(sheet).value_or(CityColumns{});
    if (columns.axes.empty()) {
        for (std::size_t k = 0; k < sample.size(); ++k) {
            if (is_numeric(sample[k])) columns.axes.push_back(k);
        }
        if (columns.axes.size() == 3 && sheet.is_index(columns.axes[0]))
            columns.axes.erase(columns.axes.begin());
        if (columns.axes.size() != 2) {
            sheet.text().fail(sheet.line(sheet.rows() / 2),
                              "this is neither a square matrix of distances nor a city with two "
                              "coordinates. Add a first row that names the columns x and y, lat "
                              "and lon, or from, to and distance.");
        }
    }
    columns.name = sheet.column({"name", "city", "town", "place", "label"});
    for (std::size_t k = 0; k < sample.size() && !columns.name; ++k) {
        const bool is_axis = std::ranges::count(columns.axes, k) > 0;
        if (!is_axis && !sample[k].empty() && !is_numeric(sample[k])) columns.name = k;
    }
    if (!columns.name) columns.name = sheet.column({"id", "node"});
    return columns;
}

Position read_position(const Sheet& sheet, std::size_t row, const Cells& cells,
                       const CityColumns& columns) {
    Position position{};
    for (std::size_t axis = 0; axis < columns.axes.size(); ++axis) {
        position[axis] = sheet.text().number(cells[columns.axes[axis]], sheet.line(row));
    }
    if (columns.on_globe && (std::abs(position[0]) > 90 || std::abs(position[1]) > 360)) {
        sheet.text().fail(sheet.line(row),
                          "this is no latitude and longitude in degrees. Check the order of the "
                          "columns, or name them x and y.");
    }
    return position;
}

/// Places on the globe have names, or else lie close together and far from (0, 0). Made-up points
/// fill a square that has a corner there.
bool may_be_degrees(const Coordinates& cities, bool have_names) {
    const auto within = [&](double reach) {
        return std::ranges::all_of(cities.positions, [&](const Position& p) {
            return std::abs(p[0]) <= reach && std::abs(p[1]) <= reach;
        });
    };
    const auto has_fractions = [](const Position& p) { return !is_whole(p[0]) && !is_whole(p[1]); };
    const Position& first = cities.positions[0];
    const bool is_far = std::hypot(first[0], first[1]) > 1.5 * cities.diameter();
    return within(180) && !within(1) && (have_names || is_far) &&
           std::ranges::any_of(cities.positions, has_fractions);
}

}  // namespace

bool has_coordinate_columns(const Sheet& sheet) { return named_axes(sheet).has_value(); }

Claim sniff_cities(const Clues& clues) {
    const double n = clues.lone_count();
    if (n > 2 && clues.width(1) == 2 && clues.words_after_first() == 2 * n &&
        clues.lines_after_first() == n)
        return {Grounds::counts};
    const bool is_tour = clues.kind == Kind::tsp;
    if (!clues.sheet || (clues.kind && !is_tour)) return {};
    const Sheet& sheet = *clues.sheet;
    const bool heads_column = clues.named && sheet.column({lowered(clues.row[0])});
    if (const auto axes = named_axes(sheet)) {
        // The variables of a matrix may be called x and y too.
        const bool has_labels =
            heads_column || (!clues.named && !is_tour && !axes->on_globe && !sheet.column({"id"}));
        return claim_if(!has_labels || !has_matrix_shape(sheet), Grounds::columns);
    }
    if (is_tour && sheet.has_two_columns() && !(sheet.width(1) > 2 && has_matrix_shape(sheet)))
        return {Grounds::narrow};
    if (is_tour) return claim_if(clues.numbers <= 3 && !heads_column, Grounds::row_width);
    if (!clues.named || clues.numbers != 2)
        return claim_if(clues.row.size() == 3 && sheet.is_index(0), Grounds::row_width);
    return {Grounds::row_width,
            "its rows may be cities, or items with two numbers. Pass --problem tsp, or --column "
            "NAME to partition a column."};
}

ParsedProblem read_cities(const Text& text, const ReadSettings& settings) {
    Sheet sheet(text);
    sheet.drop_row_count();
    if (sheet.rows() == 0 || sheet.rows() > max_cities) {
        text.fail(0, "it lists " + counted(sheet.rows(), "city", "cities") +
                         ", and a TSP needs from 1 to the limit of " + std::to_string(max_cities) +
                         ".");
    }
    const CityColumns columns = find_city_columns(sheet);
    const std::size_t named = sheet.header().size();
    const std::size_t width = std::max(named, city_cells(sheet, 0).size() > named + 1 && named > 0
                                                  ? named
                                                  : city_cells(sheet, sheet.rows() / 2).size());
    std::vector<Position> positions;
    std::vector<Label> names;
    for (std::size_t row = 0; row < sheet.rows(); ++row) {
        Cells cells = city_cells(sheet, row);
        if (cells.size() > width) {
            text.fail(sheet.line(row),
                      "this row has " + counted(cells.size(), "cell") + ", but the table has " +
                          counted(width, "column") +
                          ". Put quotes around a name or number that holds a comma.");
        }
        if (row + 1 == sheet.rows()) refuse_total_row(sheet, row, cells);
        cells.resize(width + 1);
        positions.push_back(read_position(sheet, row, cells, columns));
        if (columns.name) names.push_back(label_of(cells[*columns.name]));
    }
    Coordinates cities{std::move(positions), Metric::hypotenuse};
    if (settings.format.empty() && !has_coordinate_columns(sheet) &&
        may_be_degrees(cities, columns.name || named > 0)) {
        text.fail(0,
                  "its coordinates may be degrees. If so, add a first row that names the columns, "
                  "with lat and lon among them. For points in a plane, pass --format cities.");
    }
    // The quicker formula squares the gaps, which must neither vanish nor overflow.
    const double span = cities.diameter();
    if (span > 1e-150 && span < 1e153) cities.metric = Metric::straight;
    if (columns.on_globe) cities.metric = Metric::great_circle;
    auto points = cities.on_map();
    ParsedProblem reading{"table of cities", Tsp{Distances(std::move(cities)), std::move(points)}};
    reading.labels = std::move(names);
    reading.remarks.emplace_back(columns.on_globe ? "great-circle distances in km"
                                                  : "straight-line distances, not rounded");
    sheet.remark_on_heading(reading.remarks);
    return reading;
}

}  // namespace qals::io
