#pragma once

#include <cstddef>
#include <utility>

#include "base/types.hpp"

namespace qals {

/// A cyclic order of cities that knows where each one stands.
class Tour {
public:
    explicit Tour(Permutation order) : order_(std::move(order)), position_(order_.size()) {
        for (std::size_t at = 0; at < size(); ++at) put(at, order_[at]);
    }

    [[nodiscard]] std::size_t size() const { return order_.size(); }
    [[nodiscard]] const Permutation& order() const { return order_; }
    [[nodiscard]] Variable after(Variable city, std::size_t count = 1) const {
        return order_[wrap(position_[city] + count)];
    }
    [[nodiscard]] Variable before(Variable city) const { return after(city, size() - 1); }
    /// How many steps forward lead from one city to another.
    [[nodiscard]] std::size_t steps(Variable from, Variable to) const {
        return wrap(position_[to] + size() - position_[from]);
    }

    /// Reverses the stretch from `first` to `last`, or the rest of the tour if that is shorter:
    /// the same cycle, but perhaps run the other way.
    void reverse(Variable first, Variable last) {
        const std::size_t length = steps(first, last) + 1;
        if (2 * length <= size()) {
            reverse_at(position_[first], length);
        } else {
            reverse_at(wrap(position_[last] + 1), size() - length);
        }
    }

    /// Cuts after a, b and c, which follow each other in that order, and exchanges two of the
    /// three stretches. Any two give the same cycle, so the longest stays. No stretch turns round.
    void exchange(Variable a, Variable b, Variable c) {
        while (steps(c, a) < steps(a, b) || steps(c, a) < steps(b, c)) {
            a = std::exchange(b, std::exchange(c, a));
        }
        const std::size_t start = wrap(position_[a] + 1);
        const std::size_t first = steps(a, b);
        const std::size_t second = steps(b, c);
        reverse_at(start, first + second);
        reverse_at(start, second);
        reverse_at(wrap(start + second), first);
    }

private:
    [[nodiscard]] std::size_t wrap(std::size_t at) const { return at >= size() ? at - size() : at; }

    void put(std::size_t at, Variable city) {
        order_[at] = city;
        position_[city] = static_cast<Variable>(at);
    }

    void reverse_at(std::size_t start, std::size_t length) {
        for (std::size_t k = 0; k < length / 2; ++k) {
            const std::size_t left = wrap(start + k);
            const std::size_t right = wrap(start + length - 1 - k);
            const Variable city = order_[left];
            put(left, order_[right]);
            put(right, city);
        }
    }

    Permutation order_;
    Indices position_;
};

}  // namespace qals
