#include "io/bytes.hpp"

#include <algorithm>
#include <new>

#include "base/error.hpp"

namespace qals::io {

std::span<char> Bytes::room(std::size_t wanted) {
    if (capacity_ - size_ < wanted) {
        const std::size_t capacity = std::max(size_ + wanted, capacity_ + capacity_ / 2);
        char* const old = data_.release();
        void* const grown = std::realloc(old, capacity);  // NOLINT(*-no-malloc)
        data_.reset(grown != nullptr ? static_cast<char*>(grown) : old);
        if (grown == nullptr) throw std::bad_alloc();
        capacity_ = capacity;
    }
    return {data_.get() + size_, capacity_ - size_};
}

std::string display_name(const std::string& path) { return path == "-" ? "standard input" : path; }

std::string_view ByteReader::take(std::size_t count, std::size_t width) {
    if (width != 0 && count > rest_.size() / width) {
        fail("the file ends before its data does. Save or download it again.");
    }
    const std::string_view taken = rest_.substr(0, count * width);
    rest_.remove_prefix(taken.size());
    return taken;
}

void ByteReader::fail(const std::string& cause) const { throw InputError(name_ + ": " + cause); }

}  // namespace qals::io
