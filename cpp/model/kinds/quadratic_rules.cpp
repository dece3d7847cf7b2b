// QUBOs, Ising models and cuts.

#include <algorithm>
#include <array>

#include "base/digest.hpp"
#include "base/exact_sum.hpp"
#include "base/words.hpp"
#include "model/encoding.hpp"
#include "model/problem.hpp"

namespace qals {
namespace {

/// The energy is the score, negated if the problem is maximised.
class QuadraticEncoding final : public StoredEncoding {
public:
    QuadraticEncoding(const Quadratic& model, Sense sense, const Qubo& rows)
        : model_(model), sense_(sense), rows_(rows) {}

    [[nodiscard]] std::size_t size() const override { return model_.size(); }

    [[nodiscard]] Value energy(const Bits& bits) const override {
        return as_cost(model_.score(bits), sense_);
    }

    [[nodiscard]] std::string legend() const override { return "bit i is variable i"; }

private:
    [[nodiscard]] const Qubo& qubo() const override { return rows_; }

    const Quadratic& model_;
    Sense sense_;
    const Qubo& rows_;
};

class QuadraticRules final : public BitRules {
public:
    QuadraticRules(const Quadratic& model, Sense sense)
        : BitRules(model.size()), model_(model), sense_(sense) {}

    [[nodiscard]] Kind kind() const override {
        return model_.form == Quadratic::Form::cut ? Kind::maxcut : Kind::qubo;
    }

    [[nodiscard]] std::string description() const override {
        const std::string aim = sense_ == Sense::min ? ", minimise" : ", maximise";
        const std::size_t terms = model_.terms.size();
        if (kind() == Kind::maxcut) {
            return counted(model_.size(), "vertex", "vertices") + ", " + counted(terms, "edge") +
                   aim + " the cut";
        }
        ExactSum offset;
        offset.add(model_.offset);
        return counted(model_.size(), has_spins() ? "spin variable" : "variable") + ", " +
               counted(terms, "coupling") +
               (model_.offset == 0 ? "" : ", offset " + offset.value().to_string()) + aim;
    }

    void add_to(Digest& digest) const override {
        digest.add(static_cast<std::uint64_t>(model_.form));
        digest.add(model_.offset);
        digest.add(model_.linear);
        std::uint64_t sum = 0;  // so that the order of the terms does not matter
        for (const Term& term : model_.terms) {
            const auto [low, high] = std::minmax(term.first, term.second);
            Digest one;
            one.add(std::uint64_t{low} << 32 | high);
            one.add(term.weight);
            sum += one.value();
        }
        digest.add(sum);
    }

    [[nodiscard]] Values values(const Solution& solution) const override {
        Values values = BitRules::values(solution);
        if (has_spins()) std::replace(values.begin(), values.end(), 0, -1);
        return values;
    }

    [[nodiscard]] Solution canonical(Solution solution) const override {
        return kind() == Kind::maxcut ? unmirrored(std::move(solution)) : std::move(solution);
    }

    [[nodiscard]] Value score(const Solution& solution) const override {
        return model_.score(solution.bits);
    }

    /// Each term at its own best.
    [[nodiscard]] std::optional<Value> bound() const override {
        constexpr std::size_t most_terms = 100'000;  // under a millisecond
        if (model_.size() + model_.terms.size() > most_terms) return std::nullopt;
        ExactSum sum;
        const auto add = [&](double weight) {
            const double other = has_spins() ? -weight : 0;
            sum.add(sense_ == Sense::min ? std::min(weight, other) : std::max(weight, other));
        };
        for (const double weight : model_.linear) add(weight);
        for (const Term& term : model_.terms) add(term.weight);
        sum.add(model_.offset);
        return sum.value();
    }

    [[nodiscard]] std::uint64_t scoring_work() const override {
        return 2 * (model_.size() + model_.terms.size());
    }

    [[nodiscard]] const Qubo* qubo() const override {
        if (!rows_) rows_.emplace(model_, sign_of(sense_));
        return &*rows_;
    }

    [[nodiscard]] std::unique_ptr<Encoding> encoding(
        std::optional<double> /*penalty*/) const override {
        return std::make_unique<QuadraticEncoding>(model_, sense_, *qubo());
    }

private:
    [[nodiscard]] bool has_spins() const { return model_.form == Quadratic::Form::spin; }

    const Quadratic& model_;
    Sense sense_;
    mutable std::optional<Qubo> rows_;
};

}  // namespace

Value Quadratic::score(const Bits& bits) const {
    // Tables instead of branches, which random bits would mispredict.
    const std::array<double, 2> single{form == Form::spin ? -1.0 : 0.0, 1};
    std::array<double, 3> by_ones{0, 0, 1};
    if (form == Form::spin) by_ones = {1, -1, 1};
    if (form == Form::cut) by_ones = {0, 1, 0};

    ExactSum sum;
    sum.add(offset);
    for (std::size_t i = 0; i < linear.size(); ++i) sum.add(linear[i] * single[bits[i]]);
    // A run starts from no bits, and on a large problem a pass over the terms takes a while.
    if (form != Form::spin && std::ranges::count(bits, 0) == std::ssize(bits)) return sum.value();

    const std::array<std::size_t, 3> counts{by_ones[0] != 0, by_ones[1] != 0, by_ones[2] != 0};
    std::array<double, 1024> counting{};
    for (std::size_t next = 0; next < terms.size();) {
        std::size_t count = 0;
        for (const std::size_t end = std::min(next + counting.size(), terms.size()); next < end;
             ++next) {
            const Term& term = terms[next];
            const int ones = bits[term.first] + bits[term.second];
            counting[count] = term.weight * by_ones[ones];
            count += counts[ones];
        }
        sum.add_all({counting.data(), count});
    }
    return sum.value();
}

std::unique_ptr<Rules> make_rules(const Quadratic& model, Sense sense, const Labels& /*labels*/) {
    return std::make_unique<QuadraticRules>(model, sense);
}

}  // namespace qals
