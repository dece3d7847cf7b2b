#pragma once

#include "base/table.hpp"
#include "search/guided/piece.hpp"
#include "search/guided/program_moves.hpp"

namespace qals::guided {

/// Moves of a program as a QUBO with no slack bits. The objective's part is exact up to degree
/// two. A row's part is a square, which only approximates an inequality.
class ProgramPiece {
public:
    /// `point` is left as it was.
    ProgramPiece(const constrained::IndexedProgram& indexed, constrained::Point& point,
                 std::vector<ProgramMove> moves);

    [[nodiscard]] const std::vector<ProgramMove>& moves() const { return moves_; }
    /// Whether the true effect of either move can depend on the other, for `first` < `second`.
    [[nodiscard]] bool linked(Slot first, Slot second) const {
        return links_[first * moves_.size() + second] != 0;
    }
    /// What the sampler is told that the moves in `slots` cost. They ascend, and do not clash.
    [[nodiscard]] double promise(const std::vector<Slot>& slots) const;

    [[nodiscard]] Piece written(const constrained::Point& point,
                                const std::vector<double>& pushes) const;

private:
    /// What a move does to a row, or to anything else with a number.
    struct Effect {
        Variable on;
        Slot slot;
        double change;
    };
    using Effects = std::span<const Effect>;
    enum Link : std::uint8_t { by_weight = 1, by_product = 2, by_claim = 4 };

    template <class Visit>
    static void for_each_subject(std::vector<Effect> effects, const Visit& visit);
    void link(Effects effects, Link how);
    void add_couplings();
    void add_row(const constrained::Point& point, Effects effects);
    void add_products(constrained::Point& point);

    const constrained::IndexedProgram& indexed_;
    std::vector<ProgramMove> moves_;
    Table weights_;  ///< the upper triangle, with the deltas on the diagonal
    Bits links_;
};

}  // namespace qals::guided
