// Undoes the penalty method. Squares and product penalties are found and subtracted, the most
// certain first, and what remains is the objective. Then the bits that only count become slacks and
// integers.
#include "recover/recovered.hpp"

#include <iterator>

namespace qals {
namespace recover {
namespace {

/// Takes every penalty out of `found.rest`, the most certain first.
void find_penalties(Findings& found) {
    if (is_packing(found.rest)) return find_conflicts(found);
    const auto find_exact_rows = [&found](std::vector<Indices> sets) {
        // One row's going can leave the members of another with nothing else.
        for (std::size_t known = found.rows.size();; known = found.rows.size()) {
            find_rows_by_twins(found, sets, false);
            find_rows_by_single_slack(found);
            if (found.rows.size() == known) return sets;
            sets = find_twins(found.rest);
        }
    };
    const std::vector<Indices> unexplained = find_exact_rows(found.twins);
    const std::size_t known = found.rows.size();
    find_rows_by_twins(found, unexplained, true);
    if (found.rows.size() > known) find_exact_rows(find_twins(found.rest));
    find_products(found);
    find_weighted_blocks(found);
    find_cliques(found);
    find_conflicts(found);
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
    const std::vector<recover::Ladder> slacks = find_slacks(found);
    Bits is_taken(bit_count_);
    for (std::size_t r = 0; r < slacks.size(); ++r) {
        if (!slacks[r].bits.empty()) slacks_.push_back({r, slacks[r].bits, found.rows[r].target});
        for (const recover::Link& bit : slacks[r].bits) is_taken[bit.index] = 1;
    }
    for (const recover::ProductBit& product : products_) is_taken[product.bit] = 1;
    Bits stays_a_bit = is_taken;
    for (const auto& product : products_)
        stays_a_bit[product.first] = stays_a_bit[product.second] = 1;
    variables_ = find_integers(found, stays_a_bit);
    integers_ = variables_.size();
    for (const recover::Ladder& integer : variables_) {
        for (const recover::Link& bit : integer.bits) is_taken[bit.index] = 1;
    }
    const auto add_bit = [&](Variable i) {
        const double cost = found.rest.linear(i);
        variables_.push_back({{{i, 1}}, std::abs(cost) > found.rest.dust(i) ? cost : 0});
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
    for (const Slack& slack : slacks_) {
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

std::size_t Recovered::slack_bits() const {
    std::size_t count = 0;
    for (const Slack& slack : slacks_) count += slack.bits.size();
    return count;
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
