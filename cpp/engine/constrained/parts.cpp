#include "engine/constrained/parts.hpp"

#include <cmath>

namespace qals::constrained {
namespace {

Indices by_reduced_cost(const IndexedProgram& indexed, const Values& values,
                        const Relaxation& relaxation, Focus focus, std::size_t size, Rng& rng) {
    std::vector<std::pair<double, Variable>> keys;
    for (Variable i = 0; i < indexed.size(); ++i) {
        const bool is_first = focus == Focus::support
                                  ? values[i] != 0 && rng() % 2 == 0
                                  : std::abs(relaxation.values[i] - values[i]) > 0.01;
        const double cost = std::abs(relaxation.reduced_costs[i]) + 1e-3 * indexed.typical_cost;
        keys.emplace_back(uniform(rng) * (is_first ? -1 : cost), i);
    }
    std::ranges::nth_element(keys, keys.begin() + static_cast<std::ptrdiff_t>(size - 1));
    Indices chosen;
    for (std::size_t k = 0; k < size; ++k) chosen.push_back(keys[k].second);
    std::ranges::sort(chosen);
    return chosen;
}

Indices by_rows(const IndexedProgram& indexed, Focus focus, std::size_t size, Rng& rng) {
    const auto any_row_of = [&](Variable i) {
        const std::span<const Entry> column = indexed.columns[i];
        return column.empty() ? 0 : column[below(rng, column.size())].index;
    };
    const auto any_row = [&] {
        return any_row_of(below(rng, static_cast<Variable>(indexed.size())));
    };
    Bits is_chosen(indexed.size());
    Indices chosen;
    Variable row = any_row();
    const std::size_t first_length = indexed.row(row).entries.size();
    for (std::size_t read = 0; read < 20 * size && chosen.size() < size; ++read) {
        const std::vector<Entry>& entries = indexed.row(row).entries;
        const std::size_t length = entries.size();
        if (focus == Focus::near_rows || (2 * length > first_length && length < 2 * first_length)) {
            for (const Entry& entry : entries) {
                if (length > size && below(rng, length) >= size) continue;
                if (std::exchange(is_chosen[entry.index], 1) == 0) chosen.push_back(entry.index);
            }
            read += length;
        }
        const bool stays_near = focus == Focus::near_rows && !chosen.empty();
        row = stays_near ? any_row_of(chosen[below(rng, chosen.size())]) : any_row();
    }
    return chosen;
}

}  // namespace

Indices choose_part(const IndexedProgram& indexed, const Values& values,
                    const Relaxation& relaxation, Focus focus, std::size_t size, Rng& rng) {
    size = std::min(size, indexed.size());
    const bool by_cost = focus <= Focus::support && !relaxation.values.empty();
    return by_cost ? by_reduced_cost(indexed, values, relaxation, focus, size, rng)
                   : by_rows(indexed, focus, size, rng);
}

Program cut_out(const IndexedProgram& indexed, const Point& point, const Indices& free) {
    Program part;
    Indices rows(indexed.hard_rows, none);
    for (const Variable i : free) {
        for (const auto& [r, weight] : indexed.columns[i]) {
            if (rows[r] == none) {
                rows[r] = static_cast<Variable>(part.rows.size());
                const double activity = point.activity(r);
                part.rows.push_back(
                    {{}, indexed.row(r).lower - activity, indexed.row(r).upper - activity});
            }
            Row& row = part.rows[rows[r]];
            row.entries.push_back({static_cast<Variable>(part.size()), weight});
            row.lower += weight * point[i];
            row.upper += weight * point[i];
        }
        part.domains.push_back(indexed.program.domains[i]);
        part.costs.push_back(indexed.program.costs[i]);
    }
    part.squares.resize(part.size());
    return part;
}

}  // namespace qals::constrained
