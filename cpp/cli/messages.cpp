#include "cli/messages.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdlib>
#include <string>
#include <vector>

#include "cli/files.hpp"
#include "run/json_object.hpp"

namespace qals {
namespace {

/// In the order of `MessageKind`.
constexpr std::array<std::string_view, 4> message_kind_names{"note", "warning", "error", "budget"};

/// A message about a file opens with "FILE: " or "FILE:LINE: ". Moves those two into `fields`,
/// and returns the rest. A name may hold colons itself, so each colon is tried in turn.
std::string_view take_place(std::string_view message, JsonObject& fields) {
    for (std::size_t colon = 0; colon < message.size(); ++colon) {
        if (message[colon] != ':') continue;
        const std::string name(message.substr(0, colon));
        const bool is_input = name == "standard input";
        if (!is_input && ::access(name.c_str(), F_OK) != 0) continue;
        std::string_view rest = message.substr(colon + 1);
        std::size_t line = 0;
        const char* const end = std::from_chars(rest.data(), rest.data() + rest.size(), line).ptr;
        rest.remove_prefix(static_cast<std::size_t>(end - rest.data()));
        const std::string_view separator = line > 0 ? ": " : " ";
        if (!rest.starts_with(separator)) continue;
        fields.add("place", is_input ? "-" : name);
        line > 0 ? fields.add("line", line) : fields.add("line", nullptr);
        return rest.substr(separator.size());
    }
    fields.add("place", nullptr).add("line", nullptr);
    return message;
}

std::vector<std::string_view> options_named(std::string_view text) {
    std::vector<std::string_view> names;
    for (std::size_t at = 0; (at = text.find("--")) != std::string_view::npos;) {
        text.remove_prefix(at + 2);
        const auto name = text.substr(0, text.find_first_not_of("abcdefghijklmnopqrstuvwxyz-"));
        if (!name.empty() && std::ranges::count(names, name) == 0) names.push_back(name);
    }
    return names;
}

std::string json_line(MessageKind kind, std::string_view message) {
    JsonObject fields;
    fields.add("kind", message_kind_names.at(static_cast<std::size_t>(kind)));
    const std::string text = one_line(std::string(take_place(message, fields)));
    return fields.add("text", text).add("options", options_named(text)).line();
}

std::string plain_line(MessageKind kind, std::string_view message) {
    const std::string erase_progress = errors_go_to_terminal() ? "\r\033[K" : "";
    const std::string opening = kind == MessageKind::warning ? "qals: warning: " : "qals: ";
    return erase_progress + opening + one_line(std::string(message)) + '\n';
}

}  // namespace

void say(MessageKind kind, std::string_view message) {
    const char* const form = std::getenv("QALS_MESSAGES");
    const bool as_json = form != nullptr && std::string_view(form) == "json";
    write_error_stream(as_json ? json_line(kind, message) : plain_line(kind, message));
}

}  // namespace qals
