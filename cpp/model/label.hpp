#pragma once

#include <cstdint>
#include <string>
#include <variant>
#include <vector>

namespace qals {

/// A label that is neither an integer nor a string, such as a dimod tuple, kept as JSON text.
struct JsonLabel {
    std::string text;

    bool operator==(const JsonLabel&) const = default;
};
using Label = std::variant<std::int64_t, std::string, JsonLabel>;
using Labels = std::vector<Label>;

/// The label as it reads in a sentence: a string has no quotes.
inline std::string plain_text(const Label& label) {
    if (const auto* number = std::get_if<std::int64_t>(&label)) return std::to_string(*number);
    if (const auto* text = std::get_if<std::string>(&label)) return *text;
    return std::get<JsonLabel>(label).text;
}

}  // namespace qals
