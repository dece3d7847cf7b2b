// Lists the moves of a model with rows, and writes some of them as a QUBO with no slack bits.
// The objective's part is exact up to degree two, and beyond that for pairs of moves. A row's part
// is that of an augmented Lagrangian: a learnt price plus a square. That only approximates an
// inequality, so the piece also records which moves bear on each other, for the model to judge.

#pragma once

#include <set>

#include "base/table.hpp"
#include "rows/slider.hpp"
#include "search/guided/neighbourhood.hpp"

namespace qals::guided {

using constrained::IndexedProgram;
using constrained::Mover;
using constrained::none;
using constrained::Point;
using constrained::Slider;

/// Steps of a program's variables that are made together. They leave every group whole.
struct ProgramMove {
    std::vector<Point::Step> steps;
    double rise = 0;  ///< of the objective and the rows' charges

    void try_at(Point& point) const {
        for (const auto& [variable, by] : steps) point.try_step(variable, by);
    }
};

/// What a move of `variable` takes for itself: its group, or else the variable alone. Two moves
/// that make the same claim clash.
inline Variable claim_of(const IndexedProgram& indexed, Variable variable) {
    const Variable group = indexed.group_of[variable];
    return group == none ? variable : indexed.row(group).entries.front().index;
}

struct ProgramMoves {
    std::vector<ProgramMove> simple;    ///< a flip, an integer's step, or a new place for a 1
    std::vector<ProgramMove> compound;  ///< one of those, and steps that mend the rows it breaks
};

/// These two bound the listing, which comes before every call, whatever the program's size.
constexpr std::size_t most_in_view = 2000;
constexpr Work listing_work = 3 * millisecond;
/// The steps that mend a move's rows are random, so each move is mended this often.
constexpr std::size_t tries = 4;
constexpr int longest_chain = 64;

inline ProgramMove take_trial(const IndexedProgram& indexed, Point& point) {
    ProgramMove move{{}, point.rise(point.totals())};
    for (const Point::Step& step : point.steps()) {
        if (step.column >= indexed.size()) continue;
        // A real may slide several times in one move.
        const auto earlier = indexed.has_reals
                                 ? std::ranges::find(move.steps, step.column, &Point::Step::column)
                                 : move.steps.end();
        if (earlier != move.steps.end()) {
            earlier->by += step.by;
        } else {
            move.steps.push_back(step);
        }
    }
    point.undo();
    return move;
}

/// Of a large program: some of each broken row, and a stretch of the rest, since variables that
/// are listed together tend to belong together.
inline Indices variables_in_view(std::size_t size, const Indices& broken, Mover& mover, Rng& rng) {
    if (size <= most_in_view) return random_permutation(rng, size);
    std::set<Variable> chosen;
    for (std::size_t k = 0; k < tries * broken.size() && chosen.size() < most_in_view / 2; ++k) {
        chosen.insert(mover.best_repair(broken[k / tries], rng).column);
    }
    chosen.erase(none);
    for (std::size_t i = below(rng, size); chosen.size() < most_in_view; ++i)
        chosen.insert(static_cast<Variable>(i % size));
    Indices variables(chosen.begin(), chosen.end());
    shuffle(rng, variables);
    return variables;
}

/// The moves of the integer `i` alone.
inline void list_steps(const IndexedProgram& indexed, Variable i, Point& point, Mover& mover,
                       Rng& rng, ProgramMoves& moves) {
    // The other members' moves take a group's 1 away.
    const bool must_stay =
        indexed.group_of[i] != none && indexed.row(indexed.group_of[i]).lower == 1;
    const auto [least, most] = indexed.program.interval(i);
    for (const double room : {must_stay ? 0 : least - point[i], most - point[i]}) {
        // An integer gets steps of every order of magnitude. With no bound, its value sets the
        // scale.
        const double reach =
            std::abs(room) < largest_value / 2 ? std::abs(room) : 16 * (1 + std::abs(point[i]));
        for (double size = 1; size < 2 * reach; size *= 2) {
            mover.try_whole({i, std::copysign(std::min(size, std::abs(room)), room)}, rng);
            // A move is known by its first step, which should be its own and not its group's.
            std::ranges::reverse(moves.simple.emplace_back(take_trial(indexed, point)).steps);
        }
    }
}

/// Moves from `point`, which is left as it was. Each starts with a step of an integer. A real moves
/// only in the wake of one, so the sampler chooses among whole-number moves at their settled cost.
inline ProgramMoves list_moves(const IndexedProgram& indexed, Point& point, Rng& rng) {
    Mover mover(indexed, point);
    mover.find_holders();
    Slider slider(indexed, point, mover);
    if (indexed.has_reals) slider.survey();
    Indices broken;
    for (Variable r = 0; r < indexed.hard_rows; ++r) {
        if (point.excess(r) != 0) broken.push_back(r);
    }
    shuffle(rng, broken);

    ProgramMoves moves;
    Work start = point.work;
    for (const Variable i : variables_in_view(indexed.size(), broken, mover, rng)) {
        if (point.work - start > listing_work && !moves.simple.empty()) break;
        if (!indexed.program.domains[i].real) list_steps(indexed, i, point, mover, rng, moves);
    }
    if (indexed.hard_rows == indexed.groups.size() && !indexed.has_reals) return moves;

    std::set<std::uint64_t> known;
    const auto complete_trial = [&](int links) {
        const std::size_t first_steps = point.steps().size();
        if (indexed.has_reals) slider.follow(-unbounded, rng);
        const bool is_of_use = indexed.has_reals
                                   ? slider.loss() < unbounded
                                   : mover.mend(links, rng) && point.steps().size() > first_steps;
        if (is_of_use && known.insert(point.digest()).second) {
            moves.compound.push_back(take_trial(indexed, point));
        }
    };
    start = point.work;
    for (std::size_t k = 0; k < tries * broken.size() && point.work - start <= listing_work / 2;
         ++k) {
        const std::vector<Point::Step> repairs = mover.repairs_of(broken[k % broken.size()], rng);
        if (!repairs.empty() && mover.try_whole(repairs[below(rng, repairs.size())], rng))
            complete_trial(longest_chain);
        point.undo();
    }
    for (std::size_t k = 0; k < tries * moves.simple.size() && point.work - start <= listing_work;
         ++k) {
        // Mending would take only the cheapest variable out, so some moves are swaps from the
        // start.
        const ProgramMove& move = moves.simple[k % moves.simple.size()];
        const bool swaps = indexed.has_reals && rng() % 2 == 0;
        if (!swaps) move.try_at(point);
        if (!swaps || mover.try_move(constrained::MoveKind::swap, move.steps.front().column, rng))
            complete_trial(std::min(Mover::draw_links(rng), longest_chain));
        point.undo();
    }
    // A move that the reals do not follow is only a last resort.
    if (indexed.has_reals && !moves.compound.empty()) moves.simple.clear();
    return moves;
}

class ProgramPiece {
public:
    /// `point` is left as it was.
    ProgramPiece(const IndexedProgram& indexed, Point& point, std::vector<ProgramMove> moves)
        : indexed_(indexed),
          moves_(std::move(moves)),
          weights_(moves_.size()),
          links_(moves_.size() * moves_.size()) {
        std::vector<Effect> on_rows;
        std::vector<Effect> on_products;
        std::vector<Effect> claims;
        for (Slot slot = 0; slot < moves_.size(); ++slot) {
            weights_(slot, slot) = moves_[slot].rise;
            moves_[slot].try_at(point);
            for (const auto& [row, before, charge] : point.touches()) {
                on_rows.push_back({row, slot, point.activity(row) - before});
            }
            point.undo();
            for (const auto& [i, by] : moves_[slot].steps) {
                claims.push_back({claim_of(indexed, i), slot, 1});
                for (const Variable product : indexed.products_of[i]) {
                    on_products.push_back({product, slot, 1});
                }
            }
        }
        add_couplings();
        for_each_subject(std::move(on_rows), [&](Effects effects) { add_row(point, effects); });
        for_each_subject(std::move(claims), [&](Effects effects) { link(effects, by_claim); });
        for_each_subject(std::move(on_products),
                         [&](Effects effects) { link(effects, by_product); });
        add_products(point);
    }

