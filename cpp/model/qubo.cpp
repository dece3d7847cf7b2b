#include "model/qubo.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "base/numbers.hpp"
#include "base/random.hpp"
#include "model/taming.hpp"

namespace qals {
namespace {

/// In fours, which compilers turn into vector additions without being asked.
void add_row(double* __restrict sums, const double* __restrict weights, std::size_t count) {
    std::size_t k = 0;
    for (; k + 4 <= count; k += 4) {
#pragma GCC unroll 4
        for (std::size_t p = 0; p < 4; ++p) sums[k + p] += weights[k + p];
    }
    for (; k < count; ++k) sums[k] += weights[k];
}

}  // namespace

Qubo::Qubo(const Quadratic& input, double sign) {
    fill(input, sign);
    const std::optional<Quadratic> tame = qals::tamed(input);
    if (tame) {
        auto rows = std::make_shared<Qubo>();
        rows->fill(*tame, sign);
        tamed_ = std::move(rows);
    }
    if (size() > enumerable) return;
    Quadratic& kept = small_input_.emplace(tame ? *tame : input);
    for (double& weight : kept.linear) weight *= sign;
    for (Term& term : kept.terms) term.weight *= sign;
}

void Qubo::add_to(double& sum, double weight) {
    rounding_ += std::abs(addition_error(sum, weight));
    sum += weight;
}

void Qubo::fill(const Quadratic& input, double sign) {
    offset_ = sign * input.offset;
    linear_.resize(input.size());
    // Spins are 2x - 1, and an edge is cut by x + x' - 2xx'.
    const bool spin = input.form == Quadratic::Form::spin;
    const bool cut = input.form == Quadratic::Form::cut;
    for (std::size_t i = 0; i < size(); ++i) {
        linear_[i] = sign * input.linear[i] * (spin ? 2 : 1);
        if (spin) offset_ -= sign * input.linear[i];
    }
    if (spin || cut) {
        for (const Term& term : input.terms) {
            const double share = sign * term.weight * (spin ? -2 : 1);
            add_to(linear_[term.first], share);
            add_to(linear_[term.second], share);
            if (spin) offset_ += sign * term.weight;
        }
    }
    const double factor = sign * (spin ? 4 : 1) * (cut ? -2 : 1);

    // A sparse term takes 24 bytes in its two rows, a full entry 8.
    if (3 * input.terms.size() > size() * size()) {
        fill_full_rows(input.terms, factor);
    } else {
        fill_sparse_rows(input.terms, factor);
    }
}

void Qubo::fill_full_rows(const std::vector<Term>& terms, double factor) {
    const std::size_t n = size();
    neighbours_ = identity_permutation(n);
    weights_.assign(n * n, 0);
    for (const Term& term : terms) {
        add_to(weights_[term.first * n + term.second], factor * term.weight);
    }

    constexpr std::size_t tile = 32;  // keeps the transposed side in cache
    for (std::size_t top = 0; top < n; top += tile) {
        for (std::size_t left = top; left < n; left += tile) {
            for (std::size_t i = top; i < std::min(top + tile, n); ++i) {
                for (std::size_t j = std::max(left, i + 1); j < std::min(left + tile, n); ++j) {
                    double& sum = weights_[i * n + j];
                    add_to(sum, weights_[j * n + i]);
                    weights_[j * n + i] = sum;
                    couplings_ += sum != 0 ? 1 : 0;
                }
            }
        }
    }
}

void Qubo::fill_sparse_rows(const std::vector<Term>& terms, double factor) {
    starts_.assign(size() + 1, 0);
    for (const Term& term : terms) {
        ++starts_[term.first + 1];
        ++starts_[term.second + 1];
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    neighbours_.resize(starts_.back());
    weights_.resize(starts_.back());
    std::vector<std::size_t> next(starts_);
    const auto place = [&](Variable from, Variable to, double weight) {
        neighbours_[next[from]] = to;
        weights_[next[from]++] = weight;
    };
    for (const Term& term : terms) {
        place(term.first, term.second, factor * term.weight);
        place(term.second, term.first, factor * term.weight);
    }
    merge_repeats();
}

void Qubo::merge_repeats() {
    std::vector<std::pair<Variable, double>> entries;
    std::size_t kept = 0;
    for (std::size_t i = 0; i < size(); ++i) {
        entries.clear();
        for (std::size_t at = starts_[i]; at < starts_[i + 1]; ++at) {
            entries.emplace_back(neighbours_[at], weights_[at]);
        }
        // Sorting by weight too makes both rows of a pair add its repeats in the same order.
        if (!std::ranges::is_sorted(entries)) std::ranges::sort(entries);
        starts_[i] = kept;
        for (std::size_t at = 0; at < entries.size();) {
            const Variable neighbour = entries[at].first;
            double sum = 0;
            while (at < entries.size() && entries[at].first == neighbour) {
                add_to(sum, entries[at++].second);
            }
            if (sum == 0) continue;
            neighbours_[kept] = neighbour;
            weights_[kept++] = sum;
        }
    }
    starts_.back() = kept;
    neighbours_.resize(kept);
    weights_.resize(kept);
    couplings_ = kept / 2;
}

double Qubo::coupling(Variable i, Variable j) const {
    const Row entries = row(i);
    if (has_full_rows()) return entries.weights[j];
    const auto found = std::lower_bound(entries.neighbours.begin(), entries.neighbours.end(), j);
    if (found == entries.neighbours.end() || *found != j) return 0;
    return entries.weights[static_cast<std::size_t>(found - entries.neighbours.begin())];
}

double Qubo::field(const Bits& bits, Variable i) const {
    const Row entries = row(i);
    double sum = linear_[i];
    std::size_t k = 0;
    if (has_full_rows()) {
        // Several sums, since one would wait for each addition.
        std::array<double, 4> parts{};
        for (; k + parts.size() <= size(); k += parts.size()) {
#pragma GCC unroll 4
            for (std::size_t p = 0; p < parts.size(); ++p) {
                parts[p] += entries.weights[k + p] * bits[k + p];
            }
        }
        sum += (parts[0] + parts[1]) + (parts[2] + parts[3]);
    }
    for (; k < entries.size(); ++k) {
        sum += entries.weights[k] * bits[entries.neighbours[k]];
    }
    return sum;
}

std::vector<double> Qubo::fields(const Bits& bits) const {
    std::vector<double> sums = linear_;
    for (Variable i = 0; i < size(); ++i) {
        if (!has_full_rows()) {
            sums[i] = field(bits, i);
        } else if (bits[i] != 0) {
            add_row(sums.data(), row(i).weights.data(), size());
        }
    }
    return sums;
}

double Qubo::varying_energy(const Bits& bits) const {
    double sum = 0;
    for (Variable i = 0; i < size(); ++i) {
        if (bits[i] != 0) sum += (linear_[i] + field(bits, i)) / 2;
    }
    return sum;
}

}  // namespace qals
