// The moves of a model with rows, for the anneal, the guided search and the K best alike. A move
// starts with a step of one variable. It goes on with what that variable's one-hot group needs to
// stay whole, and then with steps that mend the rows which have broken, as in an ejection chain
// (Glover). So swaps, exchanges and slack variables need no code of their own.

#pragma once

#include <bit>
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
    using Step = Point::Step;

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

    // The parts of a move, for a caller that lists moves. Each adds to the point's trial.

    /// `step`, with what its group needs. If that cannot be had, the trial is of no use.
    bool try_whole(Step step, Rng& rng);
    /// A move that starts with `first`, short of any chain. Returns whether there is one.
    bool try_move(MoveKind kind, Variable first, Rng& rng);
    /// Up to `links` further steps. Returns whether no row is then worse than before the trial.
    bool mend(int links, Rng& rng);
    /// The cheapest of a few steps that bring a hard row nearer to holding. Its column may be
    /// `none`.
    Step best_repair(Variable row, Rng& rng);
    /// All such steps of integers, for any row: of one unit, and of as many as the row needs.
    std::vector<Step> repairs_of(Variable row, Rng& rng);
    /// A limit of 2^k links comes with a chance of 2^-k, so that each length gets a like time.
    static int draw_links(Rng& rng) { return 4 << std::countr_zero(rng() | 32U); }
    /// Reads the trial's touches from `touch` on, and stays at one that has made its row worse.
    Variable next_worse_row(std::size_t& touch) const;
    /// Makes the trial, and returns its rise.
    double commit();

private:
    [[nodiscard]] Step first_step(Variable i, Rng& rng) const;
    [[nodiscard]] Step partner_of(MoveKind kind, Variable first, Rng& rng);
    [[nodiscard]] Step random_step(Variable i, Rng& rng) const;
    [[nodiscard]] Step step_against(const Entry& entry, double excess, Rng& rng) const;
    [[nodiscard]] Step next_step_against(Variable row, double excess, std::size_t& at,
                                         std::size_t end, Rng& rng);
    [[nodiscard]] Step lead_up_to(Step step, Rng& rng);
    [[nodiscard]] Step successor_of(Variable holder, Rng& rng);
    [[nodiscard]] Step swap_partner(Variable first, Rng& rng);
    [[nodiscard]] Step other_switch(Variable first, Rng& rng);
    [[nodiscard]] Step pair_partner(Variable first, Rng& rng);
    [[nodiscard]] Step exchange_partner(Variable first, Rng& rng);
    [[nodiscard]] std::optional<double> follow_chain(double threshold, Rng& rng);
    std::optional<double> finish(Step last, double threshold);

    const IndexedProgram& indexed_;
    Point& point_;
    Indices holders_;  ///< by row: the variable that is 1 in a group, or `none`
};

}  // namespace qals::constrained
