#pragma once

#include <concepts>
#include <ranges>
#include <string>
#include <string_view>
#include <variant>

#include "model/problem.hpp"
#include "search/record.hpp"
#include "search/verdict.hpp"

// JSON is written straight to text: an objective can have more digits than a JSON library's
// numbers hold, and a tree for a million labels would cost more memory than the search.
namespace qals {

class JsonObject;

std::string json_text(std::string_view text);
std::string json_text(double number);
std::string json_text(const JsonObject& object);
inline std::string json_text(const std::string& text) { return json_text(std::string_view(text)); }
inline std::string json_text(const char* text) { return json_text(std::string_view(text)); }
inline std::string json_text(std::nullptr_t) { return "null"; }
inline std::string json_text(bool value) { return value ? "true" : "false"; }
inline std::string json_text(const JsonLabel& label) { return label.text; }
inline std::string json_text(Proof proof) { return json_text(name_of(proof)); }
std::string json_text(const Value& value);
std::string json_text(const Label& label);
std::string json_text(const TimedTask& task);

template <std::integral Integer>
std::string json_text(Integer number) {
    return std::to_string(number);
}

template <std::ranges::range Items>
std::string json_text(const Items& items) {
    std::string text = "[";
    for (const auto& item : items) text.append(text.size() > 1 ? "," : "").append(json_text(item));
    return text += ']';
}

template <class T>
std::string json_text(const std::optional<T>& value) {
    return value ? json_text(*value) : "null";
}

/// An object on one line, with its fields in the order given.
class JsonObject {
public:
    template <class T>
    JsonObject& add(std::string_view name, const T& value) {
        fields_.append(fields_.empty() ? "" : ", ").append(json_text(name)).append(": ");
        fields_ += json_text(value);
        return *this;
    }

    /// Each of a list of named variants, such as a Record.
    template <class Fields>
    JsonObject& add_all(const Fields& fields) {
        for (const auto& field : fields) {
            std::visit([&](const auto& value) { add(field.first, value); }, field.second);
        }
        return *this;
    }

    [[nodiscard]] std::string text() const { return '{' + fields_ + '}'; }
    [[nodiscard]] std::string line() const { return '{' + fields_ + "}\n"; }

private:
    std::string fields_;
};

/// The objective under `name`. Only an infeasible score adds `feasible` and `infeasibility`.
JsonObject& add_score(JsonObject& object, std::string_view name, const Score& score);

inline JsonObject& add_bound(JsonObject& object, const Verdict& verdict) {
    return object.add("bound", verdict.bound).add("gap", verdict.gap).add("proof", verdict.proof);
}

}  // namespace qals
