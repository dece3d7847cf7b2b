#include "io/json.hpp"

#include <limits>

#include <nlohmann/json.hpp>

#include "base/error.hpp"
#include "base/exact_sum.hpp"
#include "io/text/literals.hpp"
#include "io/text/strings.hpp"

namespace qals::io {

struct Json::Document {
    std::string name;
    nlohmann::json root;
};

Json Json::parse(const std::string& name, std::string_view text) {
    // A copy from a README brings its code fence along.
    if (trimmed(text).starts_with("```")) {
        text.remove_prefix(std::min(text.find('\n'), text.size()));
        text = text.substr(0, text.rfind("```"));
    }
    check_nesting(name, text);
    try {
        auto document = std::make_shared<const Document>(
            Document{name, nlohmann::json::parse(text, nullptr, true, /*ignore_comments=*/true)});
        Json json(document.get(), &document->root);
        json.owned_ = std::move(document);
        return json;
    } catch (const nlohmann::json::parse_error& error) {
        const auto line = 1 + std::ranges::count(text.substr(0, error.byte - 1), '\n');
        throw InputError(name + ":" + std::to_string(line) +
                         (error.byte > text.size()
                              ? ": the JSON ends early. Save or download it again."
                              : ": the JSON is not valid here. Look for a stray comma or quote."));
    } catch (const nlohmann::json::out_of_range&) {
        throw InputError(name + ": a number in the JSON is beyond the range of a double.");
    }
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
    if (!value_->is_number()) fail("should be a number.");
    return value_->get<double>();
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
    const auto spelling = value_->dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
    throw InputError(document_->name + ": the JSON value " + shown(spelling) + " " + cause);
}

std::string json_text(const Label& label) {
    if (const auto* whole = std::get_if<std::int64_t>(&label)) return std::to_string(*whole);
    if (const auto* other = std::get_if<JsonLabel>(&label)) return other->text;
    return nlohmann::json(std::get<std::string>(label))
        .dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

}  // namespace qals::io
