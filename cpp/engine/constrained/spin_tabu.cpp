// Tabu search on a dense polynomial, as for low-autocorrelation sequences. Written over spins, a
// flip only negates the terms that hold it, so the gain of every flip is a sum that is cheap to
// keep up.

#include <cmath>
#include <iterator>
#include <map>

#include "engine/constrained/walks.hpp"

namespace qals::constrained {
namespace {

/// Products of spins, each in ascending order, with their weights.
class SpinSum {
public:
    explicit SpinSum(const Program& program) : program_(program) {}

    [[nodiscard]] const std::map<Indices, double>& terms() const { return terms_; }
    [[nodiscard]] bool is_too_long() const { return additions_ > 4'000'000; }

    /// A bit is (1 + its spin) / 2. `as_factors` heeds which variables were spins to begin with.
    void add(std::span<const Variable> variables, double weight, bool as_factors,
             Indices spins = {}) {
        if (weight == 0 || is_too_long()) return;
        if (variables.empty()) {
            std::ranges::sort(spins);
            terms_[spins] += weight;
            ++additions_;
            return;
        }
        if (!as_factors || !program_.domains[variables.front()].spin) {
            add(variables.subspan(1), weight /= 2, as_factors, spins);
        }
        spins.push_back(variables.front());
        add(variables.subspan(1), weight, as_factors, std::move(spins));
    }

    void add_column(Variable column, double weight) {
        add(program_.variables_in(column), weight, program_.is_product(column));
    }

    void add_square(const Row& row) {
        SpinSum root(program_);
        root.terms_[{}] = -row.lower;
        for (const auto& [column, weight] : row.entries) root.add_column(column, weight);
        std::erase_if(root.terms_, [](const auto& term) { return term.second == 0; });
        additions_ += root.additions_ + root.terms_.size() * root.terms_.size();
        if (is_too_long()) return;
        for (const auto& [left, left_weight] : root.terms_) {
            for (const auto& [right, right_weight] : root.terms_) {
                Indices product;
                std::ranges::set_symmetric_difference(left, right, std::back_inserter(product));
                terms_[product] += row.weight * left_weight * right_weight;
            }
        }
    }

private:
    const Program& program_;
    std::map<Indices, double> terms_;
    std::size_t additions_ = 0;
};

class SpinTabu final : public RowWalk<Point> {
public:
    using RowWalk::RowWalk;

    std::uint64_t stride(FindingPool& pool, Rng& rng) override {
        if (step_ >= last_step_) begin(pool, rng);
        const double lowest_before = lowest_;
        const std::uint64_t first = step_;
        for (const Work end = point_.work + 50'000; point_.work < end; ++step_) {
            flip(choose(rng), rng);
        }
        if (lowest_ < lowest_before && lowest_ + offset_ < pool.best().objective) {
            point_.jump(best_);
            pool.add_if_best(point_.record());
        }
        return step_ - first;
    }

    void transfer(Archive& archive) override {
        RowWalk::transfer(archive);
        archive(point_.work, bits_, best_, terms_, sums_, free_at_, energy_, lowest_, offset_,
                step_, last_step_, tenure_);
    }

private:
    void begin(FindingPool& pool, Rng& rng) {
        if (!best_.empty()) {
            point_.jump(best_);
            pool.add(point_.record());
        }
        const std::size_t size = indexed_.size();
        bits_ = pool.draw(rng).values;
        for (double& bit : bits_) bit = rng() % 4 == 0 ? 1 - bit : bit;
        terms_ = polynomial_.weights;
        sums_.assign(size, 0);
        for (std::size_t t = 0; t < terms_.size(); ++t) {
            for (const Variable i : polynomial_.factors[t]) terms_[t] *= 2 * bits_[i] - 1;
            for (const Variable i : polynomial_.factors[t]) sums_[i] += terms_[t];
        }
        point_.jump(best_ = bits_);
        offset_ = point_.totals().objective;
        energy_ = lowest_ = 0;
        free_at_.assign(size, 0);
        tenure_ = 2 + below(rng, std::min<std::uint64_t>(size / 4, 12 + size / 20) + 1);
        last_step_ = step_ + std::max<std::uint64_t>(100 * size, step_ / 50);
        point_.work += 3 * polynomial_.factors.total();
    }

