#include "io/statements.hpp"

#include "io/formats/shapes.hpp"
#include "io/text/strings.hpp"

namespace qals::io {
namespace {

/// The comment "# vartype=SPIN" that dimod can write, which it allows among the entries too.
StatedVariables stated_vartype(const Text& text) {
    const std::string start = lowered(text.heading()) + lowered(text.body().substr(0, 1 << 16));
    const std::size_t at = start.find("vartype");
    if (at == nowhere || start.find_first_of("=:", at) > at + 8 ||
        contains(text.heading(), " qals label ")) {
        return StatedVariables::none;
    }
    const std::string value =
        start.substr(at, std::min<std::size_t>(start.find('\n', at) - at, 32));
    if (contains(value, "spin")) return StatedVariables::spins;
    if (contains(value, "binary")) return StatedVariables::bits;
    text.fail(0, "its vartype is neither BINARY nor SPIN. Correct the comment that states it.");
}

bool is_row_of_coupling_names(const std::vector<std::string_view>& names) {
    if (names.size() < 3 || names.size() > 5) return false;
    const auto has = [&](std::string_view name) { return std::ranges::count(names, name) > 0; };
    const auto is_spin = [](std::string_view name) { return is_one_of(name, {"spin"}); };
    if (has("i") && has("j") && has("J")) return true;
    if (std::ranges::count_if(names, is_spin) == 2 && is_spin(names[0]) &&
        is_one_of(names.back(), {"coupling", "strength", "weight", "value", "w"}))
        return true;
    const std::string_view before = names[names.size() - 2];
    if (is_one_of(before, {"j"}) && is_one_of(names.back(), {"ij"})) return true;
    const bool is_end = is_one_of(before, second_end_names) || is_one_of(before, {"spin", "node"});
    return is_end && is_one_of(names.back(), {"j", "jij"});
}

}  // namespace

bool names_couplings(const Text& text) {
    for (std::string_view rest = text.heading(); !rest.empty();) {
        const std::string_view line = rest.substr(0, rest.find('\n'));
        rest.remove_prefix(std::min(line.size() + 1, rest.size()));
        if (is_row_of_coupling_names(plain_words(line))) return true;
    }
    return false;
}

StatedVariables stated_variables(const Text& text) {
    if (const auto vartype = stated_vartype(text); vartype != StatedVariables::none) return vartype;
    const std::string heading = lowered(text.heading());
    const bool ising = mentions(heading, {"ising", "spins", "spinglass"}) ||
                       contains_any(heading, {"spin glass", "spin-glass", "s_i s_j", "s_i*s_j"}) ||
                       names_couplings(text) || text.has_extension(".ising");
    if (!ising) return StatedVariables::none;
    const bool other =
        mentions(heading, {"qubo", "binary", "boolean", "maxcut", "cut", "not"}) ||
        contains_any(heading, {"{0,1}", "{0, 1}", " 0/1", "from ising", "from an ising"});
    return other ? StatedVariables::mixed : StatedVariables::ising;
}

std::string_view stated_constant(const Text& text) {
    const std::string_view heading = text.heading();
    for (const std::string_view word : plain_words(heading)) {
        if (!is_one_of(word, {"offset", "constant"})) continue;
        std::string_view rest(word.data() + word.size(), heading.data() + heading.size());
        rest = trimmed(rest.substr(0, rest.find('\n')), " \t\r:=");
        const std::string_view number = trimmed(rest.substr(0, rest.find(' ')), ",;");
        if (text.plain_number(number).value_or(0) != 0) return number;
    }
    return {};
}

bool states_negated_energy(const Text& text) {
    std::string heading = lowered(text.heading());
    std::erase(heading, ' ');
    return contains_any(heading, {"=-sum", "=-\\sum", "=-j", "=-Σ", "=-∑", "=-1/2"});
}

Direction stated_direction(const Text& text) {
    const std::string heading = lowered(text.heading());
    // SNAP heads some symmetric lists "Directed graph (each unordered pair of nodes is saved
    // once)". KONECT writes "% sym" and "% asym".
    if (mentions(heading, {"undirected", "unordered", "sym"}) || contains(heading, "two-way"))
        return Direction::undirected;
    if (mentions(heading, {"directed", "asym"}) || contains(heading, "one-way"))
        return Direction::directed;
    return Direction::unstated;
}

}  // namespace qals::io
