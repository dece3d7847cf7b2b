#pragma once

#include <memory>
#include <mutex>
#include <utility>
#include <vector>

#include "base/table.hpp"
#include "model/coordinates.hpp"

namespace qals {

/// The distances of a tour: a table, or coordinates from which they are computed on demand. It
/// can be used as a `Table` either way, but whatever needs all the cells at once makes the table.
class Distances {
public:
    /// A table of so many cities takes 3.2 GB. Asking for a larger one throws InputError.
    static constexpr std::size_t most_in_table = 20'000;

    Distances() = default;
    Distances(Table table) : table_(std::move(table)) {}  // NOLINT(*-explicit-*)
    explicit Distances(Coordinates cities);

    [[nodiscard]] std::size_t size() const {
        return source_ ? source_->cities.positions.size() : table_.size();
    }
    /// Null if the distances were given or changed cell by cell.
    [[nodiscard]] const Coordinates* coordinates() const {
        return source_ ? &source_->cities : nullptr;
    }
    /// Whether the cells are at hand, so that `table` costs nothing.
    [[nodiscard]] bool has_table() const { return table_.size() == size(); }
    [[nodiscard]] bool is_symmetric() const { return source_ || table_.is_symmetric(); }

    double operator()(std::size_t from, std::size_t to) const {
        return table_.size() != 0 ? table_(from, to) : source_->cities.distance(from, to);
    }
    double& operator()(std::size_t from, std::size_t to) { return own_table()(from, to); }

    [[nodiscard]] const Table& table() const;
    [[nodiscard]] const std::vector<double>& cells() const { return table().cells(); }
    operator const Table&() const { return table(); }  // NOLINT(*-explicit-*)
    operator Table&() { return own_table(); }          // NOLINT(*-explicit-*)

private:
    struct Source {
        Coordinates cities;
        std::once_flag tabulated;
        Table table;
    };

    Table& own_table() {
        if (source_) drop_coordinates();
        return table_;
    }
    void drop_coordinates();

    Table table_;
    std::shared_ptr<Source> source_;
};

}  // namespace qals
