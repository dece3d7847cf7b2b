#pragma once

#include <cstddef>
#include <vector>

namespace qals {

/// A square table of distances or flows.
class Table {
public:
    explicit Table(std::size_t size = 0) : size_(size), cells_(size * size) {}

    [[nodiscard]] std::size_t size() const { return size_; }
    [[nodiscard]] const std::vector<double>& cells() const { return cells_; }
    double& operator()(std::size_t row, std::size_t column) { return cells_[row * size_ + column]; }
    double operator()(std::size_t row, std::size_t column) const {
        return cells_[row * size_ + column];
    }

    [[nodiscard]] bool is_symmetric() const {
        for (std::size_t i = 0; i < size_; ++i) {
            for (std::size_t j = 0; j < i; ++j) {
                if ((*this)(i, j) != (*this)(j, i)) return false;
            }
        }
        return true;
    }

    template <class Change>
    [[nodiscard]] Table transformed(const Change& change) const {
        Table changed = *this;
        for (double& cell : changed.cells_) cell = change(cell);
        return changed;
    }

private:
    std::size_t size_;
    std::vector<double> cells_;
};

}  // namespace qals
