#pragma once

#include <bit>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>

namespace qals::io {

/// A growing buffer. Unlike a string it grows by realloc, which moves no large block.
class Bytes {
public:
    [[nodiscard]] std::string_view view() const { return {data_.get(), size_}; }
    [[nodiscard]] std::size_t size() const { return size_; }

    /// Unused room after the content, at least `wanted` bytes of it.
    std::span<char> room(std::size_t wanted);
    /// Counts the first `count` bytes of the room as content.
    void commit(std::size_t count) { size_ += count; }

private:
    struct Free {
        void operator()(char* data) const { std::free(data); }  // NOLINT(*-no-malloc)
    };

    std::unique_ptr<char, Free> data_;
    std::size_t size_ = 0;
    std::size_t capacity_ = 0;
};

/// What messages call the file at `path`.
std::string display_name(const std::string& path);

/// Reads a binary file from front to back, refusing one that ends early.
class ByteReader {
public:
    ByteReader(std::string name, std::string_view bytes) : name_(std::move(name)), rest_(bytes) {}

    [[nodiscard]] std::string_view rest() const { return rest_; }
    /// The next `count` items of `width` bytes each.
    std::string_view take(std::size_t count, std::size_t width = 1);
    [[noreturn]] void fail(const std::string& cause) const;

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
    std::string name_;
    std::string_view rest_;
};

}  // namespace qals::io
