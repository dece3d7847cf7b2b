// MaxSAT: DIMACS's CNF, and the WCNF of the MaxSAT Evaluations. WCNF's old form has a header, and
// calls a clause hard if it weighs at least the header's top. The form of 2022 has no header, and
// starts a hard clause with h. In CNF every clause is soft and weighs 1.
#include <algorithm>
#include <array>
#include <charconv>
#include <utility>

#include "base/words.hpp"
#include "io/formats/readers.hpp"
#include "io/limits.hpp"

namespace qals::io {
namespace {

/// Moves to the next line that is no comment. A line that starts with c is one, whatever follows.
bool next_clause_line(Lines& lines) {
    while (lines.next()) {
        if (lines.size() > 0 && !lines[0].starts_with('c')) return true;
    }
    return false;
}

/// Weights and tops reach 2^64, where a double no longer tells them apart.
std::optional<std::uint64_t> whole_weight(std::string_view word) {
    std::uint64_t weight = 0;
    const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), weight);
    if (error != std::errc() || end != word.data() + word.size()) return std::nullopt;
    return weight;
}

class ClauseReader {
public:
    ClauseReader(const Text& text, bool is_weighted) : lines_(text), is_weighted_(is_weighted) {}

    ParsedProblem read() {
        // SATLIB's files end with a line "%", and then a 0 that is no clause.
        const std::string_view body = lines_.text().body();
        const std::size_t mark = body.rfind("\n%");
        const bool has_ending = mark != nowhere && trimmed(body.substr(mark + 2)) == "0";
        while (next_clause_line(lines_) && !(has_ending && lines_.content().data() > &body[mark])) {
            if (lines_[0] == "p" && !promised_ && count_ == 0) {
                read_header();
            } else {
                for (const std::string_view word : lines_.words()) take(word);
            }
        }
        // DIMACS lets the last 0 be left out, but only a header and a line end show that it was.
        if (is_open_ && promised_ == count_ && body.ends_with('\n')) take("0");
        if (is_open_) lines_.fail("the file ends here, within a clause. Download it again.");
        if (count_ < promised_.value_or(0)) lines_.fail_short(counted(*promised_, "clause"));
        if (count_ == 0 && !promised_)
            lines_.text().fail(0, "it holds no clauses. Check the step that wrote it.");
        return finish();
    }

private:
    void read_header() {
        is_weighted_ = is_one_of(lines_[1], {"wcnf"});
        const bool has_top = is_weighted_ && lines_.size() > 4;
        lines_.require_words(has_top ? 5 : 4, "'p cnf n m' or 'p wcnf n m top'");
        size_ = last_variable_ = lines_.count(2, max_variables, "variables");
        promised_ = lines_.count(3, max_entries, "clauses");
        if (!has_top) return;
        whole_top_ = whole_weight(lines_[4]);
        top_ = whole_top_ ? static_cast<double>(*whole_top_) : lines_.value(4);
    }

    void take(std::string_view word) {
        if (!std::exchange(is_open_, true)) {
            if (promised_ == count_++) lines_.fail_long(counted(*promised_, "clause"));
            literals_.clear();
            weigh(is_weighted_ ? word : "1");
            if (is_weighted_) return;
        }
        const std::optional<std::int64_t> literal = short_integer(word);
        if (!literal || std::cmp_greater(std::abs(*literal), last_variable_)) {
            lines_.fail(shown(word) + " is no literal of the variables 1 to " +
                        std::to_string(last_variable_) + ". Correct it, or the header.");
        }
        if (*literal == 0) return close_clause();
        size_ = std::max<std::uint64_t>(size_, std::abs(*literal));
        literals_.push_back(*literal);
    }

    /// A whole weight that no double holds becomes two rows, whose costs add up to it exactly.
    void weigh(std::string_view word) {
        costs_ = {unbounded, 0};
        if (word == "h") return;
        const std::optional<std::uint64_t> whole = whole_weight(word);
        const double weight =
            whole ? static_cast<double>(*whole) : lines_.text().number(word, lines_.number());
        if (weight < 0)
            lines_.fail("a weight is negative. For clauses without, pass --format cnf.");
        if (whole && whole_top_ ? *whole >= *whole_top_ : weight >= top_) return;
        constexpr int lost_bits = 64 - std::numeric_limits<double>::digits;
        const std::uint64_t rest = weight < 0x1p53 ? 0 : whole.value_or(0) % (1U << lost_bits);
        costs_ = {whole ? static_cast<double>(*whole - rest) : weight, static_cast<double>(rest)};
    }

