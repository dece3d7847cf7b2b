// One thread's search of a model with rows: a portfolio of walks on the presolved program.

#include <utility>

#include "engine/constrained/walks.hpp"
#include "engine/engine.hpp"
#include "engine/portfolio.hpp"
#include "rows/reduction.hpp"

namespace qals::constrained {
namespace {

/// With weights that differ, such rows are met so seldom that a walk must be lucky.
bool are_few_equalities(const std::vector<Row>& rows) {
    const auto is_weighted = [](const Row& row) {
        return std::ranges::any_of(row.entries,
                                   [](const Entry& one) { return std::abs(one.weight) > 1; });
    };
    constexpr std::size_t few = 12;  // 2^40 subsets could not meet more
    return rows.size() <= few && std::ranges::all_of(rows, &Row::is_whole_equality) &&
           std::ranges::any_of(rows, is_weighted);
}

/// Whether each row only asks that at least one of some bits has a certain value.
bool has_only_clauses(const Program& program) {
    const auto is_literal = [&](const Entry& one) {
        return std::abs(one.weight) == 1 && program.is_bit(one.index);
    };
    const auto is_clause = [&](const Row& row) {
        const auto [least, most] = program.interval(row);
        const bool forbids_one_corner = row.upper == unbounded
                                            ? row.lower == least + 1
                                            : row.lower == -unbounded && row.upper == most - 1;
        return forbids_one_corner && std::ranges::all_of(row.entries, is_literal);
    };
    for (Variable i = 0; i < program.size(); ++i) {
        if (!program.is_bit(i) || program.squares[i] != 0) return false;
    }
    return program.products.empty() && program.couplings.empty() &&
           std::ranges::all_of(program.rows, is_clause);
}

/// What all threads share.
struct Presolved {
    Presolved(const Translation& given, Program whole)
        : translation(given),
          has_few_equalities(are_few_equalities(whole.rows)),
          reduction(std::move(whole)) {}

    Translation translation;
    bool has_few_equalities;
    Reduction reduction;
    IndexedProgram indexed{reduction.core()};
    std::optional<SpinPolynomial> spins = SpinPolynomial::of(indexed);
};

Finding assess(const IndexedProgram& indexed, const Values& values) {
    Point point(indexed);
    point.jump(values);
    return point.record();
}

/// The walks that suit the program's shape.
std::vector<Member> walks_for(const Presolved& presolved, Commons& commons) {
    const IndexedProgram& indexed = presolved.indexed;
    std::vector<Member> walks;
    const auto enter = [&](std::string_view name, double share, auto make) -> Member& {
        const Work delay = walks.size() * 20 * indexed.pass_work();
        return walks.emplace_back(
            Member{name, share, [&commons, make](Seat) { return make(commons); }, delay});
    };
    // Row weighting is the surer way to a first feasible point, even where it gains little after.
    const auto until_feasible = [&commons] {
        return commons.pool.best().is_feasible() ? 1.0 : 6.0;
    };
    if (indexed.size() == 0) return walks;
    // Row weighting makes one flip for each scan of the variables, and loses on vast programs.
    constexpr std::size_t vast = 10'000;
    const bool is_vast = std::min(indexed.size(), indexed.hard_rows) > vast;
    if ((is_vast || !indexed.program.is_linear()) && has_only_clauses(indexed.program))
        enter("clause anneal", 12, make_clause_anneal);
    const std::optional<SpinPolynomial>& spins = presolved.spins;
    if (spins && SpinPolynomial::suits_elimination(indexed.size(), spins->weights.size())) {
        enter("parity elimination", 1, make_parity_elimination);
    }
    if (spins && SpinPolynomial::suits_tabu(indexed.size(), spins->factors.total())) {
        enter("tabu search", 6, make_spin_tabu);
    } else if (indexed.hard_rows == indexed.groups.size()) {
        enter("descent", 1, make_descent).delay = 0;
    }
    const bool is_enumerable = std::ranges::all_of(indexed.program.domains, [](const Domain& one) {
        return !one.real && one.upper - one.lower < largest_value / 2;
    });
    const bool is_integer_program = is_enumerable && indexed.program.is_linear();
    if (!indexed.sliders.empty()) {
        // Without rows single steps do as well, and in a linear program of integers, dives.
        const double share = is_integer_program ? 0.25 : indexed.hard_rows == 0 ? 0.5 : 3;
        enter("sliding", share, make_sliding);
    }
    if (indexed.hard_rows == 0 || !is_integer_program) {
        Member& anneal = enter("anneal", 1, make_anneal);
        if (indexed.has_reals && indexed.has_curves) anneal.boost = until_feasible;  // it projects
        if (indexed.hard_rows > indexed.groups.size()) {
            enter("row weighting", indexed.has_reals ? 0.5 : 0.1, make_weighting).boost =
                until_feasible;
        }
    } else if (has_only_clauses(indexed.program)) {
        // The relaxations of covers and packings say little. Those of other programs say much.
        enter("row weighting", 6, make_clause_weighting);
        enter("branch and bound", 0.5, make_diving);
        enter("anneal", 0.5, make_anneal);
    } else {
        enter("row weighting", 0.5, make_weighting).boost = until_feasible;
        enter("branch and bound", 4, make_diving);
        enter("anneal", 0.5, make_anneal);
    }
    if (presolved.has_few_equalities && indexed.hard_rows > 0 && indexed.program.products.empty()) {
        enter("meeting in the middle", 1, make_matching);
    }
    return walks;
}

class RowWalks final : public Worker {
public:
    RowWalks(std::shared_ptr<const Presolved> presolved, Seat seat)
        : presolved_(std::move(presolved)),
          commons_{indexed_,
                   presolved_->spins,
                   {assess(indexed_, indexed_.program.nearest_to_zero()), indexed_.finest_gain},
                   Rng(seat.seed)},
          walks_(walks_for(*presolved_, commons_), seat) {}

