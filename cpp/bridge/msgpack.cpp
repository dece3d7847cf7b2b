#include "bridge/msgpack.hpp"

#define MSGPACK_NO_BOOST

#include <cmath>
#include <limits>
#include <msgpack/null_visitor.hpp>
#include <msgpack/pack.hpp>
#include <msgpack/unpack.hpp>
#include <msgpack/version.hpp>
#include <string>

static_assert(MSGPACK_VERSION_MAJOR >= 7, "older releases send a whole float as an integer");

namespace qals {
namespace {

constexpr std::size_t max_map_fields = 256;
// The parser keeps a few bytes for each open container, so this bounds its memory.
constexpr std::size_t max_nesting = std::size_t{1} << 20U;

[[noreturn]] void reject_frame(const std::string& what) { throw ProtocolError("sent " + what); }

/// The length of the header of a map that begins with this byte, or 0 if none does.
std::size_t map_header_bytes(std::uint8_t first) {
    if (first >> 4U == 0x8) return 1;
    if (first == 0xde) return 3;
    return first == 0xdf ? 5 : 0;
}

/// Keeps the outermost value of a parse, and only checks what is inside it. The library's own
/// tree would allocate for whatever size a container claims.
struct OuterValue : msgpack::null_visitor {
    PackedValue value = NestedValue{};
    bool nil = false;
    std::size_t items = 0;  ///< of an array or a map
    std::size_t depth = 0;

    bool visit_nil() {
        nil = depth == 0;
        return true;
    }
    bool visit_boolean(bool flag) { return keep(flag); }
    bool visit_negative_integer(std::int64_t number) { return keep(number); }
    bool visit_positive_integer(std::uint64_t number) {
        if (number > std::numeric_limits<std::int64_t>::max())
            return keep(static_cast<double>(number));
        return keep(static_cast<std::int64_t>(number));
    }
    bool visit_float32(float number) { return keep(double{number}); }
    bool visit_float64(double number) { return keep(number); }
    bool visit_str(const char* text, std::uint32_t size) {
        return keep(std::string_view(text, size));
    }
    bool visit_bin(const char* bytes, std::uint32_t size) {
        return keep(ByteView(reinterpret_cast<const std::uint8_t*>(bytes), size));
    }
    bool start_array(std::uint32_t size) {
        if (depth == 0) items = size;
        if (++depth > max_nesting) reject_frame("a frame that is nested too deeply");
        return true;
    }
    bool end_array() {
        --depth;
        return true;
    }
    bool start_map(std::uint32_t size) { return start_array(size); }
    bool end_map() { return end_array(); }
    static void parse_error(std::size_t /*parsed*/, std::size_t /*at*/) {
        reject_frame("a frame that is not msgpack");
    }
    static void insufficient_bytes(std::size_t /*parsed*/, std::size_t /*at*/) {
        reject_frame("a frame that ends inside a value");
    }

    bool keep(PackedValue scalar) {
        if (depth == 0) value = scalar;
        return true;
    }
};

/// Takes the first value off `bytes`.
OuterValue take_value(ByteView& bytes) {
    OuterValue outer;
    std::size_t size = 0;
    msgpack::parse(reinterpret_cast<const char*>(bytes.data()), bytes.size(), size, outer);
    if (auto* nested = std::get_if<NestedValue>(&outer.value)) nested->bytes = bytes.first(size);
    bytes = bytes.subspan(size);
    return outer;
}

double take_range_end(ByteView& bytes) {
    const PackedValue value = take_value(bytes).value;
    if (const auto* whole = std::get_if<std::int64_t>(&value)) return static_cast<double>(*whole);
    const auto* real = std::get_if<double>(&value);
    if (real == nullptr || !std::isfinite(*real)) reject_frame("a range that is not two numbers");
    return *real;
}

}  // namespace

bool starts_map(std::uint8_t first_byte) { return map_header_bytes(first_byte) > 0; }

PackedMap unpack_map(ByteView bytes) {
    if (bytes.empty() || !starts_map(bytes[0])) reject_frame("a frame that holds no msgpack map");
    ByteView after = bytes;
    if (take_value(after).items > max_map_fields) reject_frame("a message with too many fields");
    if (!after.empty()) reject_frame("a frame with bytes left over after its map");

    PackedMap fields;
    for (bytes = bytes.subspan(map_header_bytes(bytes[0])); !bytes.empty();) {
        const PackedValue key = take_value(bytes).value;
        const auto* name = std::get_if<std::string_view>(&key);
        if (name == nullptr) reject_frame("a map whose keys are not strings");
        const OuterValue field = take_value(bytes);
        if (!field.nil) fields.insert_or_assign(*name, field.value);
    }
    return fields;
}

std::array<double, 2> unpack_pair(ByteView bytes) {
    constexpr std::uint8_t array_of_two = 0x92;
    if (bytes.empty() || bytes[0] != array_of_two) reject_frame("a range that is not two numbers");
    bytes = bytes.subspan(1);
    return {take_range_end(bytes), take_range_end(bytes)};
}

Packer& Packer::map(std::size_t size) {
    msgpack::packer<Packer>(*this).pack_map(static_cast<std::uint32_t>(size));
    return *this;
}

Packer& Packer::text(std::string_view value) {
    const auto size = static_cast<std::uint32_t>(value.size());
    msgpack::packer<Packer>(*this).pack_str(size).pack_str_body(value.data(), size);
    return *this;
}

void Packer::integer(std::uint64_t value) { msgpack::packer<Packer>(*this).pack_uint64(value); }

void Packer::real(std::optional<double> value) {
    msgpack::packer<Packer> out(*this);
    value ? out.pack_double(*value) : out.pack_nil();
}

void Packer::boolean(bool value) {
    msgpack::packer<Packer> out(*this);
    value ? out.pack_true() : out.pack_false();
}

void Packer::binary(std::size_t size) {
    msgpack::packer<Packer>(*this).pack_bin(static_cast<std::uint32_t>(size));
}

}  // namespace qals
