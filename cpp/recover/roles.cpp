// Which bits only count a number. Such bits have weights like 1, 2, 4 or 1, 1, 1 that leave no gap,
// and one price for each unit of weight. In a single row they are its slack, else an integer.
#include "recover/roles.hpp"

namespace qals::recover {
namespace {

/// A bit with what each unit of its weight costs, give or take `dust`.
struct Rung {
    Link bit;
    double price;
    double dust;
};

/// Sorts the rungs into sets of one price, each lightest first.
std::vector<Ladder> by_price(std::vector<Rung> rungs) {
    std::ranges::stable_sort(rungs, {}, &Rung::price);
    std::vector<Ladder> ladders;
    for (std::size_t k = 0; k < rungs.size(); ++k) {
        const bool is_new =
            k == 0 || rungs[k].price - rungs[k - 1].price > rungs[k].dust + rungs[k - 1].dust;
        if (is_new) ladders.push_back({{}, rungs[k].price});
        if (std::abs(rungs[k].price) <= rungs[k].dust) ladders.back().price = 0;
        ladders.back().bits.push_back(rungs[k].bit);
    }
    for (Ladder& ladder : ladders) std::ranges::stable_sort(ladder.bits, {}, size_of);
    return ladders;
}

/// Drops the bits that would leave a gap, and returns the range of the rest.
double trim(Ladder& ladder) {
    double span = 0;
    std::erase_if(ladder.bits, [&span](Link& bit) {
        const double weight = std::round(bit.weight);
        if (!is_near_whole(bit.weight, ratio_error) || weight == 0 || std::abs(weight) > span + 1)
            return true;
        bit.weight = weight;
        span += std::abs(weight);
        return false;
    });
    return span;
}

bool has_unequal_weights(const Ladder& ladder) {
    return !ladder.bits.empty() && std::abs(ladder.bits.back().weight) > 1;
}

}  // namespace

std::vector<Ladder> find_slacks(const Findings& found) {
    std::vector<std::size_t> uses(found.rest.size());
    for (const Square& row : found.rows) {
        for (const Link& member : row.members) ++uses[member.index];
    }
    for (const auto& [bit, first, second] : found.products)
        uses[bit] = uses[first] = uses[second] = 2;
    std::vector<Ladder> slacks(found.rows.size());
    for (std::size_t r = 0; r < found.rows.size(); ++r) {
        if (!found.rows[r].is_equality()) continue;
        std::vector<Rung> rungs;
        for (const auto& [i, weight] : found.rows[r].members) {
            if (uses[i] != 1 || !found.rest.links(i).empty()) continue;
            rungs.push_back({{i, weight},
                             found.rest.linear(i) / weight,
                             found.rest.dust(i) / std::abs(weight)});
        }
        double widest = 0;
        for (Ladder& ladder : by_price(std::move(rungs))) {
            const double span = trim(ladder);
            const bool is_slack =
                ladder.price == 0 || (has_unequal_weights(ladder) && found.rows[r].is_whole);
            // A row that is all slack is better seen as what it is, such as "exactly two".
            if (!is_slack || span <= widest || ladder.bits.size() == found.rows[r].members.size())
                continue;
            widest = span;
            slacks[r] = std::move(ladder);
        }
    }
    return slacks;
}

std::vector<Ladder> find_integers(const Findings& found, const Bits& is_taken) {
    const Residual& rest = found.rest;
    std::vector<Links> columns(rest.size());
    for (Variable r = 0; r < found.rows.size(); ++r) {
        for (const auto& [i, weight] : found.rows[r].members) columns[i].push_back({r, weight});
    }
    std::vector<Ladder> integers;
    for (Indices set : found.twins) {
        std::erase_if(set, [&](Variable i) { return is_taken[i] != 0; });
        if (set.size() < 2) continue;
        // Twins weigh in one proportion everywhere, so any one row or third variable shows it.
        const Links beside_third = rest.proportions(set);
        const auto weight_of = [&](Variable i) {
            return columns[i].empty() ? weight_in(beside_third, i) : columns[i][0].weight;
        };
        const auto size_at = [&](Variable i) { return std::abs(weight_of(i)); };
        const double unit = weight_of(std::ranges::min(set, {}, size_at));
        const auto is_alike = [&](Variable i) {
            return weight_of(i) / unit > 0 && columns[i].size() == columns[set[0]].size();
        };
        if (unit == 0 || !std::ranges::all_of(set, is_alike)) continue;

        const double square = rest.coupling(set[0], set[1]) /
                              (2 * weight_of(set[0]) * weight_of(set[1])) * unit * unit;
        std::vector<Rung> rungs;
        for (const Variable i : set) {
            const double weight = weight_of(i) / unit;
            rungs.push_back(
                {{i, weight}, rest.linear(i) / weight - square * weight, rest.dust(i) / weight});
        }
        for (Ladder& ladder : by_price(std::move(rungs))) {
            const double lightest = ladder.bits.front().weight;
            for (Link& bit : ladder.bits) bit.weight /= lightest;
            trim(ladder);
            ladder.price *= lightest;
            ladder.square = square * lightest * lightest;
            if (has_unequal_weights(ladder)) integers.push_back(std::move(ladder));
        }
    }
    return integers;
}

void write_number(const Links& ladder, double sum, Bits& bits) {
    double left = std::round(sum);
    for (const Link& bit : ladder) left -= std::min(bit.weight, 0.0);
    for (auto bit = ladder.rbegin(); bit != ladder.rend(); ++bit) {
        const bool is_used = left >= std::abs(bit->weight);
        if (is_used) left -= std::abs(bit->weight);
        bits[bit->index] = is_used == (bit->weight > 0) ? 1 : 0;
    }
}

}  // namespace qals::recover
