#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "engine/qubo/profile.hpp"

namespace qals {

/// Removes variables whose best value follows from the others, and solves tiny components. An
/// optimum of what is left, the core, expands to an optimum of the whole.
class Presolve {
public:
    /// `whole` must outlive this. Components of up to `enumerable` variables are solved,
    /// and if that is 0, nothing at all is removed.
    Presolve(const Qubo& whole, std::size_t enumerable);

    [[nodiscard]] const Qubo& core() const { return core_ ? *core_ : whole_; }
    [[nodiscard]] const Profile& profile() const { return profile_; }
    /// Whether the core has several components that are too large to solve outright.
    [[nodiscard]] bool is_split() const { return is_split_; }

    /// Whether the core's energies differ from the whole's by exactly a constant.
    [[nodiscard]] bool is_exact() const { return rounding_ == 0; }
    /// Whether nothing is left, and no rounding can have changed the answer.
    [[nodiscard]] bool proves() const;

    /// Of the core's variables in the whole.
    [[nodiscard]] const Indices& names() const { return names_; }
    [[nodiscard]] Bits expand(const Bits& core_bits) const;
    [[nodiscard]] Bits restrict_to_core(const Bits& bits) const;

private:
    class Round;

    /// A removed variable is 1 exactly if `linear`, plus the weights of its inputs that are 1,
    /// is negative. Its inputs end at `end`, and begin where those of the one before end.
    struct Removal {
        Variable variable;
        double linear;
        std::size_t end;
        double firmness;  ///< the other value costs at least this times the size of that sum
    };
    struct Input {
        Variable variable;
        double weight;
    };

    [[nodiscard]] double field_of(std::size_t removal, const Bits& bits) const;
    bool reduce_once(double finest_unit);
    void solve_tiny_components(std::size_t enumerable);

    const Qubo& whole_;
    std::optional<Qubo> core_;
    Profile profile_;
    Indices names_;
    std::vector<Removal> removals_;
    std::vector<Input> inputs_;
    double rounding_;  // bounds how far rounding has moved any energy
    bool is_split_ = false;
};

}  // namespace qals
