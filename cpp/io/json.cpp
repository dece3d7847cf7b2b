#include "io/json.hpp"

#include <cmath>
#include <limits>
#include <map>
#include <optional>

#include <nlohmann/json.hpp>

#include "base/decimal.hpp"
#include "base/error.hpp"
#include "base/exact_sum.hpp"
#include "io/text/literals.hpp"
#include "io/text/number.hpp"
#include "io/text/strings.hpp"

namespace qals::io {
namespace {

using RoundedLiterals = std::map<double, std::string>;

[[noreturn]] void fail_in_json(const std::string& name, std::string_view text, std::size_t at,
                               const std::string& cause) {
    const std::string_view before = text.substr(0, at);
    const auto line = 1 + std::count(before.begin(), before.end(), '\n');
    throw InputError(name + ":" + std::to_string(line) + ": " + cause);
}

/// The integers that a double would round. Beyond 2^64 the parser rounds them without a trace.
RoundedLiterals rounded_literals(std::string_view text) {
    RoundedLiterals rounded;
    for (std::size_t at = 0; at < text.size(); ++at) {
        const std::size_t start = at;
        while (at < text.size() && (is_digit(text[at]) || text[at] == '.')) ++at;
        if (at - start < 16 || (at < text.size() && is_letter(text[at]))) continue;
        const std::string word(text.substr(start, at - start));
        const std::optional<double> value = parse_double(word);
        if (value && is_rounded_integer(word, *value)) rounded.emplace(*value, word);
    }
    return rounded;
}

/// Blanks the code fence that a copy from a README leaves, keeping the line numbers.
std::string_view without_fence(std::string_view text) {
    if (!trimmed(text).starts_with("```")) return text;
    text.remove_prefix(std::min(text.find('\n'), text.size()));
    return text.substr(0, text.rfind("```"));
}

/// Found by search, and only for a message, so that values need not carry their paths.
// NOLINTNEXTLINE(misc-no-recursion): the depth is limited
std::optional<std::string> json_path(const nlohmann::json& from, const nlohmann::json* to) {
    if (&from == to) return "";
    if (!from.is_structured()) return std::nullopt;
    for (const auto& item : from.items()) {
        if (const auto rest = json_path(item.value(), to)) {
            return (from.is_array() ? "[" + item.key() + "]" : "." + item.key()) + *rest;
        }
    }
    return std::nullopt;
}

}  // namespace

struct Json::Document {
    std::string name;
    RoundedLiterals rounded;
    nlohmann::json root;
};

Json Json::parse(const std::string& name, std::string_view text) {
    text = without_fence(text);
    // The parser's own callback knows the depth, but is quadratic in a list of objects.
    if (const std::size_t at = too_deep_at(text); at != nowhere)
        fail_in_json(name, text, at, too_deep_message());
    nlohmann::json root;
    try {
        root = nlohmann::json::parse(text, nullptr, true, /*ignore_comments=*/true);
    } catch (const nlohmann::json::parse_error& error) {
        if (error.byte > text.size()) {
            fail_in_json(name, text, text.size(),
                         "the JSON ends early. Save or download it again.");
        }
        for (const std::string_view word : {"NaN", "Infinity"}) {
            if (text.substr(error.byte - 1).starts_with(word))
                fail_in_json(name, text, error.byte - 1,
                             shown(word) + " is not a finite number. Correct it.");
        }
        std::size_t start = error.byte > 20 ? error.byte - 20 : 0;
        while (start > 0 && (text[start] & 0xC0) == 0x80) --start;
        std::size_t end = error.byte;
        while (end < text.size() && (text[end] & 0xC0) == 0x80) ++end;
        fail_in_json(name, text, error.byte - 1,
                     "the JSON is not valid at the end of " +
                         shown(trimmed(text.substr(start, end - start))) +
                         ". Look for a stray comma or quote.");
    } catch (const nlohmann::json::out_of_range&) {
        throw InputError(name + ": a number in the JSON is beyond the range of a double.");
    }
    auto document =
        std::make_shared<const Document>(Document{name, rounded_literals(text), std::move(root)});
    Json json(document.get(), &document->root);
    json.owned_ = std::move(document);
    return json;
}

bool Json::has(const std::string& key) const { return value_->contains(key); }

Json Json::operator[](const std::string& key) const {
    if (!has(key)) fail("has no " + shown(key) + ". Check the program that wrote the file.");
    return {document_, &value_->at(key)};
}

std::vector<std::string> Json::keys() const {
    if (!value_->is_object()) fail("should be an object.");
    std::vector<std::string> names;
    for (const auto& item : value_->items()) names.push_back(item.key());
    return names;
}

bool Json::is_list() const { return value_->is_array(); }

bool Json::is_true() const { return value_->is_boolean() && value_->get<bool>(); }

std::size_t Json::size() const {
    if (!is_list()) fail("should be a list.");
    return value_->size();
}

Json Json::operator[](std::size_t index) const {
    if (index >= size()) fail("ends after " + counted(size(), "item") + ", which is too few.");
    return {document_, &(*value_)[index]};
}

std::string Json::text() const {
    if (!value_->is_string()) fail("should be a string.");
    return value_->get<std::string>();
}

double Json::number() const {
    if (!value_->is_number()) fail("is " + shown(value_->dump()) + ", where a number belongs.");
    const auto value = value_->get<double>();
    if (std::abs(value) < 0x1p53) return value;
    std::string literal;
    if (value_->is_number_integer()) {
        literal = value_->dump();
    } else if (const auto found = document_->rounded.find(std::abs(value));
               found != document_->rounded.end()) {
        literal = found->second;
    }
    if (!literal.empty() && is_rounded_integer(literal, value)) {
        fail("is refused: " + rounded_integer_message(literal));
    }
    return value;
}

std::uint64_t Json::below(std::uint64_t end) const {
    const double value = number();
    if (value < 0 || value >= static_cast<double>(end) || !is_whole(value)) {
        fail("is " + number_text(value) + ", where a whole number below " + std::to_string(end) +
             " belongs.");
    }
    return static_cast<std::uint64_t>(value);
}

Label Json::label() const {
    if (value_->is_string()) return text();
    const bool too_large = value_->is_number_unsigned() &&
                           value_->get<std::uint64_t>() > std::numeric_limits<std::int64_t>::max();
    if (value_->is_number_integer() && !too_large) return value_->get<std::int64_t>();
    // Python holds 2.0 and 2 to be the same label.
    if (value_->is_number_float() && is_whole(value_->get<double>())) {
        return static_cast<std::int64_t>(value_->get<double>());
    }
    return JsonLabel{value_->dump()};
}

void Json::fail(const std::string& cause) const {
    const std::string path = json_path(document_->root, value_).value_or("");
    const std::string place =
        path.empty() ? "the JSON" : shown(path.substr(path[0] == '.' ? 1 : 0));
    throw InputError(document_->name + ": " + place + " " + cause);
}

std::string json_text(const Label& label) {
    if (const auto* whole = std::get_if<std::int64_t>(&label)) return std::to_string(*whole);
    if (const auto* other = std::get_if<JsonLabel>(&label)) return other->text;
    return nlohmann::json(std::get<std::string>(label))
        .dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

}  // namespace qals::io
