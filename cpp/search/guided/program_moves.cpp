#include "search/guided/program_moves.hpp"

#include <set>

#include "rows/moves.hpp"

namespace qals::guided {
namespace {

using constrained::IndexedProgram;
using constrained::Mover;
using constrained::none;
using constrained::Point;

constexpr std::size_t most_in_view = 2000;
constexpr Work listing_work = 3 * millisecond;
/// A chain is random, so each start is tried this often.
constexpr std::size_t tries = 4;
constexpr int longest_chain = 64;

ProgramMove take_trial(const IndexedProgram& indexed, Point& point) {
    ProgramMove move{point.steps(), point.rise(point.totals())};
    std::erase_if(move.steps,
                  [&](const Point::Step& step) { return step.column >= indexed.size(); });
    point.undo();
    return move;
}

/// Of a large program: some of each broken row, and a stretch of the rest, since variables that
/// are listed together tend to belong together.
Indices variables_in_view(std::size_t size, const Indices& broken, Mover& mover, Rng& rng) {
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

}  // namespace

ProgramMoves list_moves(const IndexedProgram& indexed, Point& point, Rng& rng) {
    Mover mover(indexed, point);
    mover.find_holders();
    Indices broken;
    for (Variable r = 0; r < indexed.hard_rows; ++r) {
        if (point.excess(r) != 0) broken.push_back(r);
    }
    shuffle(rng, broken);

    ProgramMoves moves;
    Work start = point.work;
    for (const Variable i : variables_in_view(indexed.size(), broken, mover, rng)) {
        if (point.work - start > listing_work && !moves.simple.empty()) break;
        // The other members' moves take a group's 1 away.
        const bool must_stay =
            indexed.group_of[i] != none && indexed.row(indexed.group_of[i]).lower == 1;
        const auto [least, most] = indexed.program.interval(i);
        for (const double room : {must_stay ? 0 : least - point[i], most - point[i]}) {
            // An integer gets steps of every order of magnitude.
            for (double size = 1; size < 2 * std::abs(room); size *= 2) {
                mover.try_whole({i, std::copysign(std::min(size, std::abs(room)), room)}, rng);
                // A move is known by its first step, which should be its own and not its group's.
                std::ranges::reverse(moves.simple.emplace_back(take_trial(indexed, point)).steps);
            }
        }
    }
    if (indexed.hard_rows == indexed.groups.size()) return moves;

    std::set<std::uint64_t> known;
    const auto complete_trial = [&](int links) {
        const std::size_t first_steps = point.steps().size();
        if (mover.mend(links, rng) && point.steps().size() > first_steps &&
            known.insert(point.digest()).second) {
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
        moves.simple[k % moves.simple.size()].try_at(point);
        complete_trial(std::min(Mover::draw_links(rng), longest_chain));
        point.undo();
    }
    return moves;
}

}  // namespace qals::guided
