// The right sides of rows that have no slack. A square P (u.x - b)^2 adds P u_i (u_i - 2 b) to each
// member's linear weight. Once P and u are known, that is a linear system for all the b, in which
// the objective's own weights are noise.

#include "recover/findings.hpp"

namespace qals::recover {
namespace {

/// For each variable, the sum of strength x weight^2 over its squares.
std::vector<double> loads_of(const std::vector<Square>& squares, std::size_t size) {
    std::vector<double> loads(size);
    for (const Square& square : squares) {
        for (const auto& [i, weight] : square.members)
            loads[i] += square.strength * weight * weight;
    }
    return loads;
}

/// Whether each row allows one of its members at most. "Exactly two" rewards them three times more.
bool are_one_hot(const Residual& rest, const std::vector<Square>& squares) {
    const std::vector<double> loads = loads_of(squares, rest.size());
    return std::ranges::all_of(squares, [&](const Square& square) {
        double rewards = 0;
        for (const auto& [i, weight] : square.members) {
            if (weight != 1) return false;
            rewards -= rest.linear(i) / loads[i];
        }
        return rewards < 1.9 * static_cast<double>(square.members.size());
    });
}

/// The longest rows are the first to claim their members' rewards, and so to be "exactly one".
void settle_one_hot(Residual& rest, std::vector<Square>& squares) {
    std::ranges::stable_sort(squares, std::greater{},
                             [](const Square& one) { return one.members.size(); });
    for (Square& square : squares) {
        std::vector<double> rewards;
        for (const Link& member : square.members) rewards.push_back(-rest.linear(member.index));
        const bool is_claimed = std::ranges::min(rewards) < square.strength / 20;
        square.target = !is_claimed && median(rewards) > square.strength / 2 ? 1 : 0.5;
        rest.take_linear_terms(square);
    }
}

/// The least-squares targets, by conjugate gradients from zero. Where several fit, as for the rows
/// and columns of one matrix, that finds those which can hold together.
std::vector<double> fit_targets(const Residual& rest, const std::vector<Square>& squares) {
    std::vector<double> strengths;
    for (const Square& square : squares) strengths.push_back(square.strength);
    const double typical = median(strengths);
    const bool are_alike =
        squares.size() > 1 && std::ranges::all_of(squares, [typical](const Square& square) {
            const auto is_unit = [](const Link& one) { return size_of(one) == 1; };
            return std::abs(square.strength / typical - 1) < 0.2 &&
                   std::ranges::all_of(square.members, is_unit);
        });
    std::vector<double> misfits = loads_of(squares, rest.size());
    for (Variable i = 0; i < rest.size(); ++i) {
        if (misfits[i] == 0) continue;
        misfits[i] = (misfits[i] - rest.linear(i)) / typical;
        // Long chains of rows would add up the objective's part.
        misfits[i] = (are_alike ? std::round(misfits[i]) : misfits[i]) / 2;
    }
    const auto strength = [&](std::size_t r) {
        return are_alike ? 1 : squares[r].strength / typical;
    };
    std::vector<double> targets(squares.size());
    std::vector<double> direction(squares.size());
    double last_norm = 1;
    // The targets are rounded to halves afterwards, so a rough fit is enough.
    constexpr int most_rounds = 400;
    constexpr double converged = 1e-10;
    for (int round = 0; round < most_rounds; ++round) {
        std::vector<double> slopes(squares.size());
        double norm = 0;
        for (std::size_t r = 0; r < squares.size(); ++r) {
            for (const auto& [i, weight] : squares[r].members) slopes[r] += weight * misfits[i];
            norm += strength(r) * slopes[r] * slopes[r];
        }
        if (norm < converged) break;
        std::vector<double> image(rest.size());
        for (std::size_t r = 0; r < squares.size(); ++r) {
            direction[r] = slopes[r] + norm / last_norm * direction[r];
            for (const auto& [i, weight] : squares[r].members)
                image[i] += strength(r) * weight * direction[r];
        }
        const double step =
            norm / std::inner_product(image.begin(), image.end(), image.begin(), 0.0);
        for (std::size_t r = 0; r < squares.size(); ++r) targets[r] += step * direction[r];
        for (Variable i = 0; i < rest.size(); ++i) misfits[i] -= step * image[i];
        last_norm = norm;
    }
    return targets;
}

void settle_by_fit(Residual& rest, std::vector<Square>& squares) {
    const std::vector<double> targets = fit_targets(rest, squares);
    for (std::size_t r = 0; r < squares.size(); ++r) {
        // Equalities are the commoner, so they get more than half of the line.
        squares[r].target =
            is_near_whole(targets[r], 0.35) ? std::round(targets[r]) : std::floor(targets[r]) + 0.5;
        rest.take_linear_terms(squares[r]);
    }
}

/// A true penalty is most of its members' linear weights, and leaves the lesser part behind.
bool make_sense(const Residual& rest, const std::vector<Square>& squares, Evidence evidence) {
    std::vector<double> loads(rest.size());
    Bits is_in_equality(rest.size());
    for (const Square& square : squares) {
        for (const auto& [i, weight] : square.members) {
            loads[i] = std::max(loads[i], square.strength * std::abs(weight));
            is_in_equality[i] |= square.is_equality() ? 1 : 0;
        }
    }
    std::size_t coupled = 0;
    std::size_t members = 0;
    std::size_t explained = 0;
    for (Variable i = 0; i < rest.size(); ++i) {
        coupled += loads[i] > 0 || !rest.links(i).empty() ? 1 : 0;
        if (loads[i] == 0) continue;
        ++members;
        const bool is_small =
            std::abs(rest.linear(i)) < (is_in_equality[i] != 0 ? 0.9 : 2) * loads[i];
        explained += is_small && (is_in_equality[i] != 0 || evidence == Evidence::towering) ? 1 : 0;
    }
    // Among many couplings, a few like cliques come about by chance.
    const std::size_t pairs =
        std::ranges::count_if(squares, [](const Square& one) { return one.members.size() == 2; });
    if (evidence == Evidence::faint && (2 * members < coupled || 3 * pairs > squares.size()))
        return false;
    return 4 * explained >= 3 * members &&
           10 * std::ranges::count_if(squares, &Square::is_open) >= 9 * std::ssize(squares);
}

}  // namespace

bool settle_targets(Findings& found, std::vector<Square> squares, Evidence evidence) {
    Residual& rest = found.rest;
    std::erase_if(squares, [&](const Square& square) {
        if (found.is_cost_of_integer(square)) rest.take_couplings(square, -1);
        return found.is_cost_of_integer(square);
    });
    if (squares.empty()) return false;
    const bool one_hot = are_one_hot(rest, squares);
    one_hot ? settle_one_hot(rest, squares) : settle_by_fit(rest, squares);
    // More rows than variables leave the fit free to say anything.
    const bool are_kept =
        (one_hot || squares.size() <= rest.size()) && make_sense(rest, squares, evidence);
    for (Square& square : squares) {
        if (are_kept && (square.is_equality() || evidence == Evidence::towering)) {
            found.keep(std::move(square));
        } else {
            rest.take_couplings(square, -1);
            rest.take_linear_terms(square, -1);
        }
    }
    return are_kept;
}

}  // namespace qals::recover
