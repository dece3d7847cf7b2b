#pragma once

#include <mutex>
#include <optional>

#include "base/worker.hpp"
#include "engine/qubo/bonds.hpp"
#include "engine/qubo/full_rows.hpp"
#include "engine/qubo/lane_rows.hpp"
#include "engine/qubo/presolve.hpp"

namespace qals {

/// A solution of the core, and its energy without the offset.
struct Candidate {
    Bits bits;
    double energy = 0;
    double rounding_error = 0;  ///< how far off `energy` may be, if it comes from rounded weights

    void transfer(Archive& archive) { archive(bits, energy); }
};

/// A presolved QUBO with its temperatures and packed forms: what all threads share.
class Landscape {
public:
    Landscape(const Qubo& whole, std::size_t enumerable);

    [[nodiscard]] const Presolve& presolve() const { return presolve_; }
    [[nodiscard]] const Qubo& qubo() const { return presolve_.core(); }
    [[nodiscard]] const Profile& profile() const { return presolve_.profile(); }
    [[nodiscard]] std::size_t size() const { return qubo().size(); }
    [[nodiscard]] double mean_degree() const;
    [[nodiscard]] const KernelSet& kernels() const { return kernels_; }
    [[nodiscard]] const Temperatures& temperatures() const { return temperatures_; }
    /// The local minimum from which the temperatures were read.
    [[nodiscard]] const Candidate& first_minimum() const { return first_minimum_; }

    /// Null unless the core is dense enough for full rows to pay.
    [[nodiscard]] const AnyFullRows* full_rows() const {
        return full_rows_ ? &*full_rows_ : nullptr;
    }
    /// Of the full rows' cells, or else of the replicas.
    [[nodiscard]] std::string_view number_type() const;
    /// Packed on first use, by whichever thread comes first.
    [[nodiscard]] const LaneRows& lane_rows() const;
    /// The same. Null unless the core is a sparse graph of equal bonds.
    [[nodiscard]] const Bonds* bonds() const;

    /// Of one pass over the rows in doubles.
    [[nodiscard]] Work pass_work() const;
    [[nodiscard]] Candidate score(Bits bits) const;
    /// Flips bits while that helps. Returns what each flip would then cost.
    std::vector<double> descend(Candidate& candidate) const;

private:
    template <class T>
    std::vector<double> quench(const FullRows<T>& rows);

    Presolve presolve_;
    KernelSet kernels_;
    std::optional<AnyFullRows> full_rows_;
    Candidate first_minimum_;
    Temperatures temperatures_;
    mutable std::once_flag lane_rows_packed_;
    mutable std::optional<LaneRows> lane_rows_;
    mutable std::once_flag bonds_packed_;
    mutable std::optional<Bonds> bonds_;
};

}  // namespace qals
