// The penalty method. Integers become bits, and each product of bits becomes a bit of its own that
// Rosenberg's penalty holds in place. Each row becomes an equation in whole numbers, by way of
// slack bits, and the square of its miss joins the objective.

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "base/error.hpp"
#include "base/exact_sum.hpp"
#include "base/words.hpp"
#include "model/encoding.hpp"
#include "model/kinds/bit_model.hpp"

namespace qals {
namespace {

/// The unit of a rounded row is its largest weight over this. A finer one costs slack bits, and
/// its square costs the QUBO's precision.
constexpr double rounded_steps = 1024;
/// Decimals are kept exactly if the largest weight is at most so many of their units.
constexpr double most_decimal_steps = 1e5;
/// A weight in bits is a sum of products, and so may be some roundings away from its decimal.
constexpr double decimal_doubt = 0x1p-48;

/// The largest unit of which all `numbers` are multiples, if they are whole or short decimals.
std::optional<double> decimal_unit(const std::vector<double>& numbers, double largest) {
    for (double scale = 1; scale == 1 || scale * largest <= most_decimal_steps; scale *= 10) {
        const auto fits = [scale](double number) {
            const double nearest = std::round(number * scale);
            return is_whole(nearest) &&
                   std::abs(number * scale - nearest) <= decimal_doubt * std::abs(nearest);
        };
        if (!std::ranges::all_of(numbers, fits)) continue;
        const auto scaled = [scale](double number) { return std::round(number * scale); };
        return static_cast<double>(common_divisor(numbers, scaled)) / scale;
    }
    return std::nullopt;
}

/// A row in whole numbers of some unit, which is what slack bits can count.
struct WholeRow {
    WholeRow(const Constrained& model, const Constraint& row, BitSum side)
        : sum(std::move(side)), lower(row.lower - sum.constant), upper(row.upper - sum.constant) {
        const double constant = std::exchange(sum.constant, 0);
        std::vector<double> numbers;
        for (const auto& [bit, weight] : sum.weights) numbers.push_back(std::abs(weight));
        if (numbers.empty()) numbers.push_back(1);
        const double largest = std::ranges::max(numbers);
        // A soft row charges for the distance to its bounds, so they must lie on the grid too.
        for (const double bound : {lower, upper}) {
            if (!row.is_hard() && std::isfinite(bound)) numbers.push_back(bound);
        }
        const std::optional<double> common = decimal_unit(numbers, largest);
        rounded = !common;
        unit = common.value_or(largest / rounded_steps);
        for (auto& [bit, weight] : sum.weights) weight = std::round(weight / unit);
        if (row.is_hard() && common) {
            // Tenths are no doubles, so a large bound may fall just short of the multiple that it
            // is.
            const auto leeway = [&](double bound) {
                const double rounding = few_roundings * (std::abs(bound) + std::abs(constant));
                return model.tolerance(row, bound) + (is_whole(unit) ? 0 : rounding);
            };
            lower = std::ceil((lower - leeway(row.lower)) / unit);
            upper = std::floor((upper + leeway(row.upper)) / unit);
        } else {
            lower = std::round(lower / unit);
            upper = std::round(upper / unit);
        }
        // A row that cannot hold keeps the bound that it misses.
        const double stated_lower = lower;
        lower = std::min(std::max(lower, sum.range().least), upper);
        upper = std::max(std::min(upper, sum.range().most), stated_lower);
        lower = std::min(lower, upper);
    }

    BitSum sum;  ///< without a constant
    /// Finite, and no wider than the sum can reach. `lower` <= `upper`.
    double lower = 0;
    double upper = 0;
    double unit = 1;
    bool rounded = false;  ///< no unit of a sensible size fits all its numbers

    [[nodiscard]] bool can_break() const {
        return sum.range().least < lower || sum.range().most > upper;
    }
};

/// A row as an equation: sum - slack - over + under = lower. Each of the three counts up from 0.
struct PenalisedRow : WholeRow {
    static constexpr std::array<const char*, 3> counter_names{"slack", "over", "under"};
    static constexpr std::array<double, 3> counter_signs{-1, -1, 1};

    PenalisedRow(const Constraint& constraint, WholeRow in_units)
        : WholeRow(std::move(in_units)), stated(&constraint) {
        const bool linear = !stated->is_hard() && !stated->squared;
        counters.domains = {{0, needs_no_slack() ? 0 : upper - lower},
                            {0, linear ? most_over() : 0},
                            {0, linear ? most_under() : 0}};
        constexpr double widest_counter = 0x1p62;  // its bits are counted in an int64
        if (upper - lower + most_over() + most_under() < widest_counter) return;
        throw InputError("the row " + stated->name +
                         " spans too many values for a QUBO. Use --method guided.");
    }

    /// (sum - lower) (sum - upper) is zero at both of two neighbouring values.
    [[nodiscard]] bool needs_no_slack() const { return stated->is_hard() && upper == lower + 1; }
    [[nodiscard]] double most_over() const { return std::max(sum.range().most - upper, 0.0); }
    [[nodiscard]] double most_under() const { return std::max(lower - sum.range().least, 0.0); }
    /// What a soft row charges for missing by so many units.
    [[nodiscard]] double cost(double units) const {
        const double amount = units * unit;
        return stated->weight * amount * (stated->squared ? amount : 1);
    }

