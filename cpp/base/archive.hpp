#pragma once

#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "base/error.hpp"
#include "base/types.hpp"

namespace qals {

/// Search state as bytes. One `void transfer(Archive&)` per class lists the members once, for
/// saving and loading alike: `archive(rng_, best_, count_);`.
class Archive {
public:
    /// An archive to save into.
    Archive() = default;
    /// An archive to load from. `saved` must outlive it.
    explicit Archive(std::string_view saved) : loading_(true), unread_(saved) {}

    [[nodiscard]] bool loading() const { return loading_; }
    [[nodiscard]] const std::string& bytes() const { return bytes_; }
    [[nodiscard]] std::string_view unread() const { return unread_; }

    template <class... Items>
    void operator()(Items&... items) {
        (item(items), ...);
    }

    /// For what a loaded state must satisfy before it is used.
    static void require(bool condition) {
        if (!condition) throw InputError("the saved search state does not fit this run");
    }

private:
    template <class T>
    void item(T& value) {
        if constexpr (requires { value.transfer(*this); }) {
            value.transfer(*this);
        } else {
            static_assert(std::is_trivially_copyable_v<T>);
            raw(&value, sizeof value);
        }
    }

    template <class T, class Allocator>
    void item(std::vector<T, Allocator>& values) {
        values.resize(length(values.size()));
        if constexpr (std::is_arithmetic_v<T>) {
            raw(values.data(), values.size() * sizeof(T));
        } else {
            for (T& value : values) item(value);
        }
    }

    void item(std::string& text) {
        text.resize(length(text.size()));
        raw(text.data(), text.size());
    }

    void item(Solution& solution) { (*this)(solution.bits, solution.order, solution.values); }

    std::size_t length(std::uint64_t size) {
        raw(&size, sizeof size);
        require(!loading_ || size <= unread_.size());
        return size;
    }

    void raw(void* data, std::size_t size) {
        if (size == 0) return;
        if (!loading_) {
            bytes_.append(static_cast<const char*>(data), size);
            return;
        }
        require(size <= unread_.size());
        std::memcpy(data, unread_.data(), size);
        unread_.remove_prefix(size);
    }

    bool loading_ = false;
    std::string bytes_;
    std::string_view unread_;
};

}  // namespace qals
