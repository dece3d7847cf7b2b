// The moves of reals and wide integers, as in the reduced gradient method (Wolfe; Abadie and
// Carpentier), but with a basis that is drawn anew for each move. A slide starts with one variable.
// Each tight row that this would break is pinned by a partner that makes up for it, so a budget
// gives pairs, and a budget and a return give triples. Along that line the objective and the rows'
// charges are piecewise quadratic, and the slide goes to their least value, or until a row or a
// bound stops it. Rows that held still hold, so no penalty has to be driven to zero.

#pragma once

#include "rows/moves.hpp"

namespace qals::constrained {

/// Adds slides to the trial of a point.
class Slider {
public:
    Slider(const IndexedProgram& indexed, Point& point, Mover& mover);

    /// Notes which variables are switched off, so that the search for partners can pass over them.
    /// It is optional, but once made it must be repeated now and then.
    void survey();
    /// Slides `i` to its best value. If it is there already and `may_climb`, slides it as far as
    /// it can go, which is what a flip is to a bit. Returns whether it moved.
    bool slide(Variable i, bool may_climb, Rng& rng);
    /// Brings a hard row nearer to holding, by a slide or else by a step.
    bool repair(Variable row, Rng& rng);
    /// Completes a move. Mends the rows that it has broken, and slides the variables that it has
    /// switched on or disturbed, for as long as the loss may yet fall to `threshold`, or if that is
    /// minus infinity, for as long as it falls.
    void follow(double threshold, Rng& rng);
    /// Makes slides until they gain no more, or have taken `budget`. Only between trials.
    void settle(Work budget, Rng& rng);
    /// Jumps towards values of the reals at which all hard rows hold, for `budget` at most. It is
    /// for many equalities with products, which break again if they are mended one at a time.
    void project(Work budget);

    /// The trial's rise. From a feasible point, it is infinite if a row is broken.
    [[nodiscard]] double loss() const;

private:
    /// How fast the variables, then the rows, and last the objective change along a line.
    class Rates {
    public:
        explicit Rates(std::size_t size) : rates_(size), is_listed_(size) {}

        [[nodiscard]] double operator[](Variable k) const { return rates_[k]; }
        /// In the order in which they were first changed. Some may be back at zero.
        [[nodiscard]] const Indices& support() const { return support_; }
        void add(Variable k, double rate);
        void clear();

    private:
        std::vector<double> rates_;
        Bits is_listed_;
        Indices support_;
    };

    /// A row that must not change, and a line that changes it by 1 and no earlier pin's row at all.
    struct Pin {
        Variable row;
        std::size_t begin;  ///< in `pin_rates_`
        std::size_t end;
    };

    /// Where a row's charge starts or ends, and what that adds to the function along the line.
    struct Kink {
        double at;
        double slope;
        double curvature;
    };

    [[nodiscard]] Variable place_of_row(Variable row) const {
        return static_cast<Variable>(indexed_.size() + row);
    }
    [[nodiscard]] double gap(Variable row, double rate) const;
    [[nodiscard]] bool has_room(Variable i, double sign) const;
    [[nodiscard]] bool can_move(Variable i) const { return has_room(i, 1) || has_room(i, -1); }
    [[nodiscard]] bool is_blocked(Variable row, double rate) const;
    [[nodiscard]] bool is_dead_end(Variable j, double sign) const;
    void trace(Variable i, double sign, Rates& rates);
    void forget_line();
    bool pin_tight_rows(bool may_break, Rng& rng);
    bool pin(Variable row, Rng& rng);
    [[nodiscard]] double reach(double sign, Rng& rng) const;
    [[nodiscard]] double curvature();
    double best_length(double sign, double most);
    bool go(double length);
    bool slide_against(Variable row, Rng& rng);
    void mend(const Point::Mark& since, Rng& rng);
    void improve(Variable i, Rng& rng);
    void find_freed(Rng& rng);
    [[nodiscard]] Lists<Entry> jacobian();

    const IndexedProgram& indexed_;
    Point& point_;
    Mover& mover_;
    Variable objective_;  ///< its place among the rates

    Rates line_;
    Rates candidate_;
    Bits is_stuck_;     ///< at the last survey, unless it has been freed since
    Indices members_;   ///< of the line: the variable that leads, and its partners
    Indices given_up_;  ///< rows that the line will break, for want of a partner
    std::vector<Pin> pins_;
    std::vector<Entry> pin_rates_;
    std::vector<Kink> kinks_;
    Indices freed_;  ///< the variables to which the move has given room
};

}  // namespace qals::constrained
