#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "engine/qubo/attempt.hpp"

namespace qals {

/// One solution of a dense problem, with every field and its energy kept up, in the rows' units.
template <class T>
class Replica {
public:
    Replica(const FullRows<T>& rows, const KernelSet& kernels)
        : rows_(rows),
          kernels_(kernels_for<T>(kernels)),
          fields_(rows.linear),
          signs_(fields_.size(), 1) {}

    [[nodiscard]] const Kernels<T>& kernels() const { return kernels_; }
    [[nodiscard]] const FullRows<T>& rows() const { return rows_; }
    [[nodiscard]] ReplicaView<T> view() { return {fields_.data(), signs_.data()}; }
    [[nodiscard]] std::size_t size() const { return rows_.size; }
    [[nodiscard]] double unit() const { return rows_.scaling.unit; }
    [[nodiscard]] double energy() const { return energy_; }
    [[nodiscard]] double cost(Variable i) const { return fields_[i] * signs_[i]; }

    [[nodiscard]] Bits bits() const {
        Bits bits(size());
        for (std::size_t i = 0; i < bits.size(); ++i) bits[i] = signs_[i] < 0 ? 1 : 0;
        return bits;
    }

    /// `bits` at an energy in the rows' units, in the problem's own terms.
    [[nodiscard]] Candidate candidate(Bits bits, double energy) const {
        const double error = rows_.scaling.exact ? 0 : static_cast<double>(size()) * unit();
        return {std::move(bits), energy * unit(), error};
    }
    [[nodiscard]] Candidate candidate() const { return candidate(bits(), energy_); }

    /// Of adding `count` rows to the fields. Rows that no cache holds come more slowly.
    [[nodiscard]] Work work_of(std::size_t count) const {
        const std::size_t bytes = fields_.size() * sizeof(T);
        return count * (10 + bytes / (bytes * size() < (1U << 20) ? 64 : 40));
    }

    /// Starts from no bits, so that the rounding of float fields does not build up.
    Effort assign(const Bits& bits) {
        fields_ = rows_.linear;
        std::ranges::fill(signs_, 1);
        Indices ones = identity_permutation(size());
        std::erase_if(ones, [&](Variable i) { return bits[i] == 0; });
        kernels_.flip(rows_.view(), view(), ones.data(), ones.size());
        energy_ = 0;
        for (std::size_t i = 0; i < size(); ++i) {
            energy_ += (1.0 - signs_[i]) * (static_cast<double>(fields_[i]) + rows_.linear[i]) / 4;
        }
        return {work_of(ones.size()) + 4 * size(), 0};
    }

    void flip(Variable i) {
        energy_ += cost(i);
        kernels_.flip(rows_.view(), view(), &i, 1);
        check();
    }

    /// Returns the number of flips.
    std::size_t sweep(const Thresholds<T>& thresholds, std::uint64_t seed) {
        const SweepResult result =
            kernels_.sweep_replica(rows_.view(), view(), thresholds.wide(), seed);
        energy_ += result.change;
        check();
        return result.flips;
    }

    void transfer(Archive& archive) {
        archive(fields_, signs_, energy_);
        Archive::require(fields_.size() == rows_.linear.size() && signs_.size() == fields_.size());
    }

private:
    void check() const {
        // Float fields are scaled to about 2^20, and drift by rounding.
        const double tolerance = rows_.scaling.exact ? 0 : 1e3 * static_cast<double>(size());
        check_tracked(energy_, tolerance, [&] {
            double sum = 0;
            for (std::size_t i = 0; i < size(); ++i) {
                if (signs_[i] > 0) continue;
                sum += rows_.linear[i];
                for (std::size_t j = 0; j < i; ++j) {
                    if (signs_[j] < 0)
                        sum += 1.0 * rows_.factor * rows_.cells[i * rows_.padded + j];
                }
            }
            return sum;
        });
    }

    const FullRows<T>& rows_;
    Kernels<T> kernels_;
    AlignedVector<Sum<T>> fields_;
    AlignedVector<Sum<T>> signs_;
    double energy_ = 0;
};

/// The walk `Kind<T>` for the landscape's type of cell.
template <template <class> class Kind, class... Arguments>
std::unique_ptr<Attempt> make_on_full_rows(const Landscape& landscape, Arguments... arguments) {
    return std::visit(
        [&]<class T>(const FullRows<T>& rows) -> std::unique_ptr<Attempt> {
            return std::make_unique<Kind<T>>(landscape, rows, arguments...);
        },
        *landscape.full_rows());
}

}  // namespace qals
