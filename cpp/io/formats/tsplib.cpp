// G. Reinelt, "TSPLIB 95".

#include "io/formats/readers.hpp"
#include "io/limits.hpp"

namespace qals::io {
namespace {

struct WeightType {
    std::string_view name;
    std::optional<Metric> metric;
    std::size_t coordinates;
};

constexpr std::array<WeightType, 10> weight_types{{
    {"EUC_2D", Metric::euclidean, 2},
    {"EUC_3D", Metric::euclidean, 3},
    {"MAX_2D", Metric::maximum, 2},
    {"MAX_3D", Metric::maximum, 3},
    {"MAN_2D", Metric::manhattan, 2},
    {"MAN_3D", Metric::manhattan, 3},
    {"CEIL_2D", Metric::ceiling, 2},
    {"GEO", Metric::geographic, 2},
    {"ATT", Metric::att, 2},
    {"EXPLICIT", std::nullopt, 0},
}};

/// Which cells of each row are listed. A triangle by columns is the other triangle by rows.
struct WeightLayout {
    std::string_view name;
    bool lower;
    bool diagonal;
    bool upper;
};

constexpr std::array<WeightLayout, 9> weight_layouts{{
    {"FULL_MATRIX", true, true, true},
    {"UPPER_ROW", false, false, true},
    {"LOWER_ROW", true, false, false},
    {"UPPER_DIAG_ROW", false, true, true},
    {"LOWER_DIAG_ROW", true, true, false},
    {"UPPER_COL", true, false, false},
    {"LOWER_COL", false, false, true},
    {"UPPER_DIAG_COL", true, true, false},
    {"LOWER_DIAG_COL", false, true, true},
}};

class TsplibReader {
public:
    explicit TsplibReader(const Text& text) : lines_(text) {}

    ParsedProblem read() {
        while (lines_.next() && take_statement()) {
        }
        if (type_ == nullptr) fail_missing("EDGE_WEIGHT_TYPE");
        const std::string name(type_->name);
        Coordinates cities{std::move(positions_), type_->metric.value_or(Metric::straight)};
        auto points = display_.empty() ? cities.on_map() : Coordinates{display_}.on_map();
        if (!type_->metric) {
            if (!weights_) fail_missing("EDGE_WEIGHT_SECTION");
            return {"TSPLIB " + name + " " + std::string(layout_->name),
                    Tsp{std::move(*weights_), std::move(points)}};
        }
        if (cities.positions.empty()) fail_missing("NODE_COORD_SECTION");
        if (coordinates_ != type_->coordinates) {
            lines_.text().fail(0, name + " needs " + std::to_string(type_->coordinates) +
                                      " coordinates a city, but they have " +
                                      std::to_string(coordinates_) + ".");
        }
        return {"TSPLIB " + name, Tsp{Distances(std::move(cities)), std::move(points)}};
    }

private:
    /// False at EOF. Keys that do not bear on the distances, and titles, are passed over.
    bool take_statement() {
        constexpr std::string_view punctuation = " \t\r:=,;\"";
        const std::string_view line = trimmed(lines_.content(), punctuation);
        const std::size_t key_end = std::min(line.find_first_of(punctuation), line.size());
        const std::string key = lowered(line.substr(0, key_end));
        std::string_view value = trimmed(line.substr(key_end), punctuation);
        value = value.substr(0, value.find_first_of(punctuation));

        if (key == "type") {
            check_type(value);
        } else if (key == "dimension") {
            take_dimension(value);
        } else if (key == "edge_weight_type") {
            type_ = &look_up(weight_types, value, "EDGE_WEIGHT_TYPE");
        } else if (key == "edge_weight_format" && !is_one_of(value, {"function"})) {
            layout_ = &look_up(weight_layouts, value, "EDGE_WEIGHT_FORMAT");
        } else if (key.ends_with("_section") || key == "fixed_edges") {
            take_section(key, value);
        } else if (is_numeric(key) && size_ > 0 && key != "-1") {
            lines_.fail(
                "these numbers belong to no section. Check DIMENSION and EDGE_WEIGHT_FORMAT.");
        }
        return key != "eof";
    }

    void check_type(std::string_view type) const {
        if (is_one_of(type, {"tour"})) {
            lines_.fail(
                "this is a tour, not a problem. Pass it with --initial, or to qals evaluate with "
                "--solution.");
        }
        if (!is_one_of(type, {"tsp", "atsp"}))
            lines_.fail("TYPE " + shown(type) + " is not supported. qals solves TSP and ATSP.");
    }

    void take_dimension(std::string_view value) {
        const double size = lines_.text().number(value, lines_.number());
        if (size < 1 || size > max_cities || size != std::trunc(size) || size_ != 0) {
            lines_.fail("DIMENSION " + shown(value) +
                        " must be given once, from 1 to the limit of " +
                        std::to_string(max_table_size) + " cities, or " +
                        std::to_string(max_cities) + " with coordinates.");
        }
        size_ = static_cast<std::size_t>(size);
    }

