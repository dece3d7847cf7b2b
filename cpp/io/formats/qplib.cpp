// Furini et al., "QPLIB: a library of quadratic programming instances", appendix B.
#include "io/formats/entries.hpp"
#include "io/limits.hpp"
#include "io/text/number.hpp"
#include "io/text/strings.hpp"

namespace qals::io {
namespace {

/// Moves to the line of the sense, and returns the three letters of the type before it.
std::string read_qplib_type(Lines& lines) {
    std::string type;
    while (lines.next() && !is_one_of(lines[0], {"minimize", "maximize", "minimise", "maximise"}))
        type = lines[0];
    if (lines.size() == 0 || type.size() != 3) {
        lines.fail(
            "expected a name, a type such as QBB, and then minimize or maximize. Check --format.");
    }
    const std::string letters = lowered(type);
    const bool binary = letters[1] == 'b';
    const bool unconstrained = letters[2] == 'n' || letters[2] == 'b';
    if (!binary || !unconstrained) {
        lines.text().fail(lines.number() - 1,
                          "QPLIB type " + shown(type) + " has " +
                              (binary ? "constraints" : "variables that are not binary") +
                              ". qals reads unconstrained binary problems, such as QBB and QBN.");
    }
    return letters;
}

std::uint64_t next_qplib_count(Lines& lines, const std::string& things) {
    lines.require_next("the number of " + things);
    return lines.count(0, max_entries, things);
}

/// Whatever follows the numbers on a line is a remark.
void read_qplib_quadratic(Lines& lines, IndexRange range, Entries& entries) {
    const std::uint64_t count = next_qplib_count(lines, "quadratic terms");
    for (std::uint64_t k = 0; k < count; ++k) {
        if (!lines.next()) lines.fail_short(counted(count, "quadratic term"));
        if (lines.size() < 3) lines.require_words(3, "two indices and a weight");
        entries.push_back({lines.index(0, range), lines.index(1, range), lines.value(2) / 2});
    }
}

void read_qplib_linear(Lines& lines, IndexRange range, Entries& entries) {
    lines.require_next("the default linear coefficient");
    if (is_number(lines[1])) lines.require_words(1, "the default linear coefficient");
    const double usual = lines.value(0);
    if (usual != 0 && !is_modest(range, lines.text().body().size())) {
        lines.fail(
            "a default coefficient for so many variables is over the limit. Check the header.");
    }
    std::vector<bool> listed(usual != 0 ? range.count + 1 : 0);
    const std::uint64_t count = next_qplib_count(lines, "linear terms");
    for (std::uint64_t k = 0; k < count; ++k) {
        if (!lines.next()) lines.fail_short(counted(count, "linear term"));
        if (lines.size() < 2) lines.require_words(2, "an index and a weight");
        const Variable i = lines.index(0, range);
        entries.push_back({i, i, lines.value(1)});
        if (usual != 0) listed[i] = true;
    }
    for (Variable i = 1; i < listed.size(); ++i) {
        if (!listed[i]) entries.push_back({i, i, usual});
    }
}

/// The names stand after the value of infinity and two starting points, all of which may be absent.
void read_qplib_names(Lines& lines, IndexRange range, Reading& reading) {
    if (!lines.next()) return;
    for (int point = 0; point < 2; ++point) {
        if (!lines.next()) return;
        for (auto left = next_qplib_count(lines, "starting values"); left > 0; --left)
            lines.require_next("a starting value");
    }
    if (!lines.next() || reading.labels.size() != range.count) return;
    const std::uint64_t count = lines.count(0, range.count, "names");
    for (std::uint64_t k = 0; k < count; ++k) {
        lines.require_next("a variable's name");
        reading.labels[lines.index(0, range) - 1] = std::string(lines[1]);
    }
    if (count > 0) index_distinct(lines.text().name(), reading.labels);
}

}  // namespace

Reading read_qplib(const Text& text, const ReadSettings& /*settings*/) {
    Lines lines(text);
    const std::string type = read_qplib_type(lines);
    const Sense sense = lowered(lines[0]).starts_with("max") ? Sense::max : Sense::min;
    const IndexRange range{1, next_qplib_count(lines, "variables")};
    Entries entries;
    if (type[0] != 'l') read_qplib_quadratic(lines, range, entries);
    read_qplib_linear(lines, range, entries);
    lines.require_next("the objective's constant");
    if (is_number(lines[1])) lines.require_words(1, "the objective's constant");

    Reading reading = assemble(text.name(), std::move(entries), Quadratic::Form::binary, range);
    std::get<Quadratic>(reading.data).offset = lines.value(0);
    read_qplib_names(lines, range, reading);
    reading.format = "QPLIB";
    reading.sense = sense;
    reading.counting = std::string(counted_once) + ", at half their value";
    return reading;
}

}  // namespace qals::io
