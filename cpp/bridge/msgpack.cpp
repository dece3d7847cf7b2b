#include "bridge/msgpack.hpp"

#include <bit>
#include <cmath>
#include <limits>

namespace qals {
namespace {

// First bytes, from the msgpack specification. Wider forms follow the one named.
enum Marker : std::uint8_t {
    fixmap = 0x80,
    fixarray = 0x90,
    fixstr = 0xa0,
    nil_marker = 0xc0,
    false_marker = 0xc2,
    true_marker = 0xc3,
    bin8 = 0xc4,
    bin32 = 0xc6,
    ext8 = 0xc7,
    float32 = 0xca,
    float64 = 0xcb,
    uint8 = 0xcc,
    uint64 = 0xcf,
    int8 = 0xd0,
    fixext1 = 0xd4,
    str8 = 0xd9,
    str32 = 0xdb,
    array16 = 0xdc,
    map16 = 0xde,
    map32 = 0xdf,
    negative_fixint = 0xe0,
};

constexpr std::uint64_t max_map_fields = 256;

class Unpacker {
public:
    explicit Unpacker(ByteView bytes) : rest_(bytes) {}

    PackedMap map() {
        const std::uint8_t marker = take(1)[0];
        if (!starts_map(marker)) reject("a frame that holds no msgpack map");
        const std::uint64_t size =
            marker < map16 ? marker - fixmap : number(2U << (marker - map16));
        if (size > max_map_fields) reject("a message with too many fields");
        PackedMap fields;
        for (std::uint64_t k = 0; k < size; ++k) add_field(fields);
        if (!rest_.empty()) reject("a frame with bytes left over after its map");
        return fields;
    }

    std::array<double, 2> pair() {
        if (take(1)[0] != fixarray + 2) reject("a range that is not two numbers");
        return {real(), real()};
    }

private:
    double real() {
        const PackedValue value = token();
        if (const auto* whole = std::get_if<std::int64_t>(&value))
            return static_cast<double>(*whole);
        const auto* fraction = std::get_if<double>(&value);
        if (fraction == nullptr || !std::isfinite(*fraction))
            reject("a range that is not two numbers");
        return *fraction;
    }

    [[noreturn]] static void reject(const std::string& what) {
        throw ProtocolError("sent " + what);
    }

    void add_field(PackedMap& fields) {
        const PackedValue key = token();
        const auto* name = std::get_if<std::string_view>(&key);
        if (name == nullptr) reject("a map whose keys are not strings");
        const ByteView start = rest_;
        PackedValue value = token();
        // Counting the values still owed skips any depth of nesting without a stack.
        for (; owed_ > 0; --owed_) token();
        if (auto* nested = std::get_if<NestedValue>(&value)) {
            nested->bytes = start.first(start.size() - rest_.size());
        }
        if (start[0] != nil_marker) fields.insert_or_assign(*name, value);
    }

    PackedValue token() {
        const std::uint8_t marker = take(1)[0];
        if (marker < fixmap) return std::int64_t{marker};
        if (marker < fixarray) return container(std::uint64_t{2} * (marker - fixmap));
        if (marker < fixstr) return container(marker - fixarray);
        if (marker < nil_marker) return text(marker - fixstr);
        if (marker == nil_marker) return NestedValue{};
        if (marker < false_marker) reject("a frame that is not msgpack");
        if (marker < bin8) return marker == true_marker;
        if (marker >= negative_fixint) return std::int64_t{marker} - 256;
        return marker >= float32 && marker < fixext1 ? numeric(marker) : sized(marker);
    }

    PackedValue numeric(std::uint8_t marker) {
        if (marker == float32) {
            return double{std::bit_cast<float>(static_cast<std::uint32_t>(number(4)))};
        }
        if (marker == float64) return std::bit_cast<double>(number(8));
        if (marker < int8) {
            const std::uint64_t value = number(1U << (marker - uint8));
            if (value > std::numeric_limits<std::int64_t>::max()) return static_cast<double>(value);
            return static_cast<std::int64_t>(value);
        }
        const unsigned width = 1U << (marker - int8);
        const unsigned spare_bits = 64 - (8 * width);
        return static_cast<std::int64_t>(number(width) << spare_bits) >> spare_bits;
    }

    PackedValue sized(std::uint8_t marker) {
        if (marker < ext8) return take(number(1U << (marker - bin8)));
        if (marker < float32) return extension(number(1U << (marker - ext8)));
        if (marker < str8) return extension(1U << (marker - fixext1));
        if (marker < array16) return text(number(1U << (marker - str8)));
        if (marker < map16) return container(number(2U << (marker - array16)));
        return container(2 * number(2U << (marker - map16)));
    }

    NestedValue container(std::uint64_t values) {
        if (values > rest_.size()) reject("a frame that ends inside a value");
        owed_ += values;
        return {};
    }

    NestedValue extension(std::uint64_t size) {
        take(size + 1);
        return {};
    }

    std::string_view text(std::uint64_t size) {
        return {reinterpret_cast<const char*>(take(size).data()), size};
    }

    std::uint64_t number(unsigned width) {
        std::uint64_t value = 0;
        for (const std::uint8_t byte : take(width)) value = (value << 8U) | byte;
        return value;
    }

    ByteView take(std::uint64_t size) {
        if (size > rest_.size()) reject("a frame that ends inside a value");
        const ByteView taken = rest_.first(size);
        rest_ = rest_.subspan(size);
        return taken;
    }

    ByteView rest_;
    std::uint64_t owed_ = 0;
};

}  // namespace

bool starts_map(std::uint8_t first_byte) {
    return (first_byte >= fixmap && first_byte < fixarray) || first_byte == map16 ||
           first_byte == map32;
}

PackedMap unpack_map(ByteView bytes) { return Unpacker(bytes).map(); }

std::array<double, 2> unpack_pair(ByteView bytes) { return Unpacker(bytes).pair(); }

Packer& Packer::map(std::size_t size) { return head(map32, size, 4); }
Packer& Packer::binary(std::size_t size) { return head(bin32, size, 4); }
Packer& Packer::integer(std::uint64_t value) { return head(uint64, value, 8); }
Packer& Packer::real(double value) { return head(float64, std::bit_cast<std::uint64_t>(value), 8); }
Packer& Packer::boolean(bool value) { return head(value ? true_marker : false_marker, 0, 0); }
Packer& Packer::nil() { return head(nil_marker, 0, 0); }

Packer& Packer::text(std::string_view value) {
    head(str32, value.size(), 4);
    out_->insert(out_->end(), value.begin(), value.end());
    return *this;
}

Packer& Packer::head(std::uint8_t marker, std::uint64_t value, unsigned width) {
    out_->push_back(marker);
    while (width-- > 0) out_->push_back(static_cast<std::uint8_t>(value >> (8 * width)));
    return *this;
}

}  // namespace qals