    /// The row says that the literals add up to 1 or more, with 1 - x for a negated x.
    void close_clause() {
        is_open_ = false;
        std::ranges::sort(literals_);
        literals_.erase(std::unique(literals_.begin(), literals_.end()), literals_.end());
        const auto is_opposed = [this](auto one) {
            return std::ranges::binary_search(literals_, -one);
        };
        if (std::ranges::any_of(literals_, is_opposed)) return;
        for (const double cost : costs_) {
            if (cost == 0) continue;
            Constraint row{.name = "c" + std::to_string(count_) + (cost == costs_[0] ? "" : "b"),
                           .begin = model_.sides.size(),
                           .end = model_.sides.size() + literals_.size(),
                           .lower = 1,
                           .weight = cost};
            for (const std::int64_t literal : literals_) {
                model_.sides.add({static_cast<Variable>(std::abs(literal) - 1)},
                                 literal < 0 ? -1 : 1);
                row.lower -= literal < 0 ? 1 : 0;
            }
            model_.rows.push_back(std::move(row));
        }
    }

    ParsedProblem finish() {
        // Every number up to the last is a variable, so a short file could fill any memory.
        constexpr std::size_t most_unused = 10'000'000;
        if (size_ > most_unused + model_.sides.size())
            lines_.text().fail(0, "over 10^7 of its variables are in no clause. Renumber them.");
        model_.domains.resize(size_);
        ParsedProblem reading{is_weighted_ ? "MaxSAT in WCNF" : "MaxSAT in CNF", std::move(model_)};
        for (std::int64_t k = 1; std::cmp_less_equal(k, size_); ++k) reading.labels.emplace_back(k);
        return reading;
    }

    Lines lines_;
    bool is_weighted_;
    std::optional<std::uint64_t> promised_;  ///< clauses
    std::uint64_t last_variable_ = max_variables;
    double top_ = unbounded;
    std::optional<std::uint64_t> whole_top_;
    Constrained model_;
    std::uint64_t size_ = 0;
    std::uint64_t count_ = 0;  ///< of the clauses that have begun

    bool is_open_ = false;  ///< whether the latest clause still lacks its 0
    std::array<double, 2> costs_{};
    std::vector<std::int64_t> literals_;
};

bool has_hard_mark(const Text& text) {
    return text.body().starts_with("h ") || contains(text.body(), "\nh ");
}

}  // namespace

ParsedProblem read_clauses(const Text& text, const ReadSettings& settings) {
    const bool is_plain = settings.format.empty()
                              ? text.has_extension(".cnf") && !has_hard_mark(text)
                              : settings.format == "cnf";
    return ClauseReader(text, !is_plain).read();
}

Claim sniff_clauses(const Clues& clues) {
    const Text& text = clues.text;
    if (clues.keyword_line({"p"}, {"cnf", "wcnf"})) return {Grounds::keyword};
    if (text.has_extension(".wcnf") || text.has_extension(".cnf")) return {Grounds::syntax};
    // Otherwise each of the opening lines must be whole numbers, of which only the last is 0.
    constexpr std::size_t opening = 5;
    std::size_t rows = 0;
    std::size_t longest = 0;
    for (Lines lines(text); rows < opening && next_clause_line(lines); ++rows) {
        if (lines.size() < 3 || lines.last_word() != "0") return {};
        const auto is_literal = [](auto word) { return short_integer(word).value_or(0) != 0; };
        if (lines[0] != "h" && !is_literal(lines[0]) && !whole_weight(lines[0])) return {};
        if (!std::ranges::all_of(lines.words().subspan(1, lines.size() - 2), is_literal)) return {};
        longest = std::max(longest, lines.size());
    }
    if (rows > 0 && has_hard_mark(text)) return {Grounds::syntax};
    // Lines of three could as well be entries of weight 0.
    if (clues.kind || rows < 2 || longest <= 3) return {};
    return {Grounds::narrow,
            "its lines look like the clauses of MaxSAT. Pass --format wcnf if each starts with its "
            "weight, and otherwise --format cnf, --format matrix or --format terms."};
}

}  // namespace qals::io