    Effort advance(Work budget, const Listener& listener) override {
        // Scoring from the input is slow, so the listener hears only of the last gain.
        const Listener on_core{.solution = [](const Solution&) { return true; },
                               .stop = listener.stop};
        const Effort effort = budget == 0 ? Effort() : walks_.advance(budget, on_core);
        // The best also drifts among its ties, which are reported so seldom that it costs nothing.
        constexpr Work passes_per_tie = 1000;
        unreported_ += effort.work;
        if (reported_ != commons_.pool.improvements() ||
            unreported_ > passes_per_tie * indexed_.pass_work()) {
            reported_ = commons_.pool.improvements();
            unreported_ = 0;
            const Values whole = presolved_->reduction.expand(commons_.pool.best().values);
            listener.solution(presolved_->translation.solution_of(whole));
        }
        return effort;
    }

    void adopt(const Solution& solution) override {
        const Values whole = presolved_->translation.values_of(solution);
        commons_.pool.add(assess(indexed_, presolved_->reduction.restrict_to_core(whole)));
    }

    void transfer(Archive& archive) override {
        archive(commons_.rng, commons_.pool, walks_, reported_, unreported_);
        Archive::require(commons_.pool.best().values.size() == indexed_.size());
    }

    [[nodiscard]] State state() const override {
        return reported_ == nothing_yet ? State::ready : walks_.state();
    }

    [[nodiscard]] std::string description() const override {
        return indexed_.size() == 0 ? "presolve" : "presolve, " + walks_.description();
    }

private:
    static constexpr std::uint64_t nothing_yet = ~std::uint64_t{0};

    std::shared_ptr<const Presolved> presolved_;
    const IndexedProgram& indexed_ = presolved_->indexed;
    Commons commons_;
    Portfolio walks_;
    std::uint64_t reported_ = nothing_yet;  ///< the pool's count of improvements at the last report
    Work unreported_ = 0;                   ///< since then
};

}  // namespace
}  // namespace qals::constrained

qals::MakeWorker qals::row_walks(Translation model) {
    const auto presolved = std::make_shared<const constrained::Presolved>(model, model.program());
    return
        [presolved](Seat seat) { return std::make_unique<constrained::RowWalks>(presolved, seat); };
}
