#include "io/formats/readers.hpp"
#include "io/limits.hpp"

namespace qals::io {

ParsedProblem read_qaplib(const Text& text, const ReadSettings& /*settings*/) {
    Lines lines(text);
    if (!lines.next_numeric())
        text.fail(0, "no line holds the number of facilities. Check --problem.");
    const std::size_t n = lines.count(0, max_table_size, "facilities");
    if (n == 0) lines.fail("a QAP needs at least one facility.");
    const std::size_t needed = 2 * n * n;
    const std::string promised = "two matrices of " + std::to_string(n) + " x " + std::to_string(n);

    // Some copies put the optimum and a bound after n, and some put everything on one line.
    const std::size_t after = words_left(lines);
    const std::size_t skipped = lines.size() <= 3 && after >= needed ? lines.size() : 1;
    if (lines.size() == 2 && after == n) {
        lines.fail(
            "this is a QAPLIB solution, not a problem. Pass it with --initial, or to qals evaluate "
            "with --solution.");
    }
    if (after + (lines.size() <= 3 && after > 0 ? 0 : lines.size() - skipped) < needed) {
        while (lines.next()) {
        }
        lines.fail_short(promised);
    }
    Qap qap{Table(n), Table(n)};
    Words words(lines, skipped);
    for (Table* table : {&qap.flow, &qap.distance}) {
        for (std::size_t cell = 0; cell < n * n; ++cell) {
            const std::string_view word = words.next();
            (*table)(cell / n, cell % n) = text.number(word, lines.number());
        }
    }
    const std::string_view extra = words.next();
    if (!extra.empty() && !is_one_of(extra, {"eof"})) lines.fail_long(promised);
    return {"QAPLIB", std::move(qap)};
}

Claim sniff_qaplib(const Clues& clues) {
    if (clues.kind == Kind::qap) return {Grounds::flag};
    const bool spins = clues.settings.spin || clues.heading.spins;
    const double n = clues.at(0, 0);
    if (clues.lone_count() == 0) {
        // The size may have a known optimum after it, as it has in QAPLIB's solutions.
        if (clues.kind == Kind::tsp || clues.width(0) > 3 || n < 4 || clues.width(1) <= 3)
            return {};
        const double words = clues.words_after_first();
        return claim_if(words == 2 * n * n || (words == n && clues.width(0) == 2), Grounds::counts);
    }
    if (clues.words_after_first() == 2 * n * n && !spins) return {Grounds::counts};
    // One that has lost its second matrix.
    if (clues.words_after_first() == n * n && !clues.kind && clues.text.has_extension(".dat"))
        return {Grounds::comment};
    if (clues.width(1) == 2 && clues.width(2) != 2) return {};  // the top of a triangle
    if (!clues.has_entries_from(1) || (n == 3 && !clues.kind && !spins))
        return {Grounds::first_line};
    return {Grounds::narrow,
            "one count stands above lines 'i j w'. Delete it, and they are read as a COO list.",
            clues.start.number()};
}

}  // namespace qals::io