    template <class Options>
    const typename Options::value_type& look_up(const Options& options, std::string_view value,
                                                const std::string& key) const {
        std::string names;
        for (const auto& option : options) {
            if (lowered(option.name) == lowered(value)) return option;
            names.append(names.empty() ? "" : ", ").append(option.name);
        }
        lines_.fail(key + " " + shown(value) + " is not supported. The supported types are " +
                    names + ".");
    }

    void take_section(const std::string& key, std::string_view value) {
        if (size_ == 0) lines_.fail("DIMENSION must come before this section. Add it.");
        if (key == "edge_weight_section") {
            const auto words = lines_.words();
            read_weights(static_cast<std::size_t>(
                std::find_if(words.begin(), words.end(), is_numeric) - words.begin()));
        } else if (key == "node_coord_section") {
            positions_ = read_positions(coordinates_);
        } else if (key == "display_data_section") {
            std::size_t coordinates = 0;
            display_ = read_positions(coordinates);
        } else if (key.starts_with("fixed_edges")) {
            const std::size_t line = lines_.number();
            if (value == "-1" || (value.empty() && lines_.next() && lines_[0] == "-1")) return;
            lines_.text().fail(line,
                               "fixed edges are not supported. Delete FIXED_EDGES_SECTION to solve "
                               "the TSP without them.");
        } else {
            lines_.fail("the section " + shown(lines_[0]) +
                        " is not supported. qals solves TSP and ATSP on complete graphs.");
        }
    }

    std::vector<Position> read_positions(std::size_t& coordinates) {
        std::vector<Position> positions(size_);
        std::vector<bool> seen(size_);
        for (std::size_t k = 0; k < size_; ++k) {
            if (!lines_.next() || ends_section(lines_[0]))
                fail_short_section(counted(size_, "city", "cities"));
            if (k == 0) coordinates = lines_.size() == 4 ? 3 : 2;
            lines_.require_words(1 + coordinates, "a city's number and its coordinates");
            const std::size_t city = lines_.index(0, {1, size_}) - 1;
            if (seen[city])
                lines_.fail("city " + std::to_string(city + 1) +
                            " is listed twice. Renumber the cities.");
            seen[city] = true;
            for (std::size_t axis = 0; axis < coordinates; ++axis)
                positions[city][axis] = lines_.value(1 + axis);
        }
        return positions;
    }

    void read_weights(std::size_t skipped_words) {
        if (layout_ == nullptr)
            lines_.fail("EDGE_WEIGHT_FORMAT must come before this section. Add it.");
        if (size_ > max_table_size) {
            lines_.fail("a table of " + std::to_string(size_) + " cities is over the limit of " +
                        std::to_string(max_table_size) + ". Give their coordinates instead.");
        }
        const WeightLayout layout = *layout_;
        const bool full = layout.lower && layout.upper;
        const std::size_t count =
            size_ * (size_ - 1) / (full ? 1 : 2) + (layout.diagonal ? size_ : 0);
        const std::string promised = counted(count, "distance");
        if (count > lines_.bytes_left() + lines_.content().size()) fail_short_section(promised);

        Table table(size_);
        Words words(lines_, skipped_words);
        for (std::size_t i = 0; i < size_; ++i) {
            for (std::size_t j = layout.lower ? 0 : i; j < (layout.upper ? size_ : i + 1); ++j) {
                if (i == j && !layout.diagonal) continue;
                const std::string_view word = words.next();
                if (ends_section(word)) fail_short_section(promised);
                if (i == j && is_numeric(word)) continue;  // filler, often huge
                table(i, j) = lines_.text().distance(word, lines_.number());
                if (!full) table(j, i) = table(i, j);
            }
        }
        if (!words.at_line_end() && !is_one_of(words.next(), {"eof"})) lines_.fail_long(promised);
        weights_ = std::move(table);
    }

    static bool ends_section(std::string_view word) {
        return word.empty() || (is_letter(word[0]) &&
                                (is_one_of(word, {"eof"}) || contains(lowered(word), "_section")));
    }

    [[noreturn]] void fail_short_section(const std::string& promised) const {
        lines_.fail("the section ends short of the " + promised +
                    " that its header promises. Check DIMENSION, or download the file again.");
    }

    [[noreturn]] void fail_missing(const std::string& key) const {
        lines_.fail("the file ends here with no " + key + ". Add it, or download the file again.");
    }

    Lines lines_;
    std::size_t size_ = 0;
    std::size_t coordinates_ = 0;
    const WeightType* type_ = nullptr;
    const WeightLayout* layout_ = nullptr;
    std::optional<Table> weights_;
    std::vector<Position> positions_;
    std::vector<Position> display_;
};

}  // namespace

ParsedProblem read_tsplib(const Text& text, const ReadSettings& /*settings*/) {
    return TsplibReader(text).read();
}

Claim sniff_tsplib(const Clues& clues) {
    const auto line =
        clues.keyword_line({"edge_weight_type", "node_coord_section", "edge_weight_section",
                            "tour_section", "edge_data_section"});
    return claim_if(line.has_value(), Grounds::keyword);
}

}  // namespace qals::io
