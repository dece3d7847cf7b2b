#include "search/guided/program_moves.hpp"

#include <bit>
#include <cmath>
#include <set>

namespace qals::guided {
namespace {

using constrained::Entry;
using constrained::IndexedProgram;
using constrained::none;
using constrained::Point;

class MoveLister {
public:
    MoveLister(const IndexedProgram& indexed, Point& point, Rng& rng)
        : indexed_(indexed), point_(point), rng_(rng), holders_(indexed.hard_rows, none) {
        for (Variable i = 0; i < indexed.size(); ++i) {
            if (indexed.group_of[i] != none && point[i] != 0) holders_[indexed.group_of[i]] = i;
        }
        for (Variable r = 0; r < indexed.hard_rows; ++r) {
            if (point.excess(r) != 0) broken_.push_back(r);
        }
        shuffle(rng, broken_);
    }

    MoveList list() {
        MoveList moves;
        const Work start = point_.work;
        for (const Variable i : variables_in_view()) {
            add_simple_moves(i, moves.simple);
            if (point_.work - start > listing_work && !moves.simple.empty()) break;
        }
        if (indexed_.hard_rows > indexed_.groups.size()) add_compound_moves(moves);
        return moves;
    }

private:
    using Step = Point::Step;

    static constexpr std::size_t most_in_view = 2000;
    static constexpr Work listing_work = 3'000'000;
    static constexpr std::size_t most_repairs = 8;
    static constexpr std::size_t most_heirs = 64;
    static constexpr int most_links = 64;

    /// Of a large program: some of each broken row, and a stretch of the rest, since variables
    /// that are listed together tend to belong together.
    Indices variables_in_view() {
        const std::size_t size = indexed_.size();
        if (size <= most_in_view) return random_permutation(rng_, size);
        std::set<Variable> chosen;
        for (const Variable row : broken_) {
            if (chosen.size() >= most_in_view / 2) break;
            for (const Step& step : repairs_of(row)) chosen.insert(step.column);
        }
        for (std::size_t i = below(rng_, size); chosen.size() < most_in_view; ++i) {
            chosen.insert(static_cast<Variable>(i % size));
        }
        Indices variables(chosen.begin(), chosen.end());
        shuffle(rng_, variables);
        return variables;
    }

    /// An integer gets steps of every order of magnitude.
    void add_simple_moves(Variable i, std::vector<ProgramMove>& moves) {
        for (const double side : {-1.0, 1.0}) {
            // The other members' moves take a 1 away.
            if (side < 0 && must_hold_a_one(indexed_.group_of[i])) continue;
            const double most = room(i, side);
            for (double size = 1; size < 2 * most; size *= 2) {
                try_whole({i, side * std::min(size, most)});
                moves.push_back(take_trial());
            }
        }
    }

    void add_compound_moves(MoveList& moves) {
        constexpr std::size_t tries = 4;
        std::set<std::uint64_t> known;
        const auto complete_trial = [&](int links) {
            const std::size_t first_steps = point_.steps().size();
            const bool is_compound = mend(links) && point_.steps().size() > first_steps;
            ProgramMove move = take_trial();
            std::uint64_t digest = 0;  // whatever the order
            for (const auto& [i, by] : move.steps) {
                digest += derive_seed(std::bit_cast<std::uint64_t>(by), i);
            }
            if (is_compound && known.insert(digest).second)
                moves.compound.push_back(std::move(move));
        };
        const Work start = point_.work;
        for (std::size_t k = 0; k < tries * broken_.size(); ++k) {
            if (point_.work - start > listing_work / 2) break;
            const std::vector<Step> repairs = repairs_of(broken_[k % broken_.size()]);
            if (!repairs.empty() && try_whole(repairs[below(rng_, repairs.size())])) {
                complete_trial(most_links);
            }
            point_.undo();
        }
        for (std::size_t k = 0; k < tries * moves.simple.size(); ++k) {
            if (point_.work - start > listing_work) break;
            moves.simple[k % moves.simple.size()].try_at(point_);
            // A limit of 2^k links comes with a chance of 2^-k, so each length gets a like time.
            complete_trial(std::min(4 << std::countr_zero(rng_() | 256U), most_links));
        }
    }

    /// Adds steps to the trial until no row is worse than before it, and says whether that came.
    bool mend(int links) {
        for (int link = 0;; ++link) {
            const Variable row = first_worse_row();
            if (row == none) return true;
            if (link == links || !try_whole(cheapest(repairs_of(row)))) return false;
        }
    }

