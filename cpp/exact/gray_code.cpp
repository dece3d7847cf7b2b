// Exhaustive search of a QUBO in Gray-code order. Each state differs from the last in one bit, so
// its energy takes constant time. Energies are 128-bit fixed point, so that billions of updates add
// no error. It proves small problems, and settles the small components that presolve splits off.

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "base/magnitudes.hpp"
#include "base/random.hpp"
#include "exact/exact_solver.hpp"

namespace qals {
namespace {

class GrayCode final : public ExactSolver {
public:
    GrayCode(const Quadratic& input, Sense sense, std::size_t wanted)
        : ExactSolver(wanted),
          variables_(identity_permutation(input.size())),
          origin_(input.size()),
          weights_(input.size() * input.size()),
          fields_(input.size()),
          states_(std::uint64_t{1} << input.size()),
          ranked_(wanted, static_cast<Int128>(~UInt128{0} >> 1)) {
        Magnitudes given(input.linear);
        for (const Term& term : input.terms) given.add(term.weight);
        // Every weight counts at most 8 times in an energy, and one more bit is the sign.
        const auto count = static_cast<int>(std::bit_width(input.size() + input.terms.size()));
        shift_ = given.largest == 0 ? 0 : 122 - count - std::ilogb(given.largest);

        const int sign = sign_of(sense);
        const int factor = input.form == Quadratic::Form::spin ? 2 * sign : sign;
        for (Variable i = 0; i < input.size(); ++i)
            at(i, i) = factor * fixed_point(input.linear[i]);
        for (const Term& term : input.terms) add(term, sign * fixed_point(term.weight), input.form);
        if (wanted > 1) start_low();
        for (std::size_t k = 0; k < fields_.size(); ++k)
            fields_[k] = at(k, k) + (k > 0 ? at(k, k - 1) : 0);
        // Keeping one variable as it is leaves the mirror images out of a list of cuts.
        if (wanted > 1 && input.form == Quadratic::Form::cut) states_ = (states_ + 1) / 2;
        first_ranked_ = origin_;
    }

    /// Visits up to `most` further states, and returns how many.
    std::uint64_t minimise(std::uint64_t most) {
        std::uint64_t visited = 0;
        while (visited < most && !finished()) {
            visited += seek(most - visited, lowest_);
            if (energy_ >= lowest_) continue;
            lowest_ = energy_;
            best_ = current();
        }
        return visited;
    }

    [[nodiscard]] Solution best() const override {
        return {wanted_ > 1 ? first_ranked_ : bits_of(best_)};
    }
    [[nodiscard]] bool finished() const override {
        return next_ == states_ && (wanted_ == 1 || begun_);
    }
    [[nodiscard]] bool proves() const override { return exact_; }

    void transfer(Archive& archive) override {
        for (Int128& field : fields_) archive(field);
        archive(next_, energy_, lowest_, best_);
        if (wanted_ > 1) archive(begun_, ranked_, first_ranked_, first_energy_);
        Archive::require(next_ >= 1 && next_ <= states_ && first_ranked_.size() == origin_.size());
    }

private:
    /// For several solutions, it reports each state that is among the K lowest so far.
    Effort step(Work /*budget*/, const Listener& listener) override {
        constexpr std::uint64_t most = 1U << 22;  // states in a step
        if (wanted_ == 1) return {step_work, minimise(most)};
        std::uint64_t states = 0;
        for (std::uint64_t reports = 0;
             states < most && reports < reports_per_step && !finished();) {
            states += std::exchange(begun_, true) ? seek(most - states, ranked_.limit()) : 1;
            if (energy_ >= ranked_.limit()) continue;
            ranked_.add(energy_);
            listener.solution({bits_of(current())});
            ++reports;
            if (energy_ >= first_energy_) continue;
            first_energy_ = energy_;
            first_ranked_ = bits_of(current());
        }
        return {step_work, states};
    }

