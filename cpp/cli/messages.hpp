#pragma once

#include <cstdint>
#include <string_view>

namespace qals {

enum class MessageKind : std::uint8_t {
    note,
    warning,
    error,
    budget,  ///< the error that the QPU budget allows no job
};

/// Writes one line to standard error. It is for people, unless the environment has
/// QALS_MESSAGES=json. Then it is a JSON object, which python/qals reads:
///   kind     the name of the MessageKind
///   place    the file that the message is about, "-" for standard input, or null
///   line     the line of that file, or null
///   text     the rest of the message
///   options  the options that the text names, without their dashes
/// The switch is no option, since a refusal of the command line itself must obey it.
void say(MessageKind kind, std::string_view message);

}  // namespace qals
