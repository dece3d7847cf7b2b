#include "io/formats/entries.hpp"
#include "io/limits.hpp"

namespace qals::io {
namespace {

struct MarketBanner {
    bool dense;
    bool pattern;
    bool symmetric;
};

MarketBanner read_market_banner(const Text& text) {
    const std::string start = lowered(text.body().substr(0, 4096));
    const std::size_t at = start.find("%matrixmarket");
    if (at == nowhere)
        text.fail(1, "expected a first line '%%MatrixMarket matrix ...'. Check --format.");
    const std::string banner = start.substr(at, start.find('\n', at) - at);
    for (const std::string_view unfit : {"complex", "hermitian", "skew-symmetric", "vector"}) {
        if (contains(banner, unfit)) {
            text.fail(1, "Matrix Market's type '" + std::string(unfit) +
                             "' holds no QUBO. Save a real, integer or pattern matrix, general or "
                             "symmetric.");
        }
    }
    if (!contains(banner, "symmetric") && !contains(banner, "general")) {
        text.fail(1, "the Matrix Market banner says neither general nor symmetric. Correct it.");
    }
    return {contains(banner, "array"), contains(banner, "pattern"), contains(banner, "symmetric")};
}

/// Column by column; from the diagonal down if symmetric.
Entries read_market_array(Lines& lines, std::size_t n, bool symmetric) {
    const std::string promised = counted(symmetric ? n * (n + 1) / 2 : n * n, "entry", "entries");
    Words words(lines, lines.size());
    Entries entries;
    for (Variable column = 1; column <= n; ++column) {
        for (Variable row = symmetric ? column : 1; row <= n; ++row) {
            const std::string_view word = words.next();
            if (word.empty()) lines.fail_short(promised);
            const double value = lines.text().number(word, lines.number());
            if (value != 0 || row == column) entries.push_back({row, column, value});
        }
    }
    if (!words.next().empty()) lines.fail_long(promised);
    return entries;
}

}  // namespace

ParsedProblem read_matrix_market(const Text& text, const ReadSettings& settings) {
    const MarketBanner banner = read_market_banner(text);
    Lines lines(text);
    if (!lines.next_numeric()) lines.require_next("the matrix's size");
    lines.require_words(banner.dense ? 2 : 3, banner.dense
                                                  ? "the counts of rows and columns"
                                                  : "the counts of rows, columns and entries");
    const IndexRange range{1, lines.count(0, max_variables, "rows")};
    if (lines.count(1, max_variables, "columns") != range.count) {
        lines.fail("the matrix is not square, so it is neither a QUBO nor a graph.");
    }
    Entries entries;
    if (banner.dense) {
        entries = read_market_array(lines, range.count, banner.symmetric);
    } else {
        entries =
            read_entries(lines, lines.count(2, max_entries, "entries"), range, banner.pattern);
        if (lines.next()) lines.fail_long(counted(entries.size(), "entry", "entries"));
    }

    const bool graph = settings.kind ? is_graph_kind(settings.kind) : banner.pattern;
    const bool twice = !graph && banner.symmetric && !lists_both_triangles(entries);
    if (twice) double_off_diagonal(entries);
    ParsedProblem reading = assemble(text.name(), std::move(entries),
                                     graph ? Quadratic::Form::cut : Quadratic::Form::binary, range);
    reading.format = graph ? "Matrix Market graph" : "Matrix Market QUBO";
    if (twice) reading.counting = counted_twice;
    return reading;
}

Claim sniff_matrix_market(const Clues& clues) {
    return claim_if(contains(lowered(clues.text.body().substr(0, 4096)), "%matrixmarket"),
                    Grounds::keyword);
}

}  // namespace qals::io
