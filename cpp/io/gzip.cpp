// RFC 1951 and RFC 1952, written out because zlib's headers do not come with a compiler or PyPI.
#include "io/gzip.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "io/limits.hpp"

namespace qals::io {
namespace {

constexpr unsigned longest_code = 15;

std::uint32_t gzip_checksum(std::string_view bytes) {
    static constexpr auto table = [] {
        std::array<std::uint32_t, 256> entries{};
        for (std::uint32_t byte = 0; byte < entries.size(); ++byte) {
            std::uint32_t crc = byte;
            for (int bit = 0; bit < 8; ++bit) crc = (crc >> 1) ^ ((crc & 1) * 0xEDB88320U);
            entries[byte] = crc;
        }
        return entries;
    }();
    std::uint32_t crc = ~0U;
    for (const char byte : bytes)
        crc = table[(crc ^ static_cast<std::uint8_t>(byte)) & 255] ^ (crc >> 8);
    return ~crc;
}

/// A canonical Huffman code, as a table indexed by the next `width` bits of the stream.
struct HuffmanCode {
    struct Entry {
        std::uint16_t symbol = 0;
        std::uint8_t length = 0;  ///< 0 where no code leads
    };

    explicit HuffmanCode(std::span<const std::uint8_t> lengths)
        : width(*std::max_element(lengths.begin(), lengths.end())), entries(1U << width) {
        unsigned code = 0;
        for (std::uint8_t length = 1; length <= width; ++length, code <<= 1) {
            for (std::size_t symbol = 0; symbol < lengths.size(); ++symbol) {
                if (lengths[symbol] != length) continue;
                std::size_t at = 0;  // the stream holds a code's highest bit first
                for (unsigned bit = 0; bit < length; ++bit) at = at << 1 | ((code >> bit) & 1);
                for (; at < entries.size(); at += std::size_t{1} << length) {
                    entries[at] = {static_cast<std::uint16_t>(symbol), length};
                }
                ++code;
            }
        }
    }

    unsigned width;
    std::vector<Entry> entries;
};

class Inflater {
public:
    Inflater(const std::string& name, std::string_view packed)
        : file_(name, packed), packed_(packed) {}

    Bytes unpack() {
        while (is_gzip(packed_.substr(position_ / 8))) member();
        require(packed_.find_first_not_of('\0', position_ / 8) == std::string_view::npos);
        return std::move(output_);
    }

private:
    void require(bool condition) const {
        if (!condition) file_.fail("the gzip data is damaged or cut short. Download it again.");
    }

    [[nodiscard]] unsigned peek(unsigned count) const {
        std::uint32_t window = 0;
        const std::size_t at = position_ / 8;
        if (at + sizeof window <= packed_.size()) {
            window = ByteReader::item<std::uint32_t>(packed_.substr(at), 0);
        } else {
            std::memcpy(&window, packed_.data() + at, packed_.size() - at);
        }
        return (window >> (position_ % 8)) & ((1U << count) - 1);
    }

    void skip(std::size_t count) {
        position_ += count;
        require(position_ <= 8 * packed_.size());
    }

    unsigned bits(unsigned count) {
        const unsigned value = peek(count);
        skip(count);
        return value;
    }

    std::uint32_t word() {
        const unsigned low = bits(16);
        return low | bits(16) << 16;
    }

    void align() { skip((8 - position_ % 8) % 8); }

    unsigned symbol(const HuffmanCode& code) {
        const HuffmanCode::Entry entry = code.entries[peek(code.width)];
        require(entry.length != 0);
        skip(entry.length);
        return entry.symbol;
    }

    void put(unsigned byte) {
        output_.room(1)[0] = static_cast<char>(byte);
        output_.commit(1);
    }

    void member() {
        skip_header();
        const std::size_t start = output_.size();
        for (bool last = false; !last;) {
            last = bits(1) != 0;
            const unsigned type = bits(2);
            require(type != 3);
            if (type == 0) stored_block();
            if (type == 1) fixed_block();
            if (type == 2) dynamic_block();
        }
        align();
        const std::string_view content = output_.view().substr(start);
        require(word() == gzip_checksum(content));
        require(word() == static_cast<std::uint32_t>(content.size()));
    }

