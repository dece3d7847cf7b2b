// Lines "i j w" with no header of counts: dimod's COO text, and edge lists as NetworkX writes them.
#include "io/formats/entries.hpp"
#include "io/formats/shapes.hpp"
#include "io/limits.hpp"
#include "io/text/number.hpp"
#include "io/text/sheet.hpp"
#include "io/text/strings.hpp"

namespace qals::io {
namespace {

using Form = Quadratic::Form;

/// Refuses what only looks like a list of entries.
void refuse_lookalikes(const Text& text, const Entries& entries) {
    if (entries.size() <= 3) return;
    Variable highest = 0;
    bool numbered = entries[0].first <= 1;
    for (std::size_t k = 1; k < entries.size(); ++k) {
        highest = std::max({highest, entries[k].first, entries[k].second});
        numbered = numbered && entries[k].first == entries[0].first + k;
    }
    const auto [n, second, third] = entries[0];
    const auto rest = static_cast<double>(entries.size() - 1);
    if (n >= highest && (second == rest || (second == n && third == rest))) {
        text.fail(0,
                  "its first line may be a header or an entry. Make the header 'n m', or pass "
                  "--format coo.");
    }
    if (numbered && highest > 2 * entries.size()) {
        text.fail(0,
                  "its lines may be numbered cities or entries 'i j w'. Pass --problem tsp or "
                  "--format coo.");
    }
}

constexpr const char* coo_shape = "two variables and a weight";

/// The fast way, for indices in a fixed range. Gives nothing if a label is beyond it.
std::optional<Entries> read_numbered_entries(Lines lines, bool weight_is_optional) {
    const IndexRange range{0, max_variables};
    const std::size_t width = weight_is_optional && lines.size() == 2 ? 2 : 3;
    Entries entries;
    for (bool more = true; more; more = lines.next()) {
        lines.require_words(width, width == 3 ? coo_shape : "two vertices, as on the first line");
        for (const std::size_t k : {0, 1}) {
            if (lines[k].size() >= 10 && all_digits(lines[k])) return std::nullopt;
        }
        entries.push_back(
            {lines.index(0, range), lines.index(1, range), width == 3 ? lines.value(2) : 1});
        if (width == 3) lines.take_plain_entries(range, max_entries, entries);
    }
    return entries;
}

struct EntryColumns {
    std::size_t first = 0;
    std::size_t second = 1;
    std::size_t weight = 2;
    std::size_t width = 3;
};

/// Other columns may stand beside those of the entries only if all three have their usual names.
EntryColumns find_entry_columns(const Sheet& sheet) {
    const auto spelt = [&](std::string_view name) -> std::optional<std::size_t> {
        const auto found = std::ranges::find(sheet.header(), name);
        if (found == sheet.header().end()) return std::nullopt;
        return sheet.column_under(static_cast<std::size_t>(found - sheet.header().begin()));
    };
    const bool by_case = spelt("i") && spelt("j") && spelt("J");
    const auto first = sheet.column(first_end_names);
    const auto second = by_case ? spelt("j") : sheet.column(second_end_names);
    const auto weight = by_case ? spelt("J") : sheet.column(weight_names);
    if (first && second && weight) {
        return {*first, *second, *weight,
                std::max({sheet.header().size(), *first + 1, *second + 1, *weight + 1})};
    }
    if (weight == 0) return {1, 2, 0};
    return weight == 1 ? EntryColumns{0, 2, 1} : EntryColumns{};
}

Reading read_named_entries(const Text& text, Form form) {
    const Sheet sheet(text);
    if (sheet.rows() == 0) text.fail(0, "it holds no entries 'i j w'. Check --format.");
    const auto [first, second, weight, width] = find_entry_columns(sheet);
    LabelledEntries entries;
    for (std::size_t row = 0; row < sheet.rows(); ++row) {
        const Cells cells = sheet.cells(row);
        if (cells.size() > width || cells.size() <= std::max({first, second, weight}) ||
            cells[first].empty() || cells[second].empty()) {
            text.fail(sheet.line(row), std::string("expected ") + coo_shape +
                                           ". Correct the line, or check --format.");
        }
        entries.add(label_of(cells[first]), label_of(cells[second]),
                    text.number(cells[weight], sheet.line(row)));
    }
    Reading reading = std::move(entries).assemble(text.name(), form);
    sheet.doubt_header(weight, reading.warnings);
    sheet.remark_on_heading(reading.remarks);
    return reading;
}

/// Whether the first line with two numbers starts the data, and holds just "i j w" or "i j".
bool starts_numbered(const Text& text, Lines first) {
    for (Lines lines(text); lines.next() && lines.number() <= first.number();) {
        if (lines.number() < first.number() && first.size() > 3) return false;
        if (lines.size() != 3) continue;
        const bool named = !is_numeric(lines[0]) || !is_numeric(lines[1]);
        if (named && is_numeric(lines[2]) && lines.number() + 1 >= first.number()) return false;
        if (lines[0] == "J" || (lines[1] == "J" && lines[2] == "j")) return false;
        if (is_one_of(lines[0], weight_names) || is_one_of(lines[1], weight_names)) return false;
    }
    return true;
}

Reading read_coo_as(const Text& text, const ReadSettings& settings, Form form) {
    Lines lines(text);
    std::optional<Entries> entries;
    if (!Lines(text).next()) {
        entries.emplace();
    } else if (lines.next_numeric() && starts_numbered(text, lines)) {
        entries = read_numbered_entries(lines, form == Form::cut);
    }
    if (entries && settings.format.empty()) refuse_lookalikes(text, *entries);
    Reading reading = entries ? assemble(text.name(), std::move(*entries), form, {})
                              : read_named_entries(text, form);
    reading.format = form == Form::cut ? "edge list" : "COO list";
    return reading;
}

}  // namespace

Reading read_coo(const Text& text, const ReadSettings& settings) {
    if (is_graph_kind(settings.kind)) return read_coo_as(text, settings, Form::cut);
    Reading reading = read_coo_as(text, settings, Form::binary);
    if (!settings.spin && stated_variables(text) == StatedVariables::none)
        reading.remarks.emplace_back("no vartype is stated");
    return reading;
}

Reading read_spin_coo(const Text& text, const ReadSettings& settings) {
    if (stated_variables(text) == StatedVariables::bits)
        text.fail(0, "it states vartype BINARY. Leave out --format coo-spin.");
    return read_coo_as(text, settings, Form::spin);
}

}  // namespace qals::io
