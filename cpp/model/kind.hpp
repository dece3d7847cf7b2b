// The words that all kinds of problem share: which kind, which sense, and what things are called.

#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace qals {

enum class Kind : std::uint8_t { qubo, maxcut, npp, tsp, qap, constrained };
enum class Sense : std::uint8_t { min, max };

constexpr int sign_of(Sense sense) { return sense == Sense::min ? 1 : -1; }

/// Turns an objective into a cost to minimise, and back.
template <class Number>
constexpr Number as_cost(const Number& objective, Sense sense) {
    return sense == Sense::min ? objective : -objective;
}

/// How a kind becomes a QUBO, for the methods and programs that take nothing else.
enum class AsQubo : std::uint8_t {
    already,    ///< it is one, over labelled variables
    exactly,    ///< any bits are a solution
    penalised,  ///< its constraints become penalties, so bits may need repair
};

struct KindTraits {
    std::string_view name;       ///< for --problem, and in results
    std::string_view objective;  ///< what a summary calls the objective
    AsQubo as_qubo;
};

/// In the order of `Kind`.
inline constexpr std::array kind_table{
    KindTraits{"qubo", "objective", AsQubo::already},
    KindTraits{"maxcut", "cut", AsQubo::already},
    KindTraits{"npp", "difference", AsQubo::exactly},
    KindTraits{"tsp", "length", AsQubo::penalised},
    KindTraits{"qap", "cost", AsQubo::penalised},
    KindTraits{"constrained", "objective", AsQubo::penalised},
};

constexpr const KindTraits& traits_of(Kind kind) {
    return kind_table.at(static_cast<std::size_t>(kind));
}
constexpr std::string_view name_of(Kind kind) { return traits_of(kind).name; }
constexpr std::string_view name_of(Sense sense) { return sense == Sense::min ? "min" : "max"; }

/// A label that is neither an integer nor a string, such as a dimod tuple, kept as JSON text.
struct JsonLabel {
    std::string text;

    bool operator==(const JsonLabel&) const = default;
};
using Label = std::variant<std::int64_t, std::string, JsonLabel>;
using Labels = std::vector<Label>;

/// Where there are no labels, a variable goes by its number.
inline Label label_at(const Labels& labels, std::size_t i) {
    return labels.empty() ? Label(static_cast<std::int64_t>(i)) : labels[i];
}

/// The label as it reads in a sentence: a string has no quotes.
inline std::string plain_text(const Label& label) {
    if (const auto* number = std::get_if<std::int64_t>(&label)) return std::to_string(*number);
    if (const auto* text = std::get_if<std::string>(&label)) return *text;
    return std::get<JsonLabel>(label).text;
}

}  // namespace qals
