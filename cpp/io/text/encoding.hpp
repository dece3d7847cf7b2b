#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace qals::io {

struct Decoded {
    std::optional<std::string> rewritten;  ///< empty if the bytes were fine as they stood
    bool guessed_code_page = false;
};

/// Makes UTF-8 with LF or CRLF line ends of UTF-8, UTF-16, UTF-32 or a Windows code page.
/// Refuses what is not text, and says how to convert the kinds that it knows.
Decoded decode_text(const std::string& name, std::string_view bytes);

}  // namespace qals::io
