#include "io/source.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <system_error>

#include "base/error.hpp"
#include "io/limits.hpp"
#include "io/source_converter.hpp"
#include "io/text/strings.hpp"

namespace qals::io {
namespace {

/// Enough to recognise a format, and little enough to pass on a command line.
constexpr std::size_t head_bytes = 1 << 14;
/// An archive can be made to hold itself.
constexpr int max_layers = 4;

struct ForeignSignature {
    std::string_view format;  ///< its key in the table of python/qals/_foreign/__main__.py
    std::string_view bytes;
    std::size_t offset = 0;
};

constexpr std::array foreign_signatures{
    ForeignSignature{"gzip", "\x1f\x8b"},
    ForeignSignature{"xz", "\xFD\x37zXZ"},
    ForeignSignature{"zip", "PK\3\4"},
    ForeignSignature{"zip", "PK\5\6"},
    ForeignSignature{"tar", std::string_view("ustar\0", 6), 257},
    ForeignSignature{"tar", std::string_view("ustar  \0", 8), 257},
    ForeignSignature{"mat", std::string_view("\0\1IM", 4), 124},
    ForeignSignature{"mat", "MATLAB 5.0 MAT"},
    ForeignSignature{"mat", "MATLAB 7.3 MAT"},
    ForeignSignature{"cqm", "DIMODCQM"},
    ForeignSignature{"dqm", "DIMODDQM"},
    ForeignSignature{"qm", "DIMODQM"},
};

/// The ASCII of a text in any encoding, in lower case, without comment lines and quoted strings.
std::string bare_opening(std::string_view head) {
    std::string bare;
    std::string_view closers;
    for (const char c : head) {
        if (!closers.empty()) {
            if (closers.find(c) != nowhere) closers = {};
        } else if (c == '#' || c == '"') {
            closers = c == '#' ? "\r\n" : "\"";
        } else if (c > ' ' && (c & 0x80) == 0) {
            bare += to_lower(c);
        }
    }
    return bare;
}

/// Keys such as Creator and Version may stand before the graph, but no other bracket.
bool opens_gml(std::string_view bare) {
    const std::size_t at = bare.find("graph[");
    if (at == nowhere || bare.find('[') < at) return false;
    return contains(bare, "node[") || contains(bare, "edge[") || bare.ends_with("graph[]");
}

/// Empty for a file that the C++ readers take as it is.
std::string_view foreign_format(std::string_view head) {
    if (head.starts_with("QALSARRS") || head.starts_with("\x93NUMPY")) return {};
    for (const auto& [format, bytes, offset] : foreign_signatures) {
        if (offset < head.size() && head.substr(offset).starts_with(bytes)) return format;
    }
    if (head.starts_with("BZh") && head.size() > 3 && is_digit(head[3])) return "bzip2";
    const std::string bare = bare_opening(head);
    if (bare.starts_with('<') && contains(bare, "<graphml")) return "graphml";
    return opens_gml(bare) ? "gml" : "";
}

[[noreturn]] void fail_to_load(const std::string& name) {
    const std::string cause = std::generic_category().message(errno);
    throw InputError(name + ": cannot read it: " + cause + ". Check the path.");
}

void check_file_size(const std::string& name, std::size_t size) {
    if (size <= max_file_bytes) return;
    throw InputError(name + ": the file is over the limit of " +
                     std::to_string(max_file_bytes >> 30) + " GiB.");
}

/// Appends to `bytes` until it has `size` of them, and says whether the file had that many.
bool fill_to(std::size_t size, Bytes& bytes, const Descriptor& file, const std::string& name) {
    constexpr std::size_t block = 1 << 16;
    while (bytes.size() < size) {
        const std::span<char> room = bytes.room(block);
        const std::size_t wanted = std::min({room.size(), size - bytes.size(), block << 14});
        const ssize_t count = ::read(file.get(), room.data(), wanted);
        if (count == 0) return false;
        if (count < 0 && errno != EINTR) fail_to_load(name);
        if (count > 0) bytes.commit(static_cast<std::size_t>(count));
    }
    return true;
}

void load_rest(const Descriptor& file, Source& source) {
    struct stat status{};
    if (::fstat(file.get(), &status) != 0) fail_to_load(source.name);
    const auto size = static_cast<std::size_t>(status.st_size);
    check_file_size(source.name, size);
    source.bytes.room(size + (1 << 16));
    fill_to(max_file_bytes + 1, source.bytes, file, source.name);
    check_file_size(source.name, source.bytes.size());
}

std::string wanted_kind(const ReadSettings& settings) {
    if (settings.kind) return std::string(name_of(*settings.kind));
    if (settings.spin) return "qubo";
    return settings.no_road ? "tsp" : "";
}

/// A pipe cannot be wound back, so the bytes already taken from it go along in hexadecimal.
std::vector<std::string> converter_arguments(std::string_view format, const Source& source) {
    constexpr std::string_view digits = "0123456789abcdef";
    std::string head;
    for (const unsigned char byte : source.bytes.view())
        head.append({digits[byte >> 4], digits[byte & 15]});
    const ReadSettings& settings = source.settings;
    return {std::string(format), source.name, wanted_kind(settings),
            settings.instance ? std::to_string(*settings.instance) : settings.instance_name, head};
}

/// A converter's output opens with lines "KEY VALUE", and an empty one.
void read_preface(const Descriptor& file, Source& source) {
    Bytes line;
    while (fill_to(line.size() + 1, line, file, source.name) && line.view() != "\n") {
        if (!line.view().ends_with('\n')) continue;
        const std::string_view text = line.view().substr(0, line.size() - 1);
        const std::string value(text.substr(text.find(' ') + 1));
        if (text.starts_with("name ")) source.name += ": " + value;
        if (text.starts_with("warning ")) source.warnings.push_back(value);
        if (text.starts_with("origin ")) source.settings.array_origin = value;
        if (text == "picked") {
            source.settings.instance.reset();
            source.settings.instance_name.clear();
        }
        line = {};
    }
}

}  // namespace

Source load_source(const std::string& path, const ReadSettings& settings) {
    Source source{display_name(path), {}, settings, {}};
    Converters converters(source.name);
    Descriptor file(path == "-" ? ::fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                : ::open(path.c_str(), O_RDONLY | O_CLOEXEC));
    if (!file.is_open()) fail_to_load(source.name);
    bool has_more = true;
    for (int layer = 0;; ++layer) {
        has_more = fill_to(head_bytes, source.bytes, file, source.name);
        const std::string_view format = foreign_format(source.bytes.view());
        if (format.empty()) break;
        if (layer == max_layers)
            throw InputError(source.name + ": it is packed too many times over. Unpack it.");
        file = converters.add(file, converter_arguments(format, source));
        source.bytes = {};
        read_preface(file, source);
    }
    // No format starts like this, and a device that does may never end.
    if (has_more && source.bytes.view().starts_with(std::string(8, '\0'))) return source;
    if (has_more) load_rest(file, source);
    converters.finish();
    if (!source.settings.instance_name.empty()) {
        throw InputError(source.name + ": nothing in this file has a name, so there is no " +
                         shown(source.settings.instance_name) +
                         ". Give --instance a whole number, or leave it out.");
    }
    return source;
}

}  // namespace qals::io
