// Undoes the penalty method. Squares and product penalties are found and subtracted, the most
// certain first, and what remains is the objective. Then the bits that only count a number are told
// apart. They have weights like 1, 2, 4 or 1, 1, 1 that leave no gap, and one price for each unit
// of weight. In a single row they are its slack, and otherwise an integer.

#include "recover/recovered.hpp"

#include <iterator>

namespace qals {
namespace recover {
namespace {

/// Takes every penalty out of `found.rest`, the most certain first.
void find_penalties(Findings& found) {
    if (is_packing(found.rest)) return find_conflicts(found);
    find_slack_rows(found);
    find_products(found);
    find_weighted_blocks(found);
    find_cliques(found);
    find_conflicts(found);
}

/// A bit with what each unit of its weight costs, give or take `rounding`.
struct Rung {
    Link bit;
    double price;
    double rounding;
};

/// Sorts the rungs into sets of one price, each lightest first.
std::vector<Ladder> by_price(std::vector<Rung> rungs) {
    std::ranges::stable_sort(rungs, {}, &Rung::price);
    std::vector<Ladder> ladders;
    for (std::size_t k = 0; k < rungs.size(); ++k) {
        const bool is_new = k == 0 || rungs[k].price - rungs[k - 1].price >
                                          rungs[k].rounding + rungs[k - 1].rounding;
        if (is_new) ladders.push_back({{}, rungs[k].price});
        if (std::abs(rungs[k].price) <= rungs[k].rounding) ladders.back().price = 0;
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

/// Each row's slack: bits that are in nothing else, and whose cost depends only on their sum.
/// Unlike presolve's slacks these rest on rounded weights, and must look meant as slack.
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
                             found.rest.rounding(i) / std::abs(weight)});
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

/// The integers among the twins. `is_taken` marks other roles.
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
            rungs.push_back({{i, weight},
                             rest.linear(i) / weight - square * weight,
                             rest.rounding(i) / weight});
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

/// Sets the bits of a ladder so that their weighted sum is as near to `sum` as it can be.
void write_number(const Links& ladder, double sum, Bits& bits) {
    double left = std::round(sum);
    for (const Link& bit : ladder) left -= std::min(bit.weight, 0.0);
    for (auto bit = ladder.rbegin(); bit != ladder.rend(); ++bit) {
        const bool is_used = left >= std::abs(bit->weight);
        if (is_used) left -= std::abs(bit->weight);
        bits[bit->index] = is_used == (bit->weight > 0) ? 1 : 0;
    }
}

/// Writes the residual and the rows in the recovered variables.
class ModelWriter {
public:
    /// A bit that is none of `variables` is a slack or a product of them.
    ModelWriter(const Findings& found, const std::vector<Ladder>& slacks,
                std::span<const Ladder> variables)
        : found_(found), factors_(found.rest.size()) {
        for (Variable k = 0; k < variables.size(); ++k) {
            const Ladder& variable = variables[k];
            double most = 0;
            for (const Link& bit : variable.bits) most += bit.weight;
            model_.domains.push_back({0, most});
            // The lightest bit's weights are the integer's own.
            factors_[variable.bits.front().index] = {k};
            add({k}, variable.price);
            add({k, k}, variable.square);
        }
        for (auto product = found.products.rbegin(); product != found.products.rend(); ++product) {
            if (factors_[product->bit].empty()) {
                add(factors_[product->bit] = product_of(product->first, product->second),
                    found.rest.linear(product->bit));
            }
        }
        model_.objective.add({}, found.rest.offset());
        for (Variable i = 0; i < factors_.size(); ++i) add_couplings(i);
        for (std::size_t r = 0; r < slacks.size(); ++r) add_row(found.rows[r], slacks[r]);
    }

    void define_products() {
        for (const auto& [bit, first, second] : found_.products) {
            const std::size_t begin = model_.sides.size();
            model_.sides.add(factors_[bit], 1);
            model_.sides.add(product_of(first, second), -1);
            model_.rows.push_back({"", begin, model_.sides.size(), 0, 0});
        }
    }

    Constrained model() && { return std::move(model_); }

private:
    [[nodiscard]] Indices product_of(Variable i, Variable j) const {
        Indices both;
        std::ranges::set_union(factors_[i], factors_[j], std::back_inserter(both));
        return both;
    }

    void add(const Indices& factors, double weight) {
        if (weight != 0) model_.objective.add(factors, weight);
    }

    void add_couplings(Variable i) {
        if (factors_[i].empty()) return;
        for (const auto& [j, weight] : found_.rest.links(i)) {
            if (i < j && !factors_[j].empty()) add(product_of(i, j), weight);
        }
    }

    void add_row(const Square& square, const Ladder& slack) {
        // Real weights cannot be met exactly, so the nearest slack will do.
        const double leeway = square.is_equality() && square.is_whole ? 0 : 0.5;
        Constraint row{"", model_.sides.size(), 0, square.target - leeway, square.target + leeway};
        for (const Link& bit : slack.bits) (bit.weight > 0 ? row.lower : row.upper) -= bit.weight;
        double least = 0;
        double most = 0;
        for (const auto& [i, weight] : square.members) {
            if (factors_[i].empty()) continue;
            model_.sides.add(factors_[i], weight);
            add(factors_[i], -slack.price * weight);
            (weight < 0 ? least : most) += weight * model_.domains[factors_[i][0]].upper;
        }
        add({}, slack.price * square.target);
        if (row.lower < row.upper && row.lower <= least) row.lower = -unbounded;
        if (row.lower < row.upper && row.upper >= most && row.lower > -unbounded)
            row.upper = unbounded;
        row.end = model_.sides.size();
        model_.rows.push_back(std::move(row));
    }

