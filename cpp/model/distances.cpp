#include "model/distances.hpp"

#include <string>

#include "base/error.hpp"

namespace qals {
namespace {

Table table_of(const Coordinates& cities) {
    const std::size_t n = cities.positions.size();
    if (n > Distances::most_in_table) {
        throw InputError("a table of distances holds up to " +
                         std::to_string(Distances::most_in_table) +
                         " cities, and this problem has " + std::to_string(n) + ".");
    }
    Table table(n);
    for (std::size_t i = 0; i < n; ++i) {
        for (std::size_t j = 0; j < i; ++j) table(i, j) = table(j, i) = cities.distance(i, j);
    }
    return table;
}

}  // namespace

Distances::Distances(Coordinates cities) : source_(std::make_shared<Source>()) {
    constexpr std::size_t most_in_cache = 500;  // a table of 2 MB
    if (cities.positions.size() <= most_in_cache) table_ = table_of(cities);
    source_->cities = std::move(cities);
}

const Table& Distances::table() const {
    if (has_table()) return table_;
    std::call_once(source_->tabulated, [this] { source_->table = table_of(source_->cities); });
    return source_->table;
}

void Distances::drop_coordinates() {
    if (!has_table()) table_ = table_of(source_->cities);
    source_.reset();
}

}  // namespace qals
