// Bucket elimination (Dechter), which is dynamic programming along a tree decomposition. Each spin
// in turn is replaced by a table of its least energy for all values of its neighbours. Spin 0 is
// never eliminated but held at 0, so fields cost no width.

#include <queue>

#include "engine/sdp/spin_glass.hpp"

namespace qals::sdp {
namespace {

constexpr std::size_t widest = 20;  // a table then takes 16 MB

/// An energy for each value of some spins. Bit k of an index is the value of `scope[k]`.
struct Factor {
    Indices scope;
    std::vector<Energy> cells;
};

/// Adds `factor` to a table whose scope holds all of its own. Counting through the table clears
/// some low bits and sets the next, which moves the factor's index by an amount known beforehand.
void add_into(Factor& table, const Factor& factor) {
    std::vector<std::size_t> moves;
    std::size_t cleared = 0;
    for (const Variable spin : table.scope) {
        const auto place = std::ranges::find(factor.scope, spin);
        const std::size_t set =
            place == factor.scope.end() ? 0 : std::size_t{1} << (place - factor.scope.begin());
        moves.push_back(set - cleared);
        cleared += set;
    }
    moves.push_back(0);
    for (std::size_t cell = 0, at = 0; cell < table.cells.size();) {
        table.cells[cell] += factor.cells[at];
        at += moves[std::countr_zero(++cell)];
    }
}

/// Each spin's place in a breadth-first search from the far end of another, as Cuthill and McKee
/// number them. Sweeping a lattice in that order keeps the front narrow.
Indices sweep_ranks(const SpinGlass& glass) {
    const Lists<SpinGlass::Arc> arcs = glass.arcs();
    Indices queue{static_cast<Variable>(glass.size - 1)};
    Indices ranks;
    for (int sweep = 0; sweep < 2; ++sweep) {
        queue = {queue.back()};
        ranks.assign(glass.size, 0);
        ranks[0] = ranks[queue[0]] = 1;
        for (std::size_t at = 0; at < queue.size(); ++at) {
            for (const SpinGlass::Arc& arc : arcs[queue[at]]) {
                if (ranks[arc.to] != 0) continue;
                queue.push_back(arc.to);
                ranks[arc.to] = static_cast<Variable>(queue.size());
            }
        }
    }
    return ranks;
}

}  // namespace

std::optional<Elimination> Elimination::plan(const SpinGlass& glass) {
    if (glass.edges.size() > (widest + 1) * glass.size) return std::nullopt;
    const auto size = static_cast<double>(glass.size);
    double most = std::clamp(2 * size * size * size, 0x1p15, 0x1p27 + 256 * size);
    const Indices ranks = sweep_ranks(glass);
    std::optional<Elimination> cheapest;
    for (const bool minds_degree : {false, true}) {
        Elimination one;
        if (!one.order_by(glass, ranks, minds_degree, most)) continue;
        most = one.cells_;
        cheapest = std::move(one);
    }
    return cheapest;
}

/// By falling rank, or first by the least degree. Fails beyond `most` cells in all.
bool Elimination::order_by(const SpinGlass& glass, const Indices& ranks, bool minds_degree,
                           double most) {
    scopes_.resize(glass.size);
    for (const SpinGlass::Edge& edge : glass.edges) {
        if (edge.first == 0) continue;
        scopes_[edge.first].push_back(edge.second);
        scopes_[edge.second].push_back(edge.first);
    }
    const auto urgency = [&](Variable i) {
        return std::tuple(minds_degree ? -std::ssize(scopes_[i]) : 0, ranks[i], i);
    };
    std::priority_queue<decltype(urgency(0))> queue;
    for (Variable i = 1; i < glass.size; ++i) queue.push(urgency(i));
    for (Bits is_gone(glass.size); !queue.empty();) {
        const auto top = queue.top();
        queue.pop();
        const Variable spin = std::get<2>(top);
        if (is_gone[spin] != 0 || top != urgency(spin)) continue;
        is_gone[spin] = 1;
        order_.push_back(spin);
        Indices& scope = scopes_[spin];
        std::erase_if(scope, [&](Variable i) { return is_gone[i] != 0; });
        cells_ += std::ldexp(1.0, static_cast<int>(std::min(scope.size(), widest)));
        if (scope.size() > widest || cells_ > most) return false;
        for (const Variable neighbour : scope) {
            cells_ += static_cast<double>(scopes_[neighbour].size()) / 16;  // for a hub's sake
            Indices merged;
            std::ranges::set_union(scopes_[neighbour], scope, std::back_inserter(merged));
            std::erase_if(merged, [&](Variable i) { return i == spin || i == neighbour; });
            scopes_[neighbour] = std::move(merged);
            if (minds_degree) queue.push(urgency(neighbour));
        }
    }
    return true;
}

std::optional<Bits> Elimination::solve(const SpinGlass& glass, const StopFlag& stop) const {
    Indices turns(glass.size);
    for (Variable turn = 0; turn < order_.size(); ++turn) turns[order_[turn]] = turn;
    std::vector<std::vector<Factor>> buckets(glass.size);
    const auto file = [&](Factor factor) {
        const auto next =
            std::ranges::min_element(factor.scope, {}, [&](auto i) { return turns[i]; });
        if (next != factor.scope.end()) buckets[*next].push_back(std::move(factor));
    };
    for (const auto& [first, second, weight] : glass.edges) {
        file(first == 0 ? Factor{{second}, {0, weight}}
                        : Factor{{first, second}, {0, weight, weight, 0}});
    }

    std::vector<std::vector<bool>> choices(glass.size);
    for (const Variable spin : order_) {
        if (stop.raised()) return std::nullopt;
        const std::size_t half = std::size_t{1} << scopes_[spin].size();
        Factor table{scopes_[spin], std::vector<Energy>(2 * half)};
        table.scope.push_back(spin);
        for (const Factor& factor : std::exchange(buckets[spin], {})) add_into(table, factor);
        choices[spin].resize(half);
        for (std::size_t cell = 0; cell < half; ++cell) {
            choices[spin][cell] = table.cells[half + cell] < table.cells[cell];
            table.cells[cell] = std::min(table.cells[cell], table.cells[half + cell]);
        }
        table.scope.pop_back();
        table.cells.resize(half);
        file(std::move(table));
    }

    Bits spins(glass.size);
    for (auto spin = order_.rbegin(); spin != order_.rend(); ++spin) {
        std::size_t cell = 0;
        for (std::size_t k = 0; k < scopes_[*spin].size(); ++k)
            cell |= std::size_t{spins[scopes_[*spin][k]]} << k;
        spins[*spin] = choices[*spin][cell] ? 1 : 0;
    }
    return spins;
}

}  // namespace qals::sdp