    /// A row's first touch holds its activity before the trial.
    Variable first_worse_row() {
        point_.work += point_.touches().size();
        Indices no_worse;
        for (const auto& [row, before, charge] : point_.touches()) {
            const double excess = point_.excess(row);
            if (excess == 0 || std::ranges::find(no_worse, row) != no_worse.end()) continue;
            if (excess * (point_.activity(row) - before) > 0) return row;
            no_worse.push_back(row);
        }
        return none;
    }

    /// A few steps, from a random place in the row, that each bring it nearer to holding.
    std::vector<Step> repairs_of(Variable row) {
        const std::vector<Entry>& entries = indexed_.row(row).entries;
        const std::size_t start = below(rng_, entries.size());
        std::vector<Step> steps;
        for (std::size_t k = 0; k < entries.size() && steps.size() < most_repairs; ++k) {
            const Step step = step_against(entries[(start + k) % entries.size()], row);
            if (step.by != 0 && !is_claimed(step.column)) steps.push_back(step);
            point_.work += 4;
        }
        return steps;
    }

    Step step_against(const Entry& entry, Variable row) {
        const double wanted = -point_.excess(row) / entry.weight;
        if (indexed_.program.is_product(entry.index)) {
            const Indices& factors = indexed_.program.factors(entry.index);
            const Variable i = factors[below(rng_, factors.size())];
            const double side = room(i, 1) == 0 || (room(i, -1) > 0 && rng_() % 2 == 0) ? -1 : 1;
            return {i, side * std::min(room(i, side), 1.0)};
        }
        const double side = wanted > 0 ? 1 : -1;
        return {entry.index, side * std::min(std::ceil(std::abs(wanted)), room(entry.index, side))};
    }

    Step cheapest(const std::vector<Step>& steps) {
        Step best{none, 0};
        double lowest_rise = unbounded;
        for (const Step& step : steps) {
            const double rise = point_.rise(point_.probe(step.column, step.by));
            if (best.column != none && rise >= lowest_rise) continue;
            lowest_rise = rise;
            best = step;
        }
        return best;
    }

    /// Tries `step` with what its group needs to stay whole.
    bool try_whole(Step step) {
        if (step.column == none) return false;
        const Variable group = indexed_.group_of[step.column];
        point_.try_step(step.column, step.by);
        if (group == none) return true;
        if (step.by > 0 && holders_[group] != none) point_.try_step(holders_[group], -1);
        if (step.by > 0 || !must_hold_a_one(group)) return true;

        const std::vector<Entry>& members = indexed_.row(group).entries;
        const std::size_t start = below(rng_, members.size());
        std::vector<Step> heirs;
        for (std::size_t k = 0; k < std::min(members.size(), most_heirs); ++k) {
            const Variable i = members[(start + k) % members.size()].index;
            if (i != step.column) heirs.push_back({i, 1});
        }
        if (!heirs.empty()) point_.try_step(cheapest(heirs).column, 1);
        return !heirs.empty();
    }

    ProgramMove take_trial() {
        ProgramMove move{point_.steps(), point_.rise(point_.totals())};
        std::erase_if(move.steps, [&](const Step& step) { return step.column >= indexed_.size(); });
        point_.undo();
        return move;
    }

    [[nodiscard]] bool is_claimed(Variable i) const {
        return std::ranges::any_of(point_.steps(), [&](const Step& step) {
            return step.column < indexed_.size() &&
                   claim_of(indexed_, step.column) == claim_of(indexed_, i);
        });
    }
    [[nodiscard]] bool must_hold_a_one(Variable group) const {
        return group != none && indexed_.row(group).lower == 1;
    }
    [[nodiscard]] double room(Variable i, double side) const {
        const Domain& domain = indexed_.program.domains[i];
        return side > 0 ? domain.upper - point_[i] : point_[i] - domain.lower;
    }

    const IndexedProgram& indexed_;
    Point& point_;
    Rng& rng_;
    Indices holders_;  ///< by row: the variable that is 1 in a group, or `none`
    Indices broken_;   ///< hard rows, shuffled
};

}  // namespace

MoveList list_moves(const IndexedProgram& indexed, Point& point, Rng& rng) {
    return MoveLister(indexed, point, rng).list();
}

}  // namespace qals::guided
