#include "engine/qubo/qubo_island.hpp"

#include <algorithm>
#include <utility>

#include "engine/qubo/fusion.hpp"
#include "engine/qubo/lane_anneal.hpp"
#include "engine/qubo/region_merge.hpp"
#include "engine/qubo/replica_walks.hpp"

namespace qals {
namespace {

/// A walk and its account.
struct Arm {
    std::function<std::unique_ptr<Walk>()> make;
    double share;   ///< of the time, before anything is known
    double growth;  ///< an attempt's length, as a part of all that the arm has had
    std::unique_ptr<Walk> walk = nullptr;
    Work spent = 0;
    double turn = 0;  ///< the arm whose turn is lowest goes next
    double merit = 0;
};

class QuboIsland final : public Island {
public:
    QuboIsland(std::shared_ptr<const Landscape> landscape, std::uint64_t seed)
        : landscape_(std::move(landscape)), pool_(*landscape_), rng_(seed) {
        const Landscape& land = *landscape_;
        const auto add = [&](double share, double growth, auto make) {
            if (share > 0) arms_.push_back({make, share, growth});
        };
        if (land.full_rows() != nullptr) {
            add(1, 0.5, [&] { return make_replica_anneal(land, Start::fresh); });
            add(0, 0.1, [&] { return make_replica_anneal(land, Start::reheated); });
            add(1, 0.2, [&] { return make_tabu_search(land); });
            add(0, 0.5, [&] { return make_bifurcation(land); });
            add(0, 0.5, [&] { return make_lane_anneal(land, Start::fresh); });
        } else {
            add(1, 0.5, [&] { return make_lane_anneal(land, Start::fresh); });
            add(0, 0.1, [&] { return make_lane_anneal(land, Start::reheated); });
            add(0, 0.05, [&] { return make_fusion(land); });
        }
    }

    Effort advance(Work budget, const StopFlag& stop) override {
        Effort total;
        while (total.work < budget && !stop.raised()) {
            Effort effort;
            if (!under_way_) {
                effort = begin_attempt();
            } else if (!walk().finished()) {
                effort = walk().stride(rng_);
            } else {
                effort = end_attempt();
            }
            Arm& arm = arms_[current_];
            arm.spent += effort.work;
            arm.turn += static_cast<double>(effort.work) / (arm.share * (1 + 0 * arm.merit));
            total += effort;
        }
        return total;
    }

    void adopt(const Solution& solution) override {
        admit(landscape_->score(landscape_->presolve().restrict_to_core(solution.bits)));
    }

    [[nodiscard]] Solution best() const override {
        return {landscape_->presolve().expand(pool_.best().bits), {}};
    }
    [[nodiscard]] Value cost() const override { return Value::real(pool_.best().energy); }
    [[nodiscard]] bool proven_optimal() const override { return landscape_->size() == 0; }

    [[nodiscard]] std::string description() const override {
        if (landscape_->size() == 0) return "presolve";
        return std::string(name_of(landscape_->lane_scaling().type)) + " lanes, " +
               landscape_->kernels().name;
    }

    void transfer(Archive& archive) override {
        archive(pool_, rng_, current_, under_way_);
        for (Arm& arm : arms_) archive(arm.spent, arm.turn, arm.merit);
        Archive::require(current_ < arms_.size());
        if (under_way_) walk().transfer(archive);
    }

private:
    Walk& walk() {
        Arm& arm = arms_[current_];
        if (!arm.walk) arm.walk = arm.make();
        return *arm.walk;
    }

    Effort begin_attempt() {
        current_ = static_cast<std::size_t>(std::ranges::min_element(arms_, {}, &Arm::turn) -
                                            arms_.begin());
        under_way_ = true;
        const Arm& arm = arms_[current_];
        return walk().begin(static_cast<Work>(arm.growth * static_cast<double>(arm.spent)), pool_,
                            rng_);
    }

    Effort end_attempt() {
        under_way_ = false;
        Effort effort{8 * landscape_->size(), 0};
        Candidate found = walk().harvest(effort);
        const double before = pool_.best().energy;
        effort.work += admit(std::move(found));
        arms_[current_].merit =
            0.7 * arms_[current_].merit + (pool_.best().energy < before ? 0.3 : 0);
        return effort;
    }

    Work admit(Candidate candidate) {
        Work work = 0;
        if (has_regions(*landscape_)) {
            Candidate merged = pool_.best();
            work = merge_regions(*landscape_, merged, candidate.bits);
            if (merged.energy < std::min(candidate.energy, pool_.best().energy))
                pool_.add(std::move(merged));
        }
        pool_.add(std::move(candidate));
        return work;
    }

    std::shared_ptr<const Landscape> landscape_;
    ElitePool pool_;
    Rng rng_;
    std::vector<Arm> arms_;
    std::size_t current_ = 0;
    bool under_way_ = false;
};

}  // namespace

MakeIsland qubo_islands(const Qubo& problem) {
    constexpr std::size_t enumerable = 20;  // a few milliseconds
    return [landscape = std::make_shared<const Landscape>(problem, enumerable)](
               std::uint64_t seed) { return std::make_unique<QuboIsland>(landscape, seed); };
}

}  // namespace qals
