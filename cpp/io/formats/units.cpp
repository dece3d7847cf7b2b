#include "io/formats/number_cells.hpp"

#include <array>
#include <set>

namespace qals::io {
namespace {

struct Quantity {
    std::string_view number;
    std::string_view unit;
};

std::optional<Quantity> quantity_in(std::string_view cell) {
    if (cell.empty() || is_numeric(cell)) return std::nullopt;
    for (const std::string_view sign : {"$", "€", "£", "¥"}) {
        if (cell.starts_with(sign) && is_number(trimmed(cell.substr(sign.size()))))
            return Quantity{trimmed(cell.substr(sign.size())), cell.substr(0, sign.size())};
    }
    const std::size_t end = std::min(cell.find_first_not_of("0123456789+-.,' "), cell.size());
    const Quantity quantity{trimmed(cell.substr(0, end)), cell.substr(end)};
    const bool is_unit = !quantity.unit.empty() && quantity.unit.size() <= 12 &&
                         std::ranges::none_of(quantity.unit, is_digit);
    return is_unit && is_number(quantity.number) ? std::optional(quantity) : std::nullopt;
}

/// The cells of the middle line and of the last, which stand for the data.
std::array<Cells, 2> sample_rows(const Text& text) {
    std::array<Cells, 2> rows;
    Lines lines(text);
    const std::size_t count = lines.lines_left();
    for (std::size_t k = 0; lines.next(); ++k) {
        if (k == count / 2 || k + 1 == count)
            rows[k + 1 == count ? 1 : 0] = split_row(text, lines.number(), lines.content());
    }
    return rows;
}

}  // namespace

BareNumbers::BareNumbers(const Text& text, bool column_is_picked) {
    const auto samples = sample_rows(text);
    std::map<std::size_t, std::vector<Quantity>> columns;
    for (const Cells& row : samples) {
        for (std::size_t k = 0; k < row.size(); ++k) {
            if (quantity_in(row[k])) columns.try_emplace(k);
        }
    }
    bool has_plain_column = false;
    for (std::size_t k = 1; k < samples[1].size(); ++k)
        has_plain_column = has_plain_column || (is_number(samples[1][k]) && !columns.contains(k));
    if (columns.empty() || text.was_bracketed()) return;
    for (Lines lines(text); lines.next();) {
        const Cells cells = split_row(text, lines.number(), lines.content());
        for (std::size_t k = 0; k < cells.size(); ++k) {
            const auto quantity = columns.contains(k) ? quantity_in(cells[k]) : std::nullopt;
            if (quantity) columns[k].push_back(*quantity);
        }
    }
    body_ = text.body();
    for (const auto& column : columns) {
        std::set<std::string_view> units;
        for (const Quantity& quantity : column.second) units.insert(quantity.unit);
        const bool uniform = units.size() == 1 && column.second.size() > 1;
        if (!uniform && has_plain_column && !column_is_picked) continue;
        for (const auto& [number, unit] : column.second) {
            std::fill_n(body_.begin() + (unit.data() - text.body().data()), unit.size(), ' ');
            units_[number.data() - text.body().data()] = unit;
        }
    }
}

std::string_view BareNumbers::unit_of(const Text& bare, std::string_view cell) const {
    const auto found = cell.empty() ? units_.end() : units_.find(cell.data() - bare.body().data());
    return found == units_.end() ? "" : found->second;
}

Cells units_beside(const Sheet& sheet, std::size_t column) {
    Cells units;
    for (std::size_t row = 0; row < sheet.rows(); ++row) {
        const Cells cells = sheet.cells(row);
        if (column + 1 >= cells.size() ||
            !is_one_of(cells[column + 1],
                       {"mg", "g",  "kg", "t", "oz", "lb", "lbs", "mm",  "cm",  "m",  "km",
                        "in", "ft", "ml", "l", "ms", "s",  "min", "h",   "kb",  "mb", "gb",
                        "tb", "kw", "mw", "$", "€",  "£",  "eur", "usd", "gbp", "chf"})) {
            return {};
        }
        units.push_back(cells[column + 1]);
    }
    return units;
}

void require_one_unit(const Text& text, const std::vector<NumberCell>& cells, const Cells& units) {
    const auto named = [](std::string_view unit) { return unit.empty() ? "none" : shown(unit); };
    for (std::size_t k = 1; k < units.size(); ++k) {
        if (lowered(units[k]) == lowered(units[0])) continue;
        // What is no number at all is refused as that, later.
        if (!is_number(cells[0].word) || !is_number(cells[k].word)) return;
        text.fail(cells[k].line, "the units are mixed: " + named(units[k]) + " here, but " +
                                     named(units[0]) + " on line " + std::to_string(cells[0].line) +
                                     ". Convert the numbers to one unit.");
    }
}

}  // namespace qals::io