    void skip_header() {
        constexpr unsigned has_crc = 2;
        constexpr unsigned has_extra = 4;
        constexpr unsigned has_name = 8;
        constexpr unsigned has_comment = 16;
        skip(16);
        require(bits(8) == 8);  // deflate, the only method
        const unsigned flags = bits(8);
        skip(48);  // time, level and system
        if ((flags & has_extra) != 0) skip(std::size_t{8} * bits(16));
        for (const unsigned text : {has_name, has_comment}) {
            while ((flags & text) != 0 && bits(8) != 0) {
            }
        }
        if ((flags & has_crc) != 0) skip(16);
    }

    void stored_block() {
        align();
        const unsigned length = bits(16);
        require(length + bits(16) == 0xFFFF);
        for (unsigned k = 0; k < length; ++k) put(bits(8));
    }

    void fixed_block() {
        std::vector<std::uint8_t> lengths(288, 8);
        std::fill(lengths.begin() + 144, lengths.begin() + 256, 9);
        std::fill(lengths.begin() + 256, lengths.begin() + 280, 7);
        coded_block(HuffmanCode(lengths), HuffmanCode(std::vector<std::uint8_t>(30, 5)));
    }

    void dynamic_block() {
        constexpr std::array<std::uint8_t, 19> order{16, 17, 18, 0, 8,  7, 9,  6, 10, 5,
                                                     11, 4,  12, 3, 13, 2, 14, 1, 15};
        const std::size_t literals = bits(5) + 257;
        const std::size_t total = literals + bits(5) + 1;
        const unsigned listed = bits(4) + 4;
        std::array<std::uint8_t, order.size()> short_lengths{};
        for (unsigned k = 0; k < listed; ++k) {
            short_lengths[order[k]] = static_cast<std::uint8_t>(bits(3));
        }

        const HuffmanCode length_code(short_lengths);
        std::vector<std::uint8_t> lengths;
        while (lengths.size() < total) {
            const unsigned next = symbol(length_code);
            if (next <= longest_code) {
                lengths.push_back(static_cast<std::uint8_t>(next));
            } else if (next == 16) {
                require(!lengths.empty());
                lengths.insert(lengths.end(), 3 + bits(2), std::uint8_t{lengths.back()});
            } else {
                lengths.insert(lengths.end(), next == 17 ? 3 + bits(3) : 11 + bits(7), 0);
            }
        }
        require(lengths.size() == total);
        const std::span<const std::uint8_t> all(lengths);
        coded_block(HuffmanCode(all.first(literals)), HuffmanCode(all.subspan(literals)));
    }

    /// Lengths and distances share a scheme: each `group` of symbols takes one more extra bit.
    std::size_t graded(unsigned index, unsigned group) {
        if (index < 2 * group) return index;
        const unsigned extra = index / group - 1;
        return ((group + index % group) << extra) + bits(extra);
    }

    void coded_block(const HuffmanCode& literals, const HuffmanCode& distances) {
        constexpr unsigned end_of_block = 256;
        for (unsigned next = symbol(literals); next != end_of_block; next = symbol(literals)) {
            if (next < end_of_block) {
                put(next);
                continue;
            }
            require(next <= 285);
            const std::size_t length = next == 285 ? 258 : 3 + graded(next - 257, 4);
            const std::size_t distance = 1 + graded(symbol(distances), 2);
            require(distance <= output_.size());
            if (output_.size() > max_file_bytes) file_.fail("unpacked, it is over the size limit.");
            char* const to = output_.room(length).data();
            const char* const from = to - distance;
            for (std::size_t k = 0; k < length; ++k) to[k] = from[k];  // the two may overlap
            output_.commit(length);
        }
    }

    ByteReader file_;
    std::string_view packed_;
    std::size_t position_ = 0;  ///< in bits
    Bytes output_;
};

}  // namespace

Bytes gunzip(const std::string& name, std::string_view packed) {
    return Inflater(name, packed).unpack();
}

}  // namespace qals::io
