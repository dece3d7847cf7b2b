#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <span>
#include <stdexcept>
#include <string_view>
#include <variant>
#include <vector>

// The part of msgpack that the protocol needs. General libraries build a tree and move arrays a
// byte at a time, which would cost more than the pipe does.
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
    Packer& integer(std::uint64_t value);
    Packer& real(double value);
    Packer& boolean(bool value);
    Packer& nil();
    /// The next `size` bytes, which the caller supplies, are the value.
    Packer& binary(std::size_t size);

private:
    Packer& head(std::uint8_t marker, std::uint64_t value, unsigned width);

    std::vector<std::uint8_t>* out_;
};

}  // namespace qals
