#include "engine/constrained/program_search.hpp"

#include "engine/constrained/walks.hpp"

namespace qals::constrained {
namespace {

Finding assess(const IndexedProgram& indexed, const Values& values) {
    Point point(indexed);
    point.jump(values);
    return point.record();
}

/// With weights that differ, such rows are met so seldom that a walk must be lucky.
bool are_few_equalities(const std::vector<Row>& rows) {
    const auto is_equality = [](const Row& row) {
        return row.is_hard() && row.lower == row.upper && row.is_whole();
    };
    const auto is_weighted = [](const Row& row) {
        return std::ranges::any_of(row.entries,
                                   [](const Entry& one) { return std::abs(one.weight) > 1; });
    };
    return rows.size() <= 12 && std::ranges::all_of(rows, is_equality) &&
           std::ranges::any_of(rows, is_weighted);
}

}  // namespace

ProgramPortfolio::ProgramPortfolio(Program whole)
    : has_few_equalities_(are_few_equalities(whole.rows)),
      reduction_(std::move(whole)),
      indexed_(reduction_.core()) {
    if (indexed_.size() == 0) return;
    spins_ = SpinPolynomial::of(indexed_);
    if (spins_) {
        const auto make = [this](const auto& on) { return make_spin_tabu(on, *spins_); };
        plans_.push_back({.name = "tabu search", .share = 6, .make = make});
    }
    const bool has_rows = indexed_.hard_rows > 0;
    if (has_rows && indexed_.program.is_linear()) {
        plan_for_linear_program();
    } else {
        plans_.push_back({.name = "anneal", .share = 1, .make = make_anneal});
        // It seldom beats the anneal here, but it is the surer way to a first feasible point.
        if (indexed_.hard_rows > indexed_.groups.size()) {
            plans_.push_back(
                {.name = "row weighting", .share = 0.1, .make = make_weighting, .urgency = 6});
        }
    }
    if (has_few_equalities_ && has_rows && indexed_.program.products.empty()) {
        plans_.push_back({.name = "meeting in the middle", .share = 1, .make = make_matching});
    }
}

/// Weighting leads on covers and packings, whose relaxations say little. Elsewhere they say much.
void ProgramPortfolio::plan_for_linear_program() {
    if (has_only_clauses(indexed_.program)) {
        plans_.push_back({.name = "row weighting", .share = 6, .make = make_clause_weighting});
        plans_.push_back({.name = "branch and bound", .share = 0.5, .make = make_diving});
    } else {
        plans_.push_back(
            {.name = "row weighting", .share = 0.5, .make = make_weighting, .urgency = 6});
        plans_.push_back({.name = "branch and bound", .share = 4, .make = make_diving});
    }
    plans_.push_back({.name = "anneal", .share = 0.5, .make = make_anneal});
}

std::string ProgramPortfolio::description() const {
    std::string names = "presolve";
    for (const Plan& plan : plans_) names.append(", ").append(plan.name);
    return names;
}

ProgramSearch::ProgramSearch(const ProgramPortfolio& portfolio, std::uint64_t seed)
    : portfolio_(portfolio),
      rng_(seed),
      pool_(assess(portfolio.indexed(), portfolio.indexed().program.nearest_to_zero()),
            portfolio.indexed().finest_gain),
      rota_(shares_of(portfolio.plans()), 20 * portfolio.indexed().pass_work()),
      walks_(portfolio.plans().size()) {}

Effort ProgramSearch::advance(Work budget, const StopFlag& stop) {
    if (walks_.empty()) return {budget, 0};
    Effort effort;
    while (effort.work < budget && !stop.raised()) effort += take_turn(stop);
    return effort;
}

Effort ProgramSearch::take_turn(const StopFlag& stop) {
    const std::size_t k = rota_.next();
    // Long turns keep a walk's tables in the cache.
    const Work turn = std::min<Work>(rota_.spent(k) / 16, 1'000'000);
    const std::uint64_t improvements = pool_.improvements();
    Effort effort;
    while (effort.work <= turn && !stop.raised()) effort += walk(k).stride(pool_, rng_);
    rota_.charge(k, effort.work, pool_.best().is_feasible() ? 1 : portfolio_.plans()[k].urgency);
    if (pool_.improvements() != improvements) rota_.reward(k);
    return effort;
}

void ProgramSearch::adopt(const Values& values) {
    pool_.add(assess(portfolio_.indexed(), portfolio_.reduction().restrict_to_core(values)));
}

void ProgramSearch::transfer(Archive& archive) {
    archive(rng_, pool_, rota_);
    Archive::require(pool_.best().values.size() == portfolio_.indexed().size());
    for (std::size_t k = 0; k < walks_.size(); ++k) {
        if (rota_.spent(k) > 0) archive(walk(k));
    }
}

ProgramWalk& ProgramSearch::walk(std::size_t k) {
    if (!walks_[k]) walks_[k] = portfolio_.plans()[k].make(portfolio_.indexed());
    return *walks_[k];
}

}  // namespace qals::constrained
