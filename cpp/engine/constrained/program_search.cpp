#include "engine/constrained/program_search.hpp"

#include "engine/constrained/walks.hpp"

namespace qals::constrained {
namespace {

Finding assess(const IndexedProgram& indexed, const Values& values) {
    Point point(indexed);
    point.jump(values);
    return point.record();
}

Values nearest_to_zero(const Program& program) {
    Values values;
    for (const Domain& domain : program.domains) {
        values.push_back(std::clamp(0.0, domain.lower, domain.upper));
    }
    return values;
}

std::vector<double> shares_of(const ProgramPortfolio& portfolio) {
    std::vector<double> shares;
    for (const auto& plan : portfolio.plans()) shares.push_back(plan.share);
    return shares;
}

}  // namespace

ProgramPortfolio::ProgramPortfolio(Program whole)
    : reduction_(std::move(whole)), indexed_(reduction_.core()) {
    if (indexed_.size() == 0) return;
    spins_ = SpinPolynomial::of(indexed_);
    if (spins_) {
        const auto make = [this](const auto& on) { return make_spin_tabu(on, *spins_); };
        plans_.push_back({"tabu search", 6, make});
    }
    const bool linear = indexed_.program.is_linear();
    const bool has_rows = indexed_.hard_rows > 0;
    if (linear && has_rows) {
        plans_.push_back({"row weighting", 1, make_weighting});
        plans_.push_back({"branch and bound", 1.5, make_diving});
    }
    plans_.push_back({"anneal", linear ? 0.5 : 1, make_anneal});
    if (!linear && indexed_.hard_rows > indexed_.groups.size()) {
        plans_.push_back({"row weighting", 0.1, make_weighting});
    }
}

ProgramSearch::ProgramSearch(const ProgramPortfolio& portfolio, std::uint64_t seed)
    : portfolio_(portfolio),
      rng_(seed),
      pool_(assess(portfolio.indexed(), nearest_to_zero(portfolio.indexed().program)),
            portfolio.indexed().finest_gain),
      rota_(shares_of(portfolio), 20 * portfolio.indexed().pass_work()),
      walks_(portfolio.plans().size()) {}

Effort ProgramSearch::stride() {
    if (walks_.empty()) return {1'000'000, 0};
    const std::size_t k = rota_.next();
    // Long turns keep a walk's tables in the cache.
    const Work turn = std::min<Work>(rota_.spent(k) / 16, 1'000'000);
    const std::uint64_t improvements = pool_.improvements();
    Effort effort;
    while (effort.work <= turn) effort += walk(k).stride(pool_, rng_);
    rota_.charge(k, effort.work);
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