    [[nodiscard]] const std::vector<ProgramMove>& moves() const { return moves_; }
    /// Whether the true effect of either move can depend on the other, for `first` < `second`.
    [[nodiscard]] bool linked(Slot first, Slot second) const {
        return links_[first * moves_.size() + second] != 0;
    }

    /// What the sampler is told that the moves in `slots` cost. They ascend, and do not clash.
    [[nodiscard]] double promise(const std::vector<Slot>& slots) const {
        double sum = 0;
        for (std::size_t b = 0; b < slots.size(); ++b) {
            for (std::size_t a = 0; a <= b; ++a) sum += weights_(slots[a], slots[b]);
        }
        return sum;
    }

    [[nodiscard]] Piece written(const Point& point, const std::vector<double>& pushes) const {
        Piece piece;
        for (Slot b = 0; b < moves_.size(); ++b) {
            MoveParts parts;
            for (const auto& [i, by] : moves_[b].steps) parts.push_back({i, point[i], by});
            piece.add_move(std::move(parts), weights_(b, b), pushes[b]);
            for (Slot a = 0; a < b; ++a) {
                if ((links_[a * moves_.size() + b] & by_claim) != 0) {
                    piece.add_clash(a, b);
                    // Other moves can make either of the two worth more than it is alone.
                    piece.clashes.back().weight += indexed_.typical_cost + std::abs(weights_(a, b));
                } else if (weights_(a, b) != 0) {
                    piece.couplings.push_back({a, b, weights_(a, b)});
                }
            }
        }
        return piece;
    }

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
    static void for_each_subject(std::vector<Effect> effects, const Visit& visit) {
        std::ranges::stable_sort(effects, {}, &Effect::on);
        // Of a move's effects on one subject, the first is the whole.
        const auto alike = [](const Effect& a, const Effect& b) {
            return a.on == b.on && a.slot == b.slot;
        };
        effects.erase(std::unique(effects.begin(), effects.end(), alike), effects.end());
        std::erase_if(effects, [](const Effect& effect) { return effect.change == 0; });
        for (std::size_t begin = 0, end = 0; begin < effects.size(); begin = end) {
            while (end < effects.size() && effects[end].on == effects[begin].on) ++end;
            visit(Effects(effects).subspan(begin, end - begin));
        }
    }

