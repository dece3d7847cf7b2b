#include "rows/slacks.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace qals::constrained {
namespace {

/// Whether each column is a variable that occurs in one row, and in no product or coupling.
Bits loners_of(const Program& program) {
    std::vector<std::size_t> uses(program.costs.size());
    for (const Term& term : program.couplings) uses[term.first] = uses[term.second] = 2;
    for (const Indices& factors : program.products) {
        for (const Variable i : factors) uses[i] = 2;
    }
    for (const Row& row : program.rows) {
        for (const Entry& entry : row.entries) ++uses[entry.index];
    }
    Bits loners(uses.size());
    for (Variable i = 0; i < program.size(); ++i) loners[i] = uses[i] == 1 ? 1 : 0;
    return loners;
}

/// The widest set of `loners` that leaves no gap, and whose cost depends only on its sum.
std::vector<Entry> widest_slack(const Program& program, std::vector<Entry> loners) {
    const auto price = [&](const Entry& one) { return program.costs[one.index] / one.weight; };
    const auto key = [&](const Entry& one) {
        return std::tuple(program.squares[one.index] != 0, price(one), std::abs(one.weight));
    };
    std::ranges::stable_sort(loners, {}, key);
    std::vector<Entry> widest;
    std::vector<Entry> parts;
    double most = 0;
    double span = 0;
    for (const Entry& entry : loners) {
        const double square = program.squares[entry.index];
        if (square != 0 || (!parts.empty() && price(entry) != price(parts.front()))) {
            parts.clear();
            span = 0;
        }
        if (std::abs(entry.weight) > span + 1 || square < 0) continue;
        parts.push_back(entry);
        const auto [least, greatest] = program.interval(entry.index);
        span += std::abs(entry.weight) * (greatest - least);
        if (span <= most) continue;
        most = span;
        const bool grows = widest.size() + 1 == parts.size() && !widest.empty() &&
                           widest.front().index == parts.front().index;
        if (!grows) widest.assign(parts.begin(), parts.end() - 1);
        widest.push_back(entry);
    }
    return widest;
}

}  // namespace

void Slack::fill(const Program& program, Values& values) const {
    double left = total;
    for (const auto& [column, weight] : rest) {
        left -= weight *
                (program.is_product(column) ? program.product(column, values) : values[column]);
    }
    for (const auto& [i, weight] : parts) {
        values[i] = weight > 0 ? program.domains[i].lower : program.domains[i].upper;
        left -= weight * values[i];
    }
    for (auto part = parts.rbegin(); part != parts.rend(); ++part) {
        const Domain& domain = program.domains[part->index];
        const double size = std::abs(part->weight);
        const double steps = std::clamp(std::floor(left / size), 0.0, domain.upper - domain.lower);
        values[part->index] += std::copysign(steps, part->weight);
        left -= steps * size;
    }
}

std::vector<Slack> substitute_slacks(Program& program) {
    Bits loners = loners_of(program);
    std::vector<Slack> slacks;
    std::vector<Row> squares;
    for (Row& row : program.rows) {
        if (!row.is_hard() || row.lower != row.upper || !row.is_whole()) continue;
        std::vector<Entry> candidates = row.entries;
        std::erase_if(candidates, [&](const Entry& entry) { return loners[entry.index] == 0; });
        const Row parts{widest_slack(program, std::move(candidates))};
        if (parts.entries.empty()) continue;

        constexpr std::uint8_t taken = 2;
        for (const Entry& part : parts.entries) loners[part.index] = taken;
        std::erase_if(row.entries, [&](const Entry& one) { return loners[one.index] == taken; });
        const Entry& first = parts.entries.front();
        const double price = program.costs[first.index] / first.weight;
        for (const auto& [column, weight] : row.entries) program.costs[column] -= price * weight;
        if (const double square = program.squares[first.index]; square > 0) {
            squares.push_back({row.entries, row.lower, row.upper, square, true});
        }
        slacks.push_back({parts.entries, row.entries, row.lower});
        for (const Entry& part : parts.entries) {
            program.costs[part.index] = program.squares[part.index] = 0;
        }
        const Interval range = program.interval(parts);
        row.lower -= range.most;
        row.upper -= range.least;
        row.tidy();
    }
    program.rows.insert(program.rows.end(), squares.begin(), squares.end());
    return slacks;
}

}  // namespace qals::constrained