    /// Visits up to `most` states, and stops at one whose energy is below `limit`.
    /// Whenever bit k flips, the bits below it read 10...0, and just one bit above it has changed
    /// since k's last flip. So k's field needs a single update.
    std::uint64_t seek(std::uint64_t most, Int128 limit) {
        const std::uint64_t begin = next_;
        std::uint64_t end = std::min(states_, begin + most);
        Int128 energy = energy_;
        for (std::uint64_t count = begin; count < end; ++count) {
            const std::uint64_t state = count ^ (count >> 1);
            const int flipped = std::countr_zero(count);
            Int128& field = fields_[flipped];
            if (const std::uint64_t higher = count & (count - 1); higher != 0) {
                const int changed = std::countr_zero(higher);
                field +=
                    (state >> changed & 1U) != 0 ? at(flipped, changed) : -at(flipped, changed);
            }
            energy += (state >> flipped & 1U) != 0 ? field : -field;
            if (energy < limit) {
                end = count + 1;
                break;
            }
        }
        energy_ = energy;
        next_ = end;
        return end - begin;
    }

    /// Starts at a local minimum, and flips the cheapest variables first.
    /// Good states then come early, so few later ones displace them from a list of the best.
    void start_low() {
        const std::size_t n = fields_.size();
        for (std::size_t pass = 0; pass < n; ++pass) {
            for (std::size_t i = 0; i < n; ++i) {
                if (at(i, i) < 0) complement(i);
            }
        }
        std::stable_sort(variables_.begin(), variables_.end(),
                         [this](Variable i, Variable j) { return at(i, i) < at(j, j); });
        const std::vector<Int128> given = weights_;
        for (std::size_t i = 0; i < n; ++i) {
            for (std::size_t j = 0; j < n; ++j) at(i, j) = given[variables_[i] * n + variables_[j]];
        }
    }

    /// The linear weight for i = j, otherwise the whole weight of the pair.
    Int128& at(std::size_t i, std::size_t j) { return weights_[i * fields_.size() + j]; }

    Int128 fixed_point(double weight) {
        if (weight == 0) return 0;
        // A weight too small to hold keeps at least its sign.
        const double units = std::max(1.0, std::round(std::ldexp(std::abs(weight), shift_)));
        exact_ = exact_ && std::ldexp(units, -shift_) == std::abs(weight);
        return static_cast<Int128>(std::copysign(units, weight));
    }

    /// Spins are 2x - 1, and an edge is cut by x + x' - 2xx'.
    void add(const Term& term, Int128 weight, Quadratic::Form form) {
        Int128 single = 0;
        if (form != Quadratic::Form::binary) {
            single = form == Quadratic::Form::spin ? -2 * weight : weight;
            weight = -2 * single;
        }
        at(term.first, term.first) += single;
        at(term.second, term.second) += single;
        at(term.first, term.second) += weight;
        at(term.second, term.first) += weight;
    }

    /// Puts 1 - x for x.
    void complement(std::size_t i) {
        origin_[i] ^= 1U;
        at(i, i) = -at(i, i);
        for (std::size_t j = 0; j < fields_.size(); ++j) {
            if (j == i) continue;
            at(j, j) += at(i, j);
            at(j, i) = at(i, j) = -at(i, j);
        }
    }

    /// The state that was visited last.
    [[nodiscard]] std::uint64_t current() const { return (next_ - 1) ^ ((next_ - 1) >> 1); }

    [[nodiscard]] Bits bits_of(std::uint64_t state) const {
        Bits bits = origin_;
        for (std::size_t k = 0; k < bits.size(); ++k) bits[variables_[k]] ^= state >> k & 1U;
        return bits;
    }

    Indices variables_;  ///< that each bit of a state flips
    Bits origin_;        ///< the first state
    std::vector<Int128> weights_;
    int shift_ = 0;
    bool exact_ = true;  ///< false if the weights span more bits than there are

    std::vector<Int128> fields_;
    std::uint64_t states_;
    std::uint64_t next_ = 1;
    Int128 energy_ = 0;  ///< of `current`, above that of the first state
    Int128 lowest_ = 0;
    std::uint64_t best_ = 0;

    // For several solutions.
    bool begun_ = false;  ///< the first state has been reported
    LowestCosts<Int128> ranked_;
    Bits first_ranked_;
    Int128 first_energy_ = 0;
};

}  // namespace

std::unique_ptr<Worker> make_gray_code(const Quadratic& input, Sense sense, std::size_t wanted) {
    return std::make_unique<GrayCode>(input, sense, wanted);
}

Enumerated enumerate(const Quadratic& input) {
    GrayCode code(input, Sense::min, 1);
    code.minimise(std::uint64_t{1} << input.size());
    return {code.best().bits, code.proves()};
}

}  // namespace qals