    const Findings& found_;
    std::vector<Indices> factors_;  ///< the variables whose product each bit is; none for the rest
    Constrained model_;
};

}  // namespace
}  // namespace recover

std::optional<Recovered> Recovered::of(const Qubo& qubo, const std::function<void()>& before_long) {
    if (auto parities = recover::find_parities(qubo))
        return Recovered(*std::move(parities), qubo.size());
    if (!recover::shows_penalties(qubo)) return {};
    before_long();
    recover::Findings found(qubo);
    recover::find_penalties(found);
    Recovered recovered(found);

    // A few chance rows in a large QUBO would only waste time.
    const std::size_t in_rows = std::ranges::count(found.is_in_row, 1);
    const std::size_t saved = qubo.size() - recovered.model_.size();
    if (4 * std::max(in_rows, 2 * saved) < qubo.size()) return {};
    return recovered;
}

Recovered::Recovered(const recover::Findings& found)
    : bit_count_(found.rest.size()), products_(found.products) {
    const std::vector<recover::Ladder> slacks = recover::find_slacks(found);
    Bits is_taken(bit_count_);
    for (std::size_t r = 0; r < slacks.size(); ++r) {
        if (!slacks[r].bits.empty()) slacks_.push_back({r, slacks[r].bits, found.rows[r].target});
        for (const recover::Link& bit : slacks[r].bits) is_taken[bit.index] = 1;
        slack_bits_ += slacks[r].bits.size();
    }
    for (const recover::ProductBit& product : products_) is_taken[product.bit] = 1;
    Bits stays_a_bit = is_taken;
    for (const auto& product : products_)
        stays_a_bit[product.first] = stays_a_bit[product.second] = 1;
    variables_ = recover::find_integers(found, stays_a_bit);
    integers_ = variables_.size();
    for (const recover::Ladder& integer : variables_) {
        for (const recover::Link& bit : integer.bits) is_taken[bit.index] = 1;
    }
    const auto add_bit = [&](Variable i) {
        const double cost = found.rest.linear(i);
        variables_.push_back({{{i, 1}}, std::abs(cost) > found.rest.rounding(i) ? cost : 0});
    };
    for (Variable i = 0; i < bit_count_; ++i) {
        if (is_taken[i] == 0) add_bit(i);
    }
    model_ = recover::ModelWriter(found, slacks, variables_).model();
    double heaviest = 0;
    for (std::size_t k = 0; k < model_.objective.size(); ++k) {
        const auto [factors, weight] = model_.objective[k];
        if (!factors.empty()) heaviest = std::max(heaviest, std::abs(weight));
    }
    is_firm_ = std::ranges::all_of(found.rows, [heaviest](const auto& row) {
        return row.is_whole && row.strength * (row.is_equality() ? 1 : 2) >= heaviest;
    });
    if (products_.empty()) return;

    for (const recover::ProductBit& product : products_) add_bit(product.bit);
    recover::ModelWriter writer(found, slacks, variables_);
    writer.define_products();
    quadratic_ = std::move(writer).model();
}

Recovered::Recovered(recover::Parities found, std::size_t bit_count)
    : bit_count_(bit_count),
      eliminated_(std::move(found.eliminated)),
      model_(std::move(found.model)) {
    for (const Variable i : found.spins) variables_.push_back({{{i, 1}}});
}

Values Recovered::values_of(const Bits& bits) const {
    Values values(model_.size());
    for (std::size_t k = 0; k < values.size(); ++k) {
        for (const auto& [i, weight] : variables_[k].bits) values[k] += weight * bits[i];
    }
    return values;
}

Bits Recovered::bits_of(const Values& values) const {
    Bits bits(bit_count_);
    for (std::size_t k = 0; k < values.size(); ++k)
        recover::write_number(variables_[k].bits, values[k], bits);
    recover::fill_in(eliminated_, bits);
    for (auto product = products_.rbegin(); product != products_.rend(); ++product) {
        bits[product->bit] = bits[product->first] & bits[product->second];
    }
    for (const SlackBits& slack : slacks_) {
        double left = slack.target;
        for (std::size_t k = model_.rows[slack.row].begin; k < model_.rows[slack.row].end; ++k) {
            double term = model_.sides[k].weight;
            for (const Variable i : model_.sides[k].factors) term *= values[i];
            left -= term;
        }
        recover::write_number(slack.bits, left, bits);
    }
    return bits;
}

std::size_t Recovered::broken_products(const Bits& bits) const {
    return std::ranges::count_if(products_, [&](const recover::ProductBit& product) {
        return bits[product.bit] != (bits[product.first] & bits[product.second]);
    });
}

std::size_t Recovered::broken_rows(const Bits& bits) const {
    const Values values = values_of(bits);
    const auto is_broken = [&](const Constraint& row) { return model_.violation(row, values) > 0; };
    return broken_products(bits) + std::ranges::count_if(model_.rows, is_broken);
}

}  // namespace qals
