#include "rows/slider.hpp"

#include <cmath>
#include <tuple>

namespace qals::constrained {
namespace {

/// A line with more partners than this is seldom free to move, and the LP is the better tool.
constexpr std::size_t most_pins = 32;
/// The share of two rates that is left when they cancel, at most.
constexpr double cancelled = 1e-11;

}  // namespace

void Slider::Rates::add(Variable k, double rate) {
    if (std::exchange(is_listed_[k], 1) == 0) support_.push_back(k);
    const double sum = rates_[k] + rate;
    rates_[k] = std::abs(sum) < cancelled * std::abs(rate) ? 0 : sum;
}

void Slider::Rates::clear() {
    for (const Variable k : support_) rates_[k] = is_listed_[k] = 0;
    support_.clear();
}

Slider::Slider(const IndexedProgram& indexed, Point& point, Mover& mover)
    : indexed_(indexed),
      point_(point),
      mover_(mover),
      objective_(static_cast<Variable>(indexed.size() + indexed.program.rows.size())),
      line_(objective_ + 1),
      candidate_(objective_ + 1),
      is_stuck_(indexed.size()) {}

void Slider::survey() {
    for (const Variable i : indexed_.sliders) is_stuck_[i] = can_move(i) ? 0 : 1;
    point_.work += 12 * indexed_.sliders.size();
}

double Slider::loss() const {
    if (point_.settled().broken > 0) return point_.rise(point_.totals());
    return point_.totals().broken > 0 ? unbounded
                                      : point_.totals().objective - point_.settled().objective;
}

/// How far the activity of `row` is from the bound towards which `rate` takes it.
double Slider::gap(Variable row, double rate) const {
    const Row& limits = indexed_.row(row);
    return rate > 0 ? limits.upper - point_.activity(row) : point_.activity(row) - limits.lower;
}

/// Whether a hard row has no room for `rate`, or a soft one would start to charge for it.
bool Slider::is_blocked(Variable row, double rate) const {
    const Row& limits = indexed_.row(row);
    const double room = gap(row, rate);
    if (!limits.is_hard())
        return !limits.squared &&
               std::abs(room) <= cancelled * (std::abs(rate) + std::abs(point_.activity(row)));
    return limits.has_reals ? room <= point_.leeway(row) : room < std::abs(rate);
}

bool Slider::has_room(Variable i, double sign) const {
    const Domain& domain = indexed_.program.domains[i];
    return point_[i] != (sign > 0 ? domain.upper : domain.lower) &&
           std::ranges::none_of(indexed_.variable_bounds[i], [&](const Entry& bound) {
               return is_blocked(bound.index, sign * bound.weight);
           });
}

/// The rates of a move of `i`, with what the partners so far must do to keep their rows.
void Slider::trace(Variable i, double sign, Rates& rates) {
    const Program& program = indexed_.program;
    const auto add_column = [&](Variable column, double rate) {
        for (const auto& [row, weight] : indexed_.columns[column])
            rates.add(place_of_row(row), rate * weight);
    };
    rates.clear();
    rates.add(i, sign);
    rates.add(objective_, sign * point_.slope(i, 0));
    add_column(i, sign);
    for (const Variable p : indexed_.kept_products_of[i]) {
        const double rate = sign * point_.derivative(p, i);
        if (rate == 0) continue;
        rates.add(objective_, rate * program.costs[p]);
        add_column(p, rate);
    }
    for (const auto& [row, begin, end] : pins_) {
        const double drift = rates[place_of_row(row)];
        for (std::size_t k = begin; k < end && drift != 0; ++k)
            rates.add(pin_rates_[k].index, -drift * pin_rates_[k].weight);
    }
    point_.work += 30 + 8 * rates.support().size() + 6 * indexed_.kept_products_of[i].size() +
                   3 * (pins_.size() + point_.steps().size());
}

void Slider::forget_line() {
    line_.clear();
    members_.clear();
    pins_.clear();
    pin_rates_.clear();
    given_up_.clear();
}

/// Returns whether the line is then free, as it always is if it `may_break` rows.
bool Slider::pin_tight_rows(bool may_break, Rng& rng) {
    // A partner may disturb a row that was passed before.
    for (std::size_t k = 0; k < line_.support().size(); ++k, point_.work += 3) {
        const Variable place = line_.support()[k];
        if (place < indexed_.size() || place == objective_ || line_[place] == 0) continue;
        const auto row = static_cast<Variable>(place - indexed_.size());
        if (!is_blocked(row, line_[place]) || std::ranges::count(given_up_, row) > 0) continue;
        // A soft row may be worth its charge, and so may any while the point is infeasible anyway.
        const bool is_hard = row < indexed_.hard_rows;
        const bool is_wall =
            is_hard && point_.excess(row) == 0 && (may_break || point_.settled().broken == 0);
        if ((is_wall || rng() % 4 != 0) && pins_.size() < most_pins && pin(row, rng)) {
            k = 0;
        } else if (is_wall && !may_break) {
            return false;
        } else {
            given_up_.push_back(row);
        }
    }
    return true;
}

/// Whether the candidate `j`, moved by `sign`, would break a short row in which no other variable
/// can make up for it. That is cheaper to see now than after it has joined the line.
bool Slider::is_dead_end(Variable j, double sign) const {
    constexpr std::size_t short_row = 6;
    return !has_room(j, sign) || std::ranges::any_of(indexed_.columns[j], [&](const Entry& in) {
        const std::vector<Entry>& entries = indexed_.row(in.index).entries;
        if (entries.size() > short_row || in.index >= indexed_.hard_rows ||
            line_[place_of_row(in.index)] != 0 || indexed_.sliders_in[in.index].size() == 1 ||
            !is_blocked(in.index, sign * in.weight))
            return false;
        return std::ranges::none_of(entries, [&](const Entry& other) {
            const auto [k, weight] = other;
            return indexed_.program.is_product(k) ||
                   (k != j && indexed_.slides[k] != 0 &&
                    has_room(k, std::copysign(1, -sign * in.weight * weight)));
        });
    });
}

/// Adds the cheapest of a few partners that can make up for what the line does to `row`.
bool Slider::pin(Variable row, Rng& rng) {
    constexpr std::size_t most_traced = 12;
    const std::span<const Variable> others = indexed_.sliders_in[row];
    const Variable place = place_of_row(row);
    if (others.empty()) return false;
    const std::size_t begin = pin_rates_.size();
    Variable best = none;
    double least_cost = unbounded;
    std::size_t traced = 0;
    std::size_t wanted = 1 + below(rng, 3U);
    const auto consider = [&](Variable j) {
        point_.work += 40;
        if (std::ranges::count(members_, j) > 0 || !can_move(j)) return;
        ++traced;
        trace(j, 1, candidate_);
        const double pivot = candidate_[place];
        if (pivot == 0 || is_dead_end(j, std::copysign(1, -line_[place] / pivot))) return;
        --wanted;
        const double cost = -line_[place] / pivot * candidate_[objective_];
        if (!(cost < least_cost)) return;
        best = j;
        least_cost = cost;
        pin_rates_.resize(begin);
        for (const Variable k : candidate_.support()) {
            if (candidate_[k] != 0) pin_rates_.push_back({k, candidate_[k] / pivot});
        }
    };
    // In a swap, what is switched on takes the place of what is switched off.
    if (freed_.size() == 1 && others.size() > 1 && !members_.empty()) consider(freed_.front());
    if (best != none) wanted = 0;
    std::size_t at = below(rng, others.size());
    for (std::size_t k = 0; k < others.size() && wanted > 0 && traced < most_traced; ++k) {
        if (is_stuck_[others[at]] == 0 || others.size() == 1) consider(others[at]);
        ++point_.work;
        if (++at == others.size()) at = 0;
    }
    if (best == none) return false;
    members_.push_back(best);
    pins_.push_back({row, begin, pin_rates_.size()});
    const double drift = line_[place];
    for (const auto& [k, rate] : std::span(pin_rates_).subspan(begin)) line_.add(k, -drift * rate);
    return true;
}

/// How far the line can be followed, forwards or backwards, before a bound or a hard row stops it.
double Slider::reach(double sign, Rng& rng) const {
    double most = unbounded;
    // Among products the line is only a tangent, and how far it can be trusted is left to chance.
    constexpr int finest_scale = 24;
    const double trust =
        indexed_.has_curves ? std::ldexp(1, -below(rng, 1 + below(rng, finest_scale))) : unbounded;
    for (const Variable k : line_.support()) {
        const double rate = sign * line_[k];
        if (rate == 0 || k >= place_of_row(indexed_.hard_rows)) continue;
        double room = 0;
        if (k < indexed_.size()) {
            const Domain& domain = indexed_.program.domains[k];
            room = std::min(rate > 0 ? domain.upper - point_[k] : point_[k] - domain.lower,
                            trust * (1 + std::abs(point_[k])));
        } else {
            const auto row = static_cast<Variable>(k - indexed_.size());
            if (std::ranges::count(given_up_, row) > 0) continue;
            room = is_blocked(row, rate) ? 0 : gap(row, rate);
        }
        most = std::min(most, room / std::abs(rate));
    }
    point_.work += 5 * line_.support().size();
    return most;
}

/// What the objective gains times the square of the length.
double Slider::curvature() {
    double sum = 0;
    for (std::size_t b = 0; b < members_.size(); ++b) {
        const Variable j = members_[b];
        double field = indexed_.program.squares[j] * line_[j];
        for (std::size_t a = 0; a < b && indexed_.couplings.couplings() > 0; ++a)
            field += indexed_.coupling(members_[a], j) * line_[members_[a]];
        sum += field * line_[j];
    }
    point_.work += members_.size() * members_.size();
    return sum;
}

/// The length up to `most` at which the objective and the charges of the rows are least.
double Slider::best_length(double sign, double most) {
    if (most == 0) return 0;
    Kink now{0, sign * line_[objective_], curvature()};
    kinks_.assign(1, {most, 0, 0});
    for (const Variable k : line_.support()) {
        if (k < indexed_.size() || k == objective_ || line_[k] == 0) continue;
        const auto row = static_cast<Variable>(k - indexed_.size());
        const bool holds = row < indexed_.hard_rows && point_.excess(row) == 0;
        if (holds && std::ranges::count(given_up_, row) == 0) continue;
        const Price& price = point_.price(row);
        for (const double side : {-1, 1}) {
            const double beyond =
                side * (point_.activity(row) - (side > 0 ? price.to : price.from));
            const double rate = side * sign * line_[k];
            const double bend = price.square * rate * rate;
            if (beyond > 0) {
                now.slope += rate * (price.linear + 2 * price.square * beyond);
                now.curvature += bend;
            }
            if ((beyond > 0) != (rate > 0) && -beyond / rate < most) {
                kinks_.push_back(
                    {-beyond / rate, price.linear * std::abs(rate), std::copysign(bend, rate)});
            }
        }
    }
    std::ranges::sort(kinks_, {},
                      [](const Kink& one) { return std::tie(one.at, one.slope, one.curvature); });
    point_.work += 20 * kinks_.size() + 3 * line_.support().size();
    double value = 0;
    double least = 0;
    double best = 0;
    for (const Kink& kink : kinks_) {
        const double piece = kink.at - now.at;
        const double part =
            now.curvature > 0 ? std::clamp(-now.slope / (2 * now.curvature), 0.0, piece) : piece;
        if (const double lowest = value + part * (now.slope + now.curvature * part);
            lowest < least) {
            least = lowest;
            best = now.at + part;
        }
        value += piece * (now.slope + now.curvature * piece);
        now = {kink.at, now.slope + 2 * now.curvature * piece + kink.slope,
               now.curvature + kink.curvature};
    }
    return best;
}

/// Rounding the steps of integers may break a row by a little, which is then mended.
bool Slider::go(double length) {
    const std::size_t before = point_.steps().size();
    for (const Variable i : members_) {
        const Domain& domain = indexed_.program.domains[i];
        const double by = domain.nearest(point_[i] + length * line_[i]) - point_[i];
        if (by != 0) point_.try_step(i, by);
        is_stuck_[i] = 0;
    }
    return point_.steps().size() > before;
}

bool Slider::slide(Variable i, bool may_climb, Rng& rng) {
    point_.work += 15;
    double sign = rng() % 2 == 0 ? 1 : -1;
    if (!has_room(i, sign) && !has_room(i, sign = -sign)) return false;
    forget_line();
    members_.push_back(i);
    trace(i, sign, line_);
    if (!pin_tight_rows(false, rng)) return false;
    const double most = reach(1, rng);
    double length = best_length(1, most);
    if (length == 0) length = -best_length(-1, reach(-1, rng));
    if (length == 0 && may_climb && most < largest_value / 2) length = most;
    return go(length);
}

/// Mends `row` as far as the other rows allow. Its excess is pinned like any other change, so a
/// length of 1 takes it all away.
bool Slider::slide_against(Variable row, Rng& rng) {
    forget_line();
    line_.add(place_of_row(row), point_.overshoot(row));
    if (!pin(row, rng)) return false;
    pin_tight_rows(true, rng);
    const double by = std::abs(line_[members_.front()]);
    const bool is_real = indexed_.program.domains[members_.front()].real;
    return go(std::min(is_real || by == 0 ? 1 : std::ceil(by) / by, reach(1, rng)));
}

bool Slider::repair(Variable row, Rng& rng) {
    // A variable that has just passed its variable bound takes its switch along.
    const std::span<const Variable> others = indexed_.sliders_in[row];
    const bool has_passed = others.size() == 1 && point_.is_tried(others.front());
    if (!has_passed && slide_against(row, rng)) return true;
    return mover_.try_whole(mover_.best_repair(row, rng), rng) ||
           (has_passed && slide_against(row, rng));
}

/// A switch may bound many variables, so the chain may be as long as the move has broken rows.
void Slider::mend(const Point::Mark& since, Rng& rng) {
    const auto broken = std::max<std::int64_t>(point_.totals().broken - since.totals.broken, 0);
    std::size_t touch = since.touches;
    for (auto links = Mover::draw_links(rng) + 2 * broken; links > 0; --links) {
        const Variable row = mover_.next_worse_row(touch);
        if (row == none) return;
        // A row that was broken before the trial is left to its price.
        const auto first = std::ranges::find(point_.touches(), row, &Point::Touch::row);
        if (std::abs(indexed_.row(row).overshoot(first->activity)) > point_.leeway(row)) {
            ++touch;
        } else if (!repair(row, rng)) {
            return;
        }
    }
}

/// One variable of each row that was tight before the trial, and is no longer.
void Slider::find_freed(Rng& rng) {
    for (const auto& [row, before, charge] : point_.touches()) {
        const std::span<const Variable> others = indexed_.sliders_in[row];
        const double change = point_.activity(row) - before;
        if (others.empty() || change == 0 || point_.excess(row) != 0) continue;
        if (gap(row, -change) - std::abs(change) > cancelled * std::abs(change)) continue;
        const Variable i = others[below(rng, others.size())];
        if (!can_move(i)) continue;
        freed_.push_back(i);
        is_stuck_[i] = 0;
    }
    point_.work += 6 * point_.touches().size();
}

void Slider::follow(double threshold, Rng& rng) {
    // The gains of rounds fall off about geometrically, so the last one says what is left to gain.
    constexpr int most_rounds = 8;
    constexpr double optimism = 1.5;
    find_freed(rng);
    mend({0, 0, point_.settled()}, rng);
    Indices disturbed = std::exchange(freed_, {});
    for (int round = 0; round < most_rounds && loss() > threshold && loss() < unbounded; ++round) {
        for (const auto& [i, by] : point_.steps()) {
            if (i < indexed_.size() && indexed_.slides[i] != 0) disturbed.push_back(i);
        }
        std::ranges::sort(disturbed);
        disturbed.erase(std::unique(disturbed.begin(), disturbed.end()), disturbed.end());
        point_.work += 10 * point_.steps().size();
        const double before = loss();
        for (const Variable i : disturbed) improve(i, rng);
        const bool is_in_reach =
            std::isinf(threshold) || loss() - optimism * (before - loss()) <= threshold;
        if (loss() == before || !is_in_reach) break;
    }
}

/// A slide, with what it needs mended, if that gains.
void Slider::improve(Variable i, Rng& rng) {
    const Point::Mark mark = point_.mark();
    const double before = loss();
    if (!slide(i, false, rng)) return;
    if (point_.totals().broken > 0 && mark.totals.broken == 0) mend(mark, rng);
    if (!(loss() < before)) point_.undo_to(mark);
}

/// By each real that can move: the rates of the hard rows.
Lists<Entry> Slider::jacobian() {
    forget_line();
    const auto each = [&](const auto& add) {
        for (const Variable i : indexed_.sliders) {
            if (!indexed_.program.domains[i].real || !can_move(i)) continue;
            trace(i, 1, line_);
            for (const Variable k : line_.support()) {
                if (k >= indexed_.size() && k < place_of_row(indexed_.hard_rows) && line_[k] != 0)
                    add(i, {static_cast<Variable>(k - indexed_.size()), line_[k]});
            }
        }
    };
    return {indexed_.size(), each};
}

/// Gauss-Newton steps on the squared violations. Each linearised problem is solved, within the
/// bounds, by successive over-relaxation.
void Slider::project(Work budget) {
    constexpr int sweeps = 100;
    constexpr double relaxation = 1.9;      // near 2, as suits a badly conditioned system
    constexpr double least_progress = 0.9;  // steps that leave more of the squares have stalled
    const Work end = point_.work + budget;
    for (double before = unbounded; point_.work < end;) {
        std::vector<double> activities;
        std::vector<double> weights;
        double squares = 0;
        for (Variable row = 0; row < indexed_.hard_rows; ++row) {
            activities.push_back(point_.activity(row));
            weights.push_back(std::pow(indexed_.scales[row].mean, -2));
            squares += weights.back() * std::pow(point_.overshoot(row), 2);
        }
        if (!(squares < least_progress * std::exchange(before, squares))) break;
        const Lists<Entry> rates = jacobian();
        Values values = point_.values();
        for (int sweep = 0; sweep < sweeps && point_.work < end; ++sweep) {
            for (const Variable i : indexed_.sliders) {
                double slope = 0;
                double bend = 0;
                for (const auto& [row, rate] : rates[i]) {
                    slope += weights[row] * rate * indexed_.row(row).overshoot(activities[row]);
                    bend += weights[row] * rate * rate;
                }
                if (slope == 0 || bend == 0) continue;
                const double to =
                    indexed_.program.landing(i, values[i], -relaxation * slope / bend);
                for (const auto& [row, rate] : rates[i]) activities[row] += rate * (to - values[i]);
                values[i] = to;
            }
            point_.work += 6 * (rates.total() + indexed_.sliders.size());
        }
        point_.jump(values);
    }
}

void Slider::settle(Work budget, Rng& rng) {
    // Partners are random, so one idle sweep does not show that there is nothing to gain.
    constexpr int patience = 6;
    const Work end = point_.work + budget;
    for (int idle = 0; idle < patience && point_.work < end; point_.work += 20) {
        survey();
        double gain = 0;
        const auto keep_if_better = [&] {
            if (!(loss() < 0)) return point_.undo();
            gain -= loss();
            mover_.commit();
        };
        for (Variable row = 0;
             row < indexed_.hard_rows && point_.totals().broken > 0 && point_.work < end; ++row) {
            if (point_.excess(row) != 0 && slide_against(row, rng)) keep_if_better();
        }
        const std::size_t start = below(rng, indexed_.sliders.size());
        for (std::size_t k = 0; k < indexed_.sliders.size() && point_.work < end; ++k) {
            improve(indexed_.sliders[(start + k) % indexed_.sliders.size()], rng);
            keep_if_better();
        }
        idle = gain > indexed_.finest_gain ? 0 : idle + 1;
    }
    point_.note_violation();
}

}  // namespace qals::constrained
