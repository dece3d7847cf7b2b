#include "io/doubts.hpp"

#include <algorithm>

#include "io/text/number.hpp"

namespace qals::io {
namespace {

/// Graphs and tables of distances have nothing on their diagonals, or a few loops, or one filler.
void doubt_qubo(const Quadratic& model, Reading& reading) {
    if (model.form != Quadratic::Form::binary || model.terms.empty()) return;
    const auto times = [&](double weight) {
        return static_cast<std::size_t>(std::ranges::count(model.linear, weight));
    };
    const bool negative = std::ranges::any_of(model.linear, [](double w) { return w < 0; }) ||
                          std::ranges::any_of(model.terms, [](Term t) { return t.weight < 0; });
    if (!negative && reading.sense == Sense::min &&
        (10 * times(0) >= 9 * model.size() || times(model.linear[0]) == model.size())) {
        reading.warnings.emplace_back(
            "no weight is negative, so all zeros wins. Did you mean --problem maxcut (a graph), "
            "--problem tsp (distances) or --spin?");
    } else if (times(0) == model.size() && model.size() > 2) {
        reading.warnings.emplace_back(
            "this was read as a QUBO over 0/1, but has no diagonal. Did you mean --spin or "
            "--problem maxcut? If not, pass --problem qubo.");
    }
}

/// Two cities may be 0 apart, but then they are equally far from every other, and not all are
/// twins.
bool has_false_zero(const Table& distance) {
    const std::size_t n = distance.size();
    std::size_t twins = 0;
    for (std::size_t i = 0; i < n; ++i) {
        std::size_t twin = 0;
        while (twin < n && (twin == i || distance(i, twin) != 0)) ++twin;
        twins += twin < n ? 1 : 0;
        for (std::size_t k = 0; k < n && twin < n; ++k) {
            if (distance(i, k) != distance(twin, k)) return true;
        }
    }
    return twins == n;
}

void doubt_distances(const Table& distance, Reading& reading) {
    const auto negative = std::ranges::find_if(distance.cells(), [](double d) { return d < 0; });
    const bool has_negative = negative != distance.cells().end();
    if (!has_negative && (reading.layout != Layout::table || !has_false_zero(distance))) return;
    const std::string mark = has_negative ? number_text(*negative) : "0";
    reading.warnings.push_back("a distance of " + mark +
                               " was read as a road. If it means that there is none, pass "
                               "--no-road " +
                               mark + ".");
}

}  // namespace

void add_doubts(Reading& reading, const ReadSettings& settings) {
    if (!settings.sense && !reading.sense_doubt.empty())
        reading.warnings.push_back(reading.sense_doubt);
    const auto* model = std::get_if<Quadratic>(&reading.data);
    if (model != nullptr && reading.layout == Layout::table && !settings.kind && !settings.sense)
        doubt_qubo(*model, reading);
    const auto* tsp = std::get_if<Tsp>(&reading.data);
    if (tsp != nullptr && tsp->points.empty() && !settings.no_road)
        doubt_distances(tsp->distance, reading);
}

}  // namespace qals::io