    /// The best flip that is not tabu, or that gives a new best.
    Variable choose(Rng& rng) const {
        const auto size = static_cast<Variable>(sums_.size());
        Variable chosen = below(rng, size);
        double highest = -unbounded;
        for (Variable k = 0, i = chosen; k < size; ++k, i = i + 1 == size ? 0 : i + 1) {
            if (sums_[i] <= highest) continue;
            if (free_at_[i] > step_ && energy_ - 2 * sums_[i] >= lowest_ - indexed_.finest_gain)
                continue;
            highest = sums_[i];
            chosen = i;
        }
        return chosen;
    }

    void flip(Variable i, Rng& rng) {
        energy_ -= 2 * sums_[i];
        bits_[i] = 1 - bits_[i];
        free_at_[i] = step_ + 2 + below(rng, tenure_);
        const std::span<const Variable> terms = polynomial_.terms_of[i];
        for (const Variable t : terms) {
            const double change = 2 * (terms_[t] = -terms_[t]);
            for (const Variable j : polynomial_.factors[t]) sums_[j] += change;
        }
        point_.work += 20 + sums_.size() + 3 * terms.size();
        if (energy_ >= lowest_ - indexed_.finest_gain) return;
        lowest_ = energy_;
        best_ = bits_;
    }

    const SpinPolynomial& polynomial_ = *commons_.spins;
    Values bits_;
    Values best_;
    std::vector<double> terms_;  ///< the present value of each
    std::vector<double> sums_;   ///< of each variable's terms, which its flip takes away twice
    std::vector<std::uint64_t> free_at_;
    double energy_ = 0;
    double lowest_ = 0;
    double offset_ = 0;  ///< the objective at energy 0
    std::uint64_t step_ = 0;
    std::uint64_t last_step_ = 0;
    std::uint64_t tenure_ = 1;
};

}  // namespace

std::optional<SpinPolynomial> SpinPolynomial::of(const IndexedProgram& indexed) {
    const Program& program = indexed.program;
    const auto is_square = [](const Row& row) { return row.squared && row.lower == row.upper; };
    if (program.size() == 0 || indexed.hard_rows > 0) return {};
    if (!std::ranges::all_of(program.rows, is_square)) return {};
    for (Variable i = 0; i < program.size(); ++i) {
        if (!program.is_bit(i)) return {};
    }
    // The expansion is slow, so its size is first bounded from above.
    double terms_at_most = 0;
    double factors_at_most = static_cast<double>(program.size() + 2 * program.couplings.size());
    for (const Indices& product : program.products) {
        const auto bits =
            std::ranges::count_if(product, [&](Variable i) { return !program.domains[i].spin; });
        terms_at_most += std::exp2(bits);
        factors_at_most += std::exp2(bits) * static_cast<double>(product.size());
    }
    const auto capped = [](double n) { return static_cast<std::size_t>(std::min(n, 1e15)); };
    if (program.rows.empty() && !suits_tabu(program.size(), capped(factors_at_most)) &&
        !suits_elimination(program.size(), capped(terms_at_most)))
        return {};

    SpinSum sum(program);
    for (Variable j = 0; j < program.costs.size(); ++j) sum.add_column(j, program.costs[j]);
    for (Variable i = 0; i < program.size(); ++i) sum.add_column(i, program.squares[i]);
    for (const auto& [i, j, weight] : program.couplings) sum.add(Indices{i, j}, weight, false);
    for (const Row& row : program.rows) sum.add_square(row);
    if (sum.is_too_long()) return {};

    SpinPolynomial polynomial;
    std::vector<const Indices*> terms;
    for (const auto& [spins, weight] : sum.terms()) {
        if (spins.empty() || weight == 0) continue;
        terms.push_back(&spins);
        polynomial.weights.push_back(weight);
    }
    const auto each_factor = [&](const auto& visit) {
        for (Variable t = 0; t < terms.size(); ++t) {
            for (const Variable i : *terms[t]) visit(t, i);
        }
    };
    polynomial.factors = {terms.size(), each_factor};
    polynomial.terms_of = {program.size(), [&](const auto& add) {
                               each_factor([&](Variable t, Variable i) { add(i, t); });
                           }};

    return polynomial;
}

std::unique_ptr<Worker> make_spin_tabu(Commons& commons) {
    return std::make_unique<SpinTabu>(commons);
}

}  // namespace qals::constrained
