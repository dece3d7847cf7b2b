// Models as Python prints them: a dict, PyQUBO's (Q, offset), to_ising()'s (h, J, offset), a BQM.
#include "io/formats/entries.hpp"
#include "io/formats/shapes.hpp"
#include "io/text/lines.hpp"
#include "io/text/literals.hpp"
#include "io/text/number.hpp"

namespace qals::io {
namespace {

bool is_product_key(std::string_view key) {
    return key.starts_with('(') || key.starts_with("frozenset(") || key.starts_with("\"(") ||
           key_variables(key).size() >= 2;
}

/// Beside "0,1,2", a key "0" is linear and "" is the constant.
bool is_json_index(std::string_view key) {
    return is_enclosed(key, '"', '"') && (key.size() == 2 || all_digits(inside(key)));
}

bool is_dict_of_products(std::string_view value) {
    if (!value.starts_with('{')) return false;
    const std::string_view start = trimmed(value.substr(1, 4096));
    if (start.starts_with('}')) return true;
    for (const std::string_view item : split_outside_brackets(start, ',')) {
        const std::string_view key = split_outside_brackets(item, ':')[0];
        if (!is_json_index(key)) return is_product_key(key);
    }
    return false;
}

/// The values in the text, or in its one dict if that is like {"h": ..., "J": ..., "offset": ...}.
std::vector<PrintedValue> model_values(const Text& text) {
    Lines lines(text);
    if (!lines.next()) return {};
    std::vector<PrintedValue> values =
        printed_values({lines.content().data(), text.body().data() + text.body().size()});
    if (values.size() != 1 || !is_enclosed(values[0].text, '{', '}') ||
        is_dict_of_products(values[0].text)) {
        return values;
    }
    std::vector<PrintedValue> members;
    for (const std::string_view item : split_outside_brackets(inside(values[0].text), ',')) {
        const Cells parts = split_outside_brackets(item, ':');
        const std::string_view name = trimmed(parts[0], "'\"");
        if (parts.size() != 2 || !is_one_of(name, {"h", "j", "q", "linear", "quadratic", "terms",
                                                   "offset", "vartype"})) {
            return values;
        }
        members.push_back({name, parts[1]});
    }
    return members;
}

struct PrintedModel {
    std::optional<PrintedValue> fields;
    std::string_view products;
    std::string_view offset;
    std::string vartype;
};

PrintedModel find_printed_model(const Text& text) {
    PrintedModel model;
    std::vector<PrintedValue> groups;
    for (const PrintedValue& value : model_values(text)) {
        const bool is_offset =
            value.name.empty() || contains_any(lowered(value.name), {"offset", "const"});
        if (value.text.starts_with('{') || value.text.starts_with('[')) {
            groups.push_back(value);
        } else if (mentions(value.text, {"spin", "binary"})) {
            model.vartype = lowered(value.text);
        } else if (is_offset && model.offset.empty() && is_numeric(value.text)) {
            model.offset = value.text;
        } else {
            text.fail(0,
                      shown(value.name.empty() ? value.text : value.name) +
                          " is no part of a dict, of (Q, offset) or of (h, J, offset). Remove it.");
        }
    }
    if (groups.size() == 2 && is_one_of(groups[1].name, {"h", "linear"}))
        std::swap(groups[0], groups[1]);
    if (groups.empty() || groups.size() > 2 || !is_enclosed(groups.back().text, '{', '}') ||
        (groups.size() == 2 && !is_one_of(groups[0].name, {"", "h", "linear"}))) {
        text.fail(0,
                  "expected one whole dict {(i, j): weight, ...}, or (Q, offset), or (h, J, "
                  "offset). Save it again.");
    }
    model.products = groups.back().text;
    if (groups.size() == 2) model.fields = groups[0];
    return model;
}

class DictReader {
public:
    DictReader(const Text& text, std::optional<Kind> kind, bool keys_are_json)
        : text_(&text), kind_(kind), keys_are_json_(keys_are_json) {}

    /// A dict by variable, or a list by position.
    void add_fields(std::string_view group) {
        std::int64_t position = 0;
        for (const std::string_view item : split_outside_brackets(inside(group), ',')) {
            if (item.empty()) continue;
            const Cells parts = split_outside_brackets(item, ':');
            if (parts.size() != (group[0] == '{' ? 2 : 1)) fail_item(item, "'variable: field'");
            const Label label = group[0] == '{' ? label_of_key(parts[0]) : Label(position++);
            entries_.add(label, label, weight(parts.back()));
        }
    }