    const Constraint* stated;
    Constrained counters;
    Variable first_bit = 0;
};

double total_weight(const Quadratic& qubo) {
    double total = 0;
    for (const double weight : qubo.linear) total += std::abs(weight);
    for (const Term& term : qubo.terms) total += std::abs(term.weight);
    return total;
}

/// Adds `weight` x `sum` x (`sum` - `gap`).
void add_square(Quadratic& qubo, const BitSum& sum, double gap, double weight) {
    qubo.offset += weight * sum.constant * (sum.constant - gap);
    for (std::size_t b = 0; b < sum.weights.size(); ++b) {
        const auto [bit, own] = sum.weights[b];
        qubo.linear[bit] += weight * own * (own + 2 * sum.constant - gap);
        for (const auto& [other_bit, other] : std::span(sum.weights).first(b)) {
            qubo.terms.push_back({other_bit, bit, 2 * weight * other * own});
        }
    }
}

class PenaltyEncoding final : public StoredEncoding {
public:
    PenaltyEncoding(const Constrained& model, Sense sense, const Labels& labels,
                    std::optional<double> penalty)
        : model_(model),
          sense_(sense),
          labels_(labels),
          in_bits_(model, sense),
          size_(in_bits_.objective.size()) {
        std::size_t pairs = in_bits_.objective.terms.size() + 3 * in_bits_.products.size();
        for (std::size_t r = 0; r < model.rows.size(); ++r) {
            WholeRow whole(model, model.rows[r], std::move(in_bits_.sides[r]));
            if (!whole.can_break()) continue;
            PenalisedRow& row = rows_.emplace_back(model.rows[r], std::move(whole));
            row.first_bit = static_cast<Variable>(size_);
            size_ += row.counters.bit_count();
            const std::size_t length = row.sum.weights.size() + row.counters.bit_count();
            pairs += length * (length - 1) / 2;
        }
        require_room_for_terms(pairs);
        penalty_ = penalty.value_or(safe_penalty());
    }

    [[nodiscard]] std::size_t size() const override { return size_; }
    [[nodiscard]] std::optional<double> penalty() const override { return penalty_; }

    [[nodiscard]] Value energy(const Bits& bits) const override {
        ExactSum sum;
        sum.add(offset());
        for (Variable i = 0; i < size_; ++i) {
            if (bits[i] == 0) continue;
            sum.add(linear(i));
            const Qubo::Row row = qubo().row(i);
            for (std::size_t k = 0; k < row.size() && row.neighbours[k] < i; ++k) {
                if (bits[row.neighbours[k]] != 0) sum.add(row.weights[k]);
            }
        }
        return sum.value();
    }

    [[nodiscard]] Bits bits_of(const Solution& solution) const override {
        Bits bits = model_.bits_of(solution.values);
        for (const auto& [a, b] : in_bits_.products) bits.push_back(bits[a] & bits[b]);
        for (const PenalisedRow& row : rows_) {
            const double sum = row.sum.at(bits);
            Values counts{sum - row.lower, sum - row.upper, row.lower - sum};
            for (std::size_t k = 0; k < counts.size(); ++k) {
                counts[k] = std::clamp(counts[k], 0.0, row.counters.domains[k].upper);
            }
            const Bits more = row.counters.bits_of(counts);
            bits.insert(bits.end(), more.begin(), more.end());
        }
        return bits;
    }

    [[nodiscard]] Decoded decode(const Bits& bits, std::uint64_t /*seed*/) const override {
        return {{.values = model_.values_of(bits)}};
    }

    [[nodiscard]] std::string legend() const override {
        std::string text = "the model's variables are the first " +
                           counted(model_.bit_count(), "bit") +
                           ", under their own names; then come " +
                           counted(in_bits_.products.size(), "product bit") + " and " +
                           counted(size_ - in_bits_.objective.size(), "slack bit") + ". ";
        const auto any = [&](auto test) { return std::ranges::any_of(model_.domains, test); };
        if (any([](const Domain& one) { return one.spin; })) text += "A spin's 0 stands for -1. ";
        if (any([](const Domain& one) { return one.lower == one.upper; })) {
            text += "A fixed variable has no bit. ";
        }
        if (any([](const Domain& one) { return one.bit_count() > 0 && !is_own_bit(one); })) {
            text +=
                "An integer is the sum of the weights in the names of its bits that are 1, "
                "counted from 0 unless the first says otherwise. ";
        }
        return text + "Where no penalty is due, the energy is " +
               (sense_ == Sense::min ? "" : "minus ") + "the objective. The penalty is " +
               Value::real(penalty_).to_string();
    }

