#include "engine/constrained/constrained_island.hpp"

#include <cmath>
#include <optional>

#include "engine/constrained/program_search.hpp"
#include "exact/depth_first.hpp"

namespace qals {
namespace {

class ConstrainedIsland final : public Island {
public:
    ConstrainedIsland(const Constrained& model, Sense sense,
                      std::shared_ptr<const constrained::ProgramPortfolio> portfolio,
                      std::uint64_t seed)
        : model_(model),
          sense_(sense),
          portfolio_(std::move(portfolio)),
          search_(*portfolio_, seed) {
        if (DepthFirst::choice_bits(model) <= DepthFirst::most_bits) proof_.emplace(model, sense);
        keep_if_best(constrained::bits_to_spins(model_, search_.best()));
    }

    Effort advance(Work budget, const StopFlag& stop) override {
        const std::uint64_t improvements = search_.improvements();
        Effort effort = search_.advance(budget, stop);
        if (search_.improvements() != improvements) {
            keep_if_best(constrained::bits_to_spins(model_, search_.best()));
        }
        if (proof_ && proof_work_ < most_proof_work) effort += prove(effort.work / 4);
        return effort;
    }

    void adopt(const Solution& solution) override {
        const Values values = model_.values_of(solution.bits);
        keep_if_best(values);
        search_.adopt(constrained::spins_to_bits(model_, values));
    }

    [[nodiscard]] Solution best() const override { return {model_.bits_of(best_), {}}; }
    [[nodiscard]] Value cost() const override { return cost_; }
    [[nodiscard]] bool proven_optimal() const override { return proof_ && proof_->finished(); }

    [[nodiscard]] std::string description() const override {
        return portfolio_->description() + (proof_ ? ", depth-first search" : "");
    }

    void transfer(Archive& archive) override {
        archive(search_, best_);
        if (proof_) archive(*proof_, proof_work_);
        Archive::require(best_.size() == model_.size());
        if (archive.loading()) cost_ = cost_of(best_);
    }

private:
    static constexpr Work most_proof_work = 100'000'000;

    /// The proof reads the model itself, and takes nothing from the walks but their best point.
    Effort prove(Work work) {
        proof_->offer(best_);
        const std::uint64_t nodes = proof_->advance(work);
        proof_work_ += work;
        keep_if_best(proof_->best());
        return {work, nodes};
    }

    /// From the model itself, since the search works in doubles and on a presolved copy.
    [[nodiscard]] Value cost_of(const Values& values) const {
        constexpr double above_any_objective = 1e302;
        if (const double violation = model_.infeasibility(values); violation > 0) {
            return Value::real(above_any_objective * (1 + std::log1p(violation)));
        }
        const Value objective = model_.score(values, sense_);
        return sense_ == Sense::min ? objective : -objective;
    }

    void keep_if_best(const Values& values) {
        const Value cost = cost_of(values);
        if (!best_.empty() && !(cost < cost_)) return;
        best_ = values;
        cost_ = cost;
    }

    const Constrained& model_;
    Sense sense_;
    std::shared_ptr<const constrained::ProgramPortfolio> portfolio_;
    constrained::ProgramSearch search_;
    std::optional<DepthFirst> proof_;  ///< for a small model
    Work proof_work_ = 0;
    Values best_;
    Value cost_;
};

}  // namespace

MakeIsland constrained_islands(const Constrained& model, Sense sense) {
    auto portfolio =
        std::make_shared<const constrained::ProgramPortfolio>(constrained::Program(model, sense));
    return [&model, sense, portfolio](std::uint64_t seed) {
        return std::make_unique<ConstrainedIsland>(model, sense, portfolio, seed);
    };
}

}  // namespace qals
