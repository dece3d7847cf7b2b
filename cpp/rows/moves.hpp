#pragma once

#include <optional>

#include "base/random.hpp"
#include "rows/point.hpp"

namespace qals::constrained {

enum class MoveKind : std::uint8_t {
    single,    ///< one variable, or the 1 of a group
    swap,      ///< and another that makes up for it in one of its rows
    pair,      ///< and another that it is coupled to
    exchange,  ///< the 1s of two groups trade places
    chain,     ///< and then, in turn, whatever best mends each row that breaks
};

/// Proposes moves of a point that keep its groups whole, and makes those that are cheap enough.
/// Every feasible proposal is noted, made or not.
class Mover {
public:
    Mover(const IndexedProgram& indexed, Point& point) : indexed_(indexed), point_(point) {}

    /// The kinds that can achieve anything on this program.
    [[nodiscard]] std::vector<MoveKind> useful_kinds() const;

    /// Moves the point to `values`, with its groups mended.
    void jump(Values values, Rng& rng);

    /// Proposes a move that starts with `first`. If it raises the energy by no more than
    /// `threshold`, makes it and returns the rise.
    std::optional<double> propose(MoveKind kind, Variable first, double threshold, Rng& rng);

    /// Finds the 1 of each group again, after the point was moved from outside.
    void find_holders();

private:
    using Step = Point::Step;

    [[nodiscard]] Step random_step(Variable i, Rng& rng) const;
    [[nodiscard]] Step step_against(const Entry& entry, double excess, Rng& rng) const;
    [[nodiscard]] Step next_step_against(Variable row, double excess, std::size_t& at,
                                         std::size_t end, Rng& rng);
    [[nodiscard]] Step lead_up_to(Step step, Rng& rng);
    bool try_whole(Step step, Rng& rng);
    [[nodiscard]] Step heir_of(Variable holder, Rng& rng);
    [[nodiscard]] Step swap_partner(Variable first, Rng& rng);
    [[nodiscard]] Step pair_partner(Variable first, Rng& rng);
    [[nodiscard]] Step exchange_partner(Variable first, Rng& rng);
    [[nodiscard]] Step best_repair(Variable row, Rng& rng);
    std::optional<double> follow_chain(double threshold, Rng& rng);
    std::optional<double> finish(Step last, double threshold);
    double commit();

    const IndexedProgram& indexed_;
    Point& point_;
    Indices holders_;  ///< by row: the variable that is 1 in a group, or `none`
};

}  // namespace qals::constrained