    [[nodiscard]] std::string caveat() const override {
        const auto is_rounded = [](const PenalisedRow& row) { return row.rounded; };
        const auto first = std::ranges::find_if(rows_, is_rounded);
        if (first == rows_.end()) return "";
        return "the QUBO rounds the real weights of " +
               counted(std::ranges::count_if(rows_, is_rounded), "row") + ", such as " +
               first->stated->name +
               ", to about three digits, so its minimum may not be the model's";
    }

    [[nodiscard]] Labels labels() const override {
        Labels names;
        std::set<std::string> taken;
        for (const Label& label : labels_) taken.insert(plain_text(label));
        const auto add = [&](std::string name) {
            while (!taken.insert(name).second) name += '\'';
            names.emplace_back(std::move(name));
        };
        const auto add_bits = [&](const std::string& name, const Domain& domain) {
            for (std::size_t k = 0; k < domain.bit_count(); ++k) {
                const bool from = k == 0 && domain.lower != 0;
                add(name + ".bit" + std::to_string(k) + "(+" + digits_of(domain.bit_weight(k)) +
                    (from ? ",from=" + digits_of(domain.lower) : "") + ")");
            }
        };
        for (std::size_t i = 0; i < model_.stated_size(); ++i) {
            const Label label = label_at(labels_, i);
            if (is_own_bit(model_.domains[i])) {
                names.push_back(label);
            } else {
                add_bits(plain_text(label), model_.domains[i]);
            }
        }
        for (std::size_t k = 0; k < model_.hidden_bits; ++k) add("switch" + std::to_string(k));
        for (std::size_t k = 0; k < in_bits_.products.size(); ++k) {
            add("product" + std::to_string(k));
        }
        for (const PenalisedRow& row : rows_) {
            for (std::size_t k = 0; k < PenalisedRow::counter_names.size(); ++k) {
                add_bits(row.stated->name + "." + PenalisedRow::counter_names[k],
                         row.counters.domains[k]);
            }
        }
        return names;
    }

private:
    static bool is_own_bit(const Domain& domain) {
        return domain.spin || (domain.lower == 0 && domain.upper == 1);
    }
    static std::string digits_of(double whole) { return std::to_string(std::llround(whole)); }

    /// A broken equation or product costs at least the penalty. This one exceeds the gap between
    /// the least that the rest of the energy can be and the most that a feasible point can cost.
    [[nodiscard]] double safe_penalty() const {
        double span = total_weight(in_bits_.objective);
        for (const PenalisedRow& row : rows_) {
            if (!row.stated->is_hard())
                span += row.cost(std::max(row.most_over(), row.most_under()));
        }
        constexpr double rounding = 0x1p-40;  // of that sum
        // A tiny objective must not drown beside a penalty of 1.
        return span > 0 && span < 1 ? 2 * span : std::floor(span * (1 + rounding)) + 1;
    }

    void add_row(Quadratic& qubo, const PenalisedRow& row) const {
        BitSum sum = row.sum;
        sum.constant = -row.lower;
        Variable bit = row.first_bit;
        for (std::size_t k = 0; k < PenalisedRow::counter_signs.size(); ++k) {
            const Domain& counter = row.counters.domains[k];
            for (std::size_t place = 0; place < counter.bit_count(); ++place, ++bit) {
                const double weight = counter.bit_weight(place);
                sum.weights.emplace_back(bit, PenalisedRow::counter_signs[k] * weight);
                if (k > 0) qubo.linear[bit] += row.cost(weight);
            }
        }
        if (row.needs_no_slack()) return add_square(qubo, sum, 1, penalty_ / 2);
        const bool own_weight = !row.stated->is_hard() && row.stated->squared;
        add_square(qubo, sum, 0, own_weight ? row.cost(1) : penalty_);
    }

    /// Built on first use, so that a method can refuse a model by its size alone.
    const Qubo& qubo() const override {
        if (qubo_) return *qubo_;
        Quadratic sum = in_bits_.objective;
        sum.linear.resize(size_);
        auto z = static_cast<Variable>(model_.bit_count());
        // Rosenberg's ab - 2az - 2bz + 3z is 0 if z = ab, and otherwise at least 1.
        for (const auto& [a, b] : in_bits_.products) {
            sum.terms.insert(sum.terms.end(),
                             {{a, b, penalty_}, {a, z, -2 * penalty_}, {b, z, -2 * penalty_}});
            sum.linear[z++] += 3 * penalty_;
        }
        for (const PenalisedRow& row : rows_) add_row(sum, row);
        if (!std::isfinite(sum.offset + total_weight(sum))) {
            throw InputError("as a QUBO this model's weights overflow. Give a smaller --penalty");
        }
        return qubo_.emplace(sum);
    }

    const Constrained& model_;
    Sense sense_;
    const Labels& labels_;
    BitModel in_bits_;
    std::size_t size_;
    std::vector<PenalisedRow> rows_;  ///< those that can break
    double penalty_ = 0;
    mutable std::optional<Qubo> qubo_;
};

}  // namespace

std::unique_ptr<Encoding> make_penalty_encoding(const Constrained& model, Sense sense,
                                                const Labels& labels,
                                                std::optional<double> penalty) {
    return std::make_unique<PenaltyEncoding>(model, sense, labels, penalty);
}

}  // namespace qals
