#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <stdexcept>
#include <string_view>
#include <variant>
#include <vector>

// The protocol's use of msgpack-cxx. Arrays are never copied, in either direction.
namespace qals {

using ByteView = std::span<const std::uint8_t>;

/// The child broke the protocol. The message completes "the sampler's child ...".
struct ProtocolError : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// An array, a map or an extension, still packed.
struct NestedValue {
    ByteView bytes;
};
using PackedValue =
    std::variant<std::int64_t, double, bool, std::string_view, ByteView, NestedValue>;
using PackedMap = std::map<std::string_view, PackedValue>;

[[nodiscard]] bool starts_map(std::uint8_t first_byte);

/// The non-nil fields of the one map that fills `bytes`, as views into it. Any input is safe:
/// nothing recurses, and no length is believed beyond the bytes that are there.
PackedMap unpack_map(ByteView bytes);

/// The values of an array of exactly two numbers.
std::array<double, 2> unpack_pair(ByteView bytes);

/// Appends values to a buffer.
class Packer {
public:
    explicit Packer(std::vector<std::uint8_t>& out) : out_(&out) {}

    /// The next 2 * `size` values are the map's keys and values.
    Packer& map(std::size_t size);
    Packer& text(std::string_view value);
    void integer(std::uint64_t value);
    /// An absent value is packed as nil.
    void real(std::optional<double> value);
    void boolean(bool value);
    /// The next `size` bytes, which the caller supplies, are the value.
    void binary(std::size_t size);

    /// Where msgpack-cxx puts its bytes.
    void write(const char* bytes, std::size_t size) {
        out_->insert(out_->end(), bytes, bytes + size);
    }

private:
    std::vector<std::uint8_t>* out_;
};

}  // namespace qals