    void add_products(std::string_view dict) {
        Labels factors;
        for (const std::string_view item : split_outside_brackets(inside(dict), ',')) {
            if (item.empty()) continue;
            const Cells parts = split_outside_brackets(item, ':');
            const Cells key = key_variables(parts[0]);
            if (parts.size() != 2 || !(is_product_key(parts[0]) || is_json_index(parts[0])) ||
                std::ranges::count(key, "") > 0 || (key.size() != 2 && is_graph_kind(kind_))) {
                fail_item(item, "'(i, j): weight'");
            }
            factors.resize(key.size());
            std::ranges::transform(key, factors.begin(), python_label);
            entries_.add(text_->name(), factors, weight(parts[1]));
        }
    }

    void add_constant(std::string_view word) { entries_.add(text_->name(), {}, weight(word)); }

    Reading assemble(Quadratic::Form form) && {
        return std::move(entries_).assemble(text_->name(), form);
    }

private:
    /// JSON makes a string of every key, so its "0" is the 0 in "0,1".
    [[nodiscard]] Label label_of_key(std::string_view key) const {
        return python_label(keys_are_json_ && is_python_string(key) ? inside(key) : key);
    }

    std::size_t line_of(std::string_view part) {
        const auto at = static_cast<std::size_t>(part.data() - text_->body().data());
        if (at < counted_to_) {
            counted_to_ = 0;
            line_ = 1;
        }
        line_ += static_cast<std::size_t>(
            std::ranges::count(text_->body().substr(counted_to_, at - counted_to_), '\n'));
        counted_to_ = at;
        return line_;
    }

    double weight(std::string_view word) {
        const std::size_t line = line_of(word);
        word = without_numpy_type(word);
        return kind_ == Kind::tsp ? text_->distance(word, line) : text_->number(word, line);
    }

    [[noreturn]] void fail_item(std::string_view item, const std::string& shape) {
        text_->fail(line_of(item),
                    "expected " + shape + ", but found " + shown(item) + ". Correct it.");
    }

    const Text* text_;
    std::optional<Kind> kind_;
    bool keys_are_json_;
    LabelledEntries entries_;
    std::size_t line_ = 1;
    std::size_t counted_to_ = 0;
};

}  // namespace

bool is_printed_model(const Text& text) {
    if (!text.is_json_object() && !(text.was_bracketed() && contains(text.body(), "{")))
        return false;
    // This spares a large model of dimod's the scan.
    if (contains_any(text.body().substr(0, 4096), {"\"variable_labels\"", "\"variable_ids\""}))
        return false;
    // A tuple as a later key is no JSON either.
    if (text.is_json_object() && !contains(text.body(), "\"") && contains(text.body(), "):"))
        return true;
    return std::ranges::any_of(model_values(text),
                               [](const PrintedValue& v) { return is_dict_of_products(v.text); });
}

Reading read_dict(const Text& text, const ReadSettings& settings) {
    const PrintedModel printed = find_printed_model(text);
    const bool bits = contains(printed.vartype, "binary");
    const bool spins = contains(printed.vartype, "spin") ||
                       (!bits && printed.fields && !is_one_of(printed.fields->name, {"linear"}));
    const bool graph = is_graph_kind(settings.kind) && !printed.fields && printed.offset.empty();
    DictReader reader(text, settings.kind, inside(printed.products).starts_with('"'));
    if (printed.fields) reader.add_fields(printed.fields->text);
    reader.add_products(printed.products);
    if (!printed.offset.empty()) reader.add_constant(printed.offset);
    const auto form = spins ? Quadratic::Form::spin : Quadratic::Form::binary;
    Reading reading = std::move(reader).assemble(graph ? Quadratic::Form::cut : form);
    reading.format = printed.fields ? "dicts of fields and pairs" : "dict of pairs";
    if (std::holds_alternative<Constrained>(reading.data)) reading.format = "dict of terms";
    if (printed.fields || !printed.offset.empty()) reading.layout = Layout::qubo;
    if (bits || spins) reading.layout = Layout::stated;
    return reading;
}

}  // namespace qals::io
