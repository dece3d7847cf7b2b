#pragma once

#include <bit>
#include <cstring>
#include <string>
#include <string_view>
#include <vector>

#include "io/text/text.hpp"

namespace qals::io {

/// Reads a binary file from front to back, refusing one that ends early.
class ByteReader {
public:
    /// Starts after the `signature`, and refuses a file that lacks it.
    ByteReader(const Text& file, std::string_view signature) : file_(&file), rest_(file.body()) {
        if (!rest_.starts_with(signature)) fail("this is not in that format. Check --format.");
        take(signature.size());
    }

    [[nodiscard]] std::string_view rest() const { return rest_; }
    [[noreturn]] void fail(const std::string& cause) const { file_->fail(0, cause); }

    /// The next `count` items of `width` bytes each.
    std::string_view take(std::size_t count, std::size_t width = 1) {
        if (width != 0 && count > rest_.size() / width)
            fail("the file ends before its data does. Save or download it again.");
        const std::string_view taken = rest_.substr(0, count * width);
        rest_.remove_prefix(taken.size());
        return taken;
    }

    template <class T>
    std::vector<T> array(std::size_t count) {
        const std::string_view bytes = take(count, sizeof(T));
        std::vector<T> values(count);
        if (count > 0) std::memcpy(values.data(), bytes.data(), bytes.size());
        return values;
    }

    template <class T>
    T number() {
        return item<T>(take(sizeof(T)), 0);
    }

    /// Item `index` of a little-endian array.
    template <class T>
    static T item(std::string_view array, std::size_t index) {
        static_assert(std::endian::native == std::endian::little);
        T value;
        std::memcpy(&value, &array[index * sizeof(T)], sizeof(T));
        return value;
    }

private:
    const Text* file_;
    std::string_view rest_;
};

}  // namespace qals::io
