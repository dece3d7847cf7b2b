// The text formats that Python's libraries read: literals and JSON, GML and GraphML.
#include "io/input_file.hpp"
#include "io/limits.hpp"

namespace qals::io {
namespace {

/// The start of the text in lower case, without blanks, comment lines and quoted strings.
std::string markup_of(const Text& text) {
    std::string markup;
    char closer = 0;
    const std::string_view start = text.body().substr(0, sample_bytes);
    if (!contains(start, "[") && !contains(start, "<")) return markup;  // a table has no markup
    for (const char c : start) {
        if (closer != 0) {
            closer = c == closer ? '\0' : closer;
        } else if (c == '#' || c == '"') {
            closer = c == '#' ? '\n' : '"';
        } else if (c > ' ') {
            markup += to_lower(c);
        }
    }
    return markup;
}

}  // namespace

ParsedProblem read_through_python(std::string_view format, const Text& text,
                                  const ReadSettings& settings) {
    InputFile file{text.name(), "", settings};
    file.settings.format.clear();
    convert(format, text.body(), file);
    ParsedProblem reading = read_input_file(file);
    reading.picked_instance = !file.settings.instance && file.settings.instance_name.empty();
    return reading;
}

Claim sniff_literal(const Clues& clues) {
    return claim_if(clues.text.is_literal(), Grounds::keyword);
}

ParsedProblem read_literal(const Text& text, const ReadSettings& settings) {
    ParsedProblem reading = read_through_python("literal", text, settings);
    reading.directed.reset();  // the keys of a dict are as open to doubt as the lines of a list
    return reading;
}

/// Keys such as Creator and Version may stand before the graph, but no other bracket.
Claim sniff_gml(const Clues& clues) {
    const std::string markup = markup_of(clues.text);
    const std::size_t at = markup.find("graph[");
    const bool has_parts = contains_any(markup, {"node[", "edge["}) || markup.ends_with("graph[]");
    return claim_if(at != nowhere && at < markup.find('[') && has_parts, Grounds::keyword);
}

ParsedProblem read_gml(const Text& text, const ReadSettings& settings) {
    return read_through_python("gml", text, settings);
}

Claim sniff_graphml(const Clues& clues) {
    const std::string markup = markup_of(clues.text);
    return claim_if(markup.starts_with('<') && contains(markup, "<graphml"), Grounds::keyword);
}

ParsedProblem read_graphml(const Text& text, const ReadSettings& settings) {
    return read_through_python("graphml", text, settings);
}

}  // namespace qals::io
