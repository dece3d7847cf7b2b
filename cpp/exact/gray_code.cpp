#include "exact/gray_code.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "base/random.hpp"

namespace qals {

GrayCode::GrayCode(const Quadratic& input, int sign)
    : variables_(identity_permutation(input.size())),
      origin_(input.size()),
      weights_(input.size() * input.size()),
      fields_(input.size()),
      states_(std::uint64_t{1} << input.size()) {
    double largest = 0;
    for (const double weight : input.linear) largest = std::max(largest, std::abs(weight));
    for (const Term& term : input.terms) largest = std::max(largest, std::abs(term.weight));
    // Every weight counts at most 8 times in an energy, and one more bit is the sign.
    const auto count = static_cast<int>(std::bit_width(input.size() + input.terms.size()));
    shift_ = largest == 0 ? 0 : 122 - count - std::ilogb(largest);

    const int factor = input.form == Quadratic::Form::spin ? 2 * sign : sign;
    for (Variable i = 0; i < input.size(); ++i) at(i, i) = factor * fix(input.linear[i]);
    for (const Term& term : input.terms) add(term, sign * fix(term.weight), input.form);
    reset_fields();
}

void GrayCode::reset_fields() {
    for (std::size_t k = 0; k < fields_.size(); ++k)
        fields_[k] = at(k, k) + (k > 0 ? at(k, k - 1) : 0);
}

/// Puts 1 - x for x.
void GrayCode::complement(std::size_t i) {
    origin_[i] ^= 1U;
    at(i, i) = -at(i, i);
    for (std::size_t j = 0; j < fields_.size(); ++j) {
        if (j == i) continue;
        at(j, j) += at(i, j);
        at(j, i) = at(i, j) = -at(i, j);
    }
}

void GrayCode::start_low() {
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
    reset_fields();
}

Int128 GrayCode::fix(double weight) {
    if (weight == 0) return 0;
    // A weight too small to hold keeps at least its sign.
    const double units = std::max(1.0, std::round(std::ldexp(std::abs(weight), shift_)));
    exact_ = exact_ && std::ldexp(units, -shift_) == std::abs(weight);
    return static_cast<Int128>(std::copysign(units, weight));
}

/// Spins are 2x - 1, and an edge is cut by x + x' - 2xx'.
void GrayCode::add(const Term& term, Int128 weight, Quadratic::Form form) {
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

std::uint64_t GrayCode::advance(std::uint64_t most) {
    std::uint64_t visited = 0;
    while (visited < most && !finished()) {
        visited += seek(most - visited, lowest_);
        if (energy_ >= lowest_) continue;
        lowest_ = energy_;
        best_ = (next_ - 1) ^ ((next_ - 1) >> 1);
    }
    return visited;
}

/// Whenever bit k flips, the bits below it read 10...0, and just one bit above it has changed since
/// k's last flip. So k's field needs a single update.
std::uint64_t GrayCode::seek(std::uint64_t most, Int128 limit) {
    const std::uint64_t begin = next_;
    std::uint64_t end = std::min(states_, begin + most);
    Int128 energy = energy_;
    for (std::uint64_t count = begin; count < end; ++count) {
        const std::uint64_t state = count ^ (count >> 1);
        const int flipped = std::countr_zero(count);
        Int128& field = fields_[flipped];
        if (const std::uint64_t higher = count & (count - 1); higher != 0) {
            const int changed = std::countr_zero(higher);
            field += (state >> changed & 1U) != 0 ? at(flipped, changed) : -at(flipped, changed);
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

Bits GrayCode::bits_of(std::uint64_t state) const {
    Bits bits = origin_;
    for (std::size_t k = 0; k < bits.size(); ++k) bits[variables_[k]] ^= state >> k & 1U;
    return bits;
}

void GrayCode::transfer(Archive& archive) {
    for (Int128& field : fields_) archive(field);
    archive(next_, energy_, lowest_, best_);
    Archive::require(next_ >= 1 && next_ <= states_);
}

}  // namespace qals
