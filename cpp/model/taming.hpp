#pragma once

#include <optional>

#include "model/qap.hpp"
#include "model/quadratic.hpp"
#include "model/tsp.hpp"

// Searches add in doubles, in which one vast weight would drown all the others. So they steer by a
// tamed problem, whose vast weights are only as large as they need to be to have the same effect.
namespace qals {

/// A problem with exactly the same optima, or nothing if `input` is tame already.
std::optional<Quadratic> tamed(const Quadratic& input);

/// Finite distances that put all tours in the same order as the given ones do: by their number of
/// missing roads, and then by length. The given problem must outlive this.
class TamedTsp {
public:
    /// A path becomes its round trip, as in tsp.hpp.
    explicit TamedTsp(const Tsp& given) : TamedTsp(given, true) {}
    /// Keeps the cities and the ends, and leaves alone distances that have no table.
    static TamedTsp keeping_ends(const Tsp& given) { return {given, false}; }

    [[nodiscard]] const Tsp& get() const { return changed_ ? *changed_ : given_; }
    [[nodiscard]] bool is_changed() const { return changed_.has_value(); }
    /// The distance that stands for a missing road, or `Tsp::no_road` if none is missing.
    [[nodiscard]] double missing() const { return missing_; }

private:
    TamedTsp(const Tsp& given, bool closed);

    const Tsp& given_;
    std::optional<Tsp> changed_;
    double missing_ = Tsp::no_road;
};

/// Nothing if `qap` is tame already. If the entries that a vast one multiplies are real, the order
/// of assignments is kept only nearly, so this may steer a search but proves nothing.
std::optional<Qap> tamed(const Qap& qap);

}  // namespace qals
