// Numbers to partition: by line, by comma, or in one column of a table.
#include "io/formats/number_cells.hpp"

namespace qals::io {
namespace {

std::size_t requested_column(const Sheet& sheet, const std::string& request) {
    if (const auto named = sheet.column({lowered(request)})) return *named;
    const auto position = short_integer(request);
    if (position && *position >= 1 &&
        static_cast<std::size_t>(*position) <= sheet.cells(0).size()) {
        return static_cast<std::size_t>(*position - 1);
    }
    std::string names;
    for (std::size_t k = 0; k < std::min<std::size_t>(sheet.header().size(), 12); ++k)
        names += shown(sheet.header()[k]) + ", ";
    sheet.text().fail(sheet.line(0), "there is no --column " + shown(request) + ". Give " + names +
                                         (names.empty() ? "" : "or ") + "a position from 1 to " +
                                         std::to_string(sheet.cells(0).size()) + ".");
}

/// One column with decimal commas or grouped thousands falls apart at its commas or spaces.
void refuse_split_numbers(const Sheet& sheet) {
    const char delimiter = sheet.text().delimiter();
    if (sheet.rows() < 2 || sheet.header().size() > 1 || (delimiter != ',' && delimiter != ' '))
        return;
    std::optional<NumberCell> first_split;
    for (std::size_t row = 0; row < sheet.rows(); ++row) {
        const Cells cells = sheet.cells(row);
        if (cells.empty() || cells.size() > 4) return;
        const std::string_view whole(cells[0].data(), cells.back().data() + cells.back().size());
        if (!is_number(whole)) return;
        if (cells.size() > 1 && !first_split) first_split = {whole, sheet.line(row)};
    }
    if (!first_split) return;
    sheet.text().fail(
        first_split->line,
        shown(first_split->word) + " may be one number or several. " +
            (delimiter == ','
                 ? "Pass --decimal comma for decimal commas or --decimal point for a list, or "
                   "remove any thousands separators."
                 : "Pass --decimal point for a list, or remove the spaces between thousands."));
}

/// The column that holds the numbers, or nothing if every cell holds one.
std::optional<std::size_t> find_number_column(const Sheet& sheet) {
    const Cells sample = sheet.cells(sheet.rows() / 2);
    const std::size_t width =
        std::max(sample.size(), sheet.text().delimiter() == ' ' ? 0 : sheet.header().size());
    if (width <= 1 && sheet.cells(0).size() <= 1) return std::nullopt;
    std::vector<std::size_t> candidates;
    std::size_t names = 0;
    for (std::size_t k = 0; k < sample.size(); ++k) {
        if (is_numeric(sample[k])) candidates.push_back(k);
        if (!is_numeric(sample[k]) &&
            !is_numeric(sheet.cells(0).size() > k ? sheet.cells(0)[k] : ""))
            ++names;
    }
    const bool is_table = sheet.rows() > 1 && (names > 0 || sheet.header().size() == width);
    if (candidates.size() > 1 && (is_table || (width == 2 && sheet.rows() > 2))) {
        const auto index =
            std::ranges::find_if(candidates, [&](std::size_t k) { return sheet.is_index(k); });
        if (index != candidates.end()) {
            candidates.erase(index);
            if (candidates.size() == 1) return candidates[0];
        }
    }
    if (!is_table) return std::nullopt;
    if (candidates.empty()) {  // then the refusal is to name a spoilt number, and no item
        const auto spoilt = std::ranges::find_if(sample, is_mistyped_number);
        if (spoilt == sample.end()) return std::nullopt;
        return static_cast<std::size_t>(spoilt - sample.begin());
    }
    if (candidates.size() == 1) return candidates[0];
    sheet.text().fail(sheet.line(0),
                      "several columns hold numbers. Say which to partition with --column NAME or "
                      "--column POSITION.");
}

std::vector<NumberCell> number_cells(const Sheet& sheet, std::optional<std::size_t> column) {
    const std::size_t width = std::max(sheet.header().size(), sheet.cells(sheet.rows() / 2).size());
    std::vector<NumberCell> found;
    for (std::size_t row = 0; row < sheet.rows(); ++row) {
        const Cells cells = sheet.cells(row);
        refuse_total_row(sheet, row, cells);
        if (!column) {
            for (const std::string_view cell : cells) found.push_back({cell, sheet.line(row)});
            continue;
        }
        const bool shifted = sheet.text().delimiter() == ' ' ? cells.size() != sheet.cells(0).size()
                                                             : cells.size() > width;
        if (shifted) {
            sheet.text().fail(sheet.line(row), "this row has " + counted(cells.size(), "cell") +
                                                   ", unlike the others. Put quotes around a name "
                                                   "or number that holds the delimiter.");
        }
        found.push_back({*column < cells.size() ? cells[*column] : "", sheet.line(row)});
    }
    return found;
}

/// A last row that lacks the others' name, and holds their sum or their mean, is no item.
void refuse_unnamed_total(const Sheet& sheet, const Partition& partition) {
    const std::size_t others = sheet.rows() - 1;
    const auto filled = [&](std::size_t row) {
        return std::ranges::count_if(sheet.cells(row), [](auto cell) { return !cell.empty(); });
    };
    if (others < 2 || filled(others) >= std::min(filled(0), filled(others - 1))) return;
    const std::int64_t last = partition.numbers.back();
    const std::int64_t sum = partition.total() - last;
    const auto count = static_cast<std::int64_t>(others);
    if (last != sum && last != (sum + count / 2) / count) return;
    sheet.text().fail(sheet.line(others),
                      "this looks like a row of totals or averages. Delete it, or give it a name.");
}

bool is_year(std::string_view cell) {
    const std::int64_t value = short_integer(cell).value_or(0);
    return value > 1950 && value < 2050 && value != 2000;
}

/// A first row such as "item,2024" names the columns, though it looks like an item.
void settle_numeric_header(Sheet& sheet, const ReadSettings& settings) {
    const Cells first = sheet.cells(0);
    if (!sheet.header().empty() || sheet.rows() < 2 || first.size() < 2 || is_numeric(first[0]))
        return;
    const auto year = std::ranges::find_if(first, is_year);
    const bool is_heading = is_one_of(first[0], {"item", "items", "name", "id", "label", "product",
                                                 "category", "region", "country", "city", "task"});
    if (year != first.end() && (is_heading || std::ranges::count(first, settings.column) > 0))
        return sheet.take_header();
    const bool is_lone_year = year != first.end() && std::ranges::none_of(sheet.cells(1), is_year);
    if (!settings.format.empty() || !(is_lone_year || is_heading)) return;
    sheet.text().fail(sheet.line(0),
                      "this row may name the columns, or be an item. Delete it if it names them, "
                      "or else pass --format numbers.");
}

ParsedProblem read_bare_numbers(const Text& text, const ReadSettings& settings,
                                const BareNumbers& bare) {
    Sheet sheet(text);
    if (sheet.rows() == 0) text.fail(0, "it holds no numbers. Check the step that wrote it.");
    settle_numeric_header(sheet, settings);
    if (!settings.decimal_mark && settings.column.empty() && !text.was_bracketed())
        refuse_split_numbers(sheet);
    const auto column = settings.column.empty() ? find_number_column(sheet)
                                                : requested_column(sheet, settings.column);
    std::vector<NumberCell> cells = number_cells(sheet, column);

    // 4 5 6 7 8 is a fair list, so a leading count is certain only where the layout sets it apart.
    const bool may_be_count = !column && cells.size() > 2 && sheet.cells(0).size() == 1 &&
                              cells[0].word == std::to_string(cells.size() - 1);
    const bool is_count =
        may_be_count && (settings.format == "counted-numbers" || sheet.cells(1).size() > 1);
    if (settings.format == "counted-numbers" && !is_count) {
        text.fail(sheet.line(0),
                  "this line does not hold the count of the numbers after it. Correct it, or use "
                  "--format numbers.");
    }
    if (may_be_count && !is_count && settings.format.empty() && !settings.kind) {
        text.fail(sheet.line(0),
                  "this may be one of the numbers, or their count. Pass --format numbers or "
                  "--format counted-numbers.");
    }
    if (column && settings.column.empty()) sheet.check_header(*column);
    if (is_count) cells.erase(cells.begin());

    Cells units = column ? units_beside(sheet, *column) : Cells{};
    if (bare.had_units()) {
        units.clear();
        for (const NumberCell& cell : cells) units.push_back(bare.unit_of(text, cell.word));
    }
    require_one_unit(text, cells, units);

    ParsedProblem reading = exact_partition(text, cells);
    if (column) refuse_unnamed_total(sheet, std::get<Partition>(reading.data));
    if (column) reading.remarks.push_back("from column " + std::to_string(*column + 1));
    if (!units.empty() && !units[0].empty()) reading.remarks.push_back("in " + shown(units[0]));
    if (may_be_count)
        reading.remarks.emplace_back(is_count ? "the first line is their count"
                                              : "the first is one of them");
    sheet.remark_on_heading(reading.remarks);
    return reading;
}

}  // namespace

Claim sniff_numbers(const Clues& clues) {
    if (clues.kind == Kind::npp || (!clues.kind && !clues.settings.column.empty()))
        return {Grounds::flag};
    const double n = clues.lone_count();
    if (n > 1 && clues.words_after_first() == n) return {Grounds::counts};
    if (!clues.sheet || clues.kind) return {};
    const Sheet& sheet = *clues.sheet;
    const std::size_t width = clues.row.size();
    // A lone negative number is left to be a matrix.
    if (sheet.rows() == 1 && (!clues.named || width > 3))
        return claim_if(width > 1 || !clues.row[0].starts_with('-'), Grounds::narrow);
    if (sheet.rows() == 2 && width == 1 && sheet.cells(0).size() == 1) return {Grounds::narrow};
    if (clues.numbers <= 1 || (width == 2 && sheet.header().size() == 2 && sheet.is_index(0)))
        return {Grounds::row_width};
    if (width != 2) return {};
    return {Grounds::row_width,
            "two columns may be numbers, cities or edges. Pass --problem npp, --problem tsp or "
            "--problem maxcut.",
            sheet.line(0)};
}

ParsedProblem read_numbers(const Text& text, const ReadSettings& settings) {
    const BareNumbers bare(text, !settings.column.empty());
    if (!bare.had_units()) return read_bare_numbers(text, settings, bare);
    return read_bare_numbers(Text(text.name(), bare.body(), settings.decimal_mark), settings, bare);
}

}  // namespace qals::io
