#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace qals::io {

/// Whether the readers can take `bytes` as they are: UTF-8 with no NUL, and with no accent that
/// stands apart from its letter, which would give one name two spellings.
bool is_composed_utf8(std::string_view bytes);

/// `text` with LF or CRLF line ends, plain minus signs and spaces, and no invisible marks.
/// Gives nothing for plain ASCII, so that a large file is not copied.
std::optional<std::string> tidied(std::string_view text);

}  // namespace qals::io
