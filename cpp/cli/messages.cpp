#include "cli/messages.hpp"

#include <algorithm>
#include <charconv>
#include <csignal>
#include <cstdlib>

#include "base/files.hpp"
#include "run/json_object.hpp"
#include "run/solve.hpp"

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

}  // namespace

void say(MessageKind kind, std::string_view message, double qpu_seconds) {
    const char* const form = std::getenv("QALS_MESSAGES");
    std::string line;
    if (form != nullptr && std::string_view(form) == "json") {
        JsonObject fields;
        fields.add("kind", message_kind_names.at(static_cast<std::size_t>(kind)));
        const std::string text = one_line(std::string(take_place(message, fields)));
        fields.add("text", text).add("options", options_named(text));
        if (qpu_seconds > 0) fields.add("qpu_seconds", qpu_seconds);
        line = fields.line();
    } else {
        if (errors_go_to_terminal()) line = "\r\033[K";  // erases the progress line
        line += kind == MessageKind::warning ? "qals: warning: " : "qals: ";
        line += one_line(std::string(message)) + '\n';
    }
    write_every_byte(STDERR_FILENO, line);
}

int report_failure(const std::exception_ptr& failure, double qpu_seconds) {
    const auto report = [&](int status, const std::string& message,
                            MessageKind kind = MessageKind::error) {
        say(kind, message, qpu_seconds);
        return status;
    };
    try {
        std::rethrow_exception(failure);
    } catch (const InputError& error) {
        return report(exit_status::bad_input, error.what());
    } catch (const BudgetSpent& error) {
        return report(exit_status::bad_input, error.what(), MessageKind::budget);
    } catch (const SamplerError& error) {
        return report(exit_status::sampler_failed, error.what());
    } catch (const Interrupted& error) {
        return report(exit_status::signal_base + SIGINT, error.what());
    } catch (const std::bad_alloc&) {
        return report(exit_status::bad_input,
                      "out of memory. Try fewer --threads, or a larger machine");
    } catch (const std::exception& error) {
        return report(exit_status::own_fault,
                      std::string("internal error: ") + error.what() + ". Please report it");
    }
}

void write_output(const std::string& path, std::string_view text) {
    if (!path.empty()) {
        replace_file(path, {text});
    } else if (!write_every_byte(STDOUT_FILENO, text)) {
        const std::string why = std::generic_category().message(errno);
        throw InputError("cannot write to standard output: " + why);
    }
}

std::string one_line(std::string text) {
    std::ranges::replace_if(text, [](unsigned char c) { return c < ' ' || c == 0x7f; }, ' ');
    return text;
}

bool errors_go_to_terminal() {
    const char* const terminal = std::getenv("TERM");
    return ::isatty(STDERR_FILENO) != 0 &&
           (terminal == nullptr || std::string_view(terminal) != "dumb");
}

}  // namespace qals