    void link(Effects effects, Link how) {
        for (std::size_t b = 1; b < effects.size(); ++b) {
            for (std::size_t a = 0; a < b; ++a) {
                links_[effects[a].slot * moves_.size() + effects[b].slot] |= how;
            }
        }
    }

    void add_couplings() {
        if (indexed_.couplings.couplings() == 0) return;
        for (Slot b = 1; b < moves_.size(); ++b) {
            for (Slot a = 0; a < b; ++a) {
                for (const auto& [i, by] : moves_[a].steps) {
                    for (const auto& [j, other_by] : moves_[b].steps) {
                        if (i != j) weights_(a, b) += by * other_by * indexed_.coupling(i, j);
                    }
                }
                if (weights_(a, b) != 0) links_[a * moves_.size() + b] |= by_weight;
            }
        }
    }

    void add_row(const Point& point, Effects effects) {
        if (effects.size() == 1) return;  // that move's rise is exact
        const Variable r = effects.front().on;
        const constrained::Price& price = point.price(r);
        const double activity = point.activity(r);
        Interval reach;
        bool charged = point.charge(r) > 0;
        for (const Effect& effect : effects) {
            (effect.change > 0 ? reach.most : reach.least) += effect.change;
            charged = charged || price.at(activity + effect.change) > 0;
        }
        if (price.at(activity + reach.least) == 0 && price.at(activity + reach.most) == 0) return;
        link(effects, by_weight);
        const double step = indexed_.scales[r].mean;

        if (!charged) {
            // Each move fits, so those that go the same way share what all of them would cost.
            for (std::size_t b = 1; b < effects.size(); ++b) {
                const double all = effects[b].change > 0 ? reach.most : reach.least;
                const double share = 2 * price.at(activity + all) / (all * all);
                for (const Effect& other : effects.first(b)) {
                    weights_(other.slot, effects[b].slot) +=
                        share * std::max(other.change * effects[b].change, 0.0);
                }
            }
            return;
        }

        // The square's centre lies inside the nearer bound: by as much as the row's price asks, and
        // by at least half a step, so that one step away from the bound is free.
        const constrained::Row& row = indexed_.row(r);
        const double inset = std::min(step, row.upper - row.lower) / 2;
        const double centre = price.to - activity < activity - price.from
                                  ? std::min(price.to, row.upper - inset)
                                  : std::max(price.from, row.lower + inset);
        const double distance = activity - centre;
        const double curvature =
            price.square + price.linear / (2 * std::max(std::abs(distance), step));
        for (std::size_t b = 0; b < effects.size(); ++b) {
            const auto [on, slot, change] = effects[b];
            const double true_charge = price.at(activity + change) - point.charge(r);
            weights_(slot, slot) += curvature * change * (2 * distance + change) - true_charge;
            for (const Effect& other : effects.first(b)) {
                weights_(other.slot, slot) += 2 * curvature * other.change * change;
            }
        }
    }

    /// Two moves that share a product get whatever weight makes the pair exact.
    void add_products(Point& point) {
        for (Slot b = 1; b < moves_.size(); ++b) {
            for (Slot a = 0; a < b; ++a) {
                if ((links_[a * moves_.size() + b] & (by_product | by_claim)) != by_product)
                    continue;
                moves_[a].try_at(point);
                moves_[b].try_at(point);
                weights_(a, b) = point.rise(point.totals()) - moves_[a].rise - moves_[b].rise;
                point.undo();
            }
        }
    }

    const IndexedProgram& indexed_;
    std::vector<ProgramMove> moves_;
    Table weights_;  ///< the upper triangle, with the deltas on the diagonal
    Bits links_;
};

}  // namespace qals::guided
