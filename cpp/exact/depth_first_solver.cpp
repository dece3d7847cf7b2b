#include "exact/depth_first.hpp"

#include "exact/exact_solver.hpp"

namespace qals {
namespace {

class DepthFirstSolver final : public ExactSolver {
public:
    DepthFirstSolver(const Constrained& model, Sense sense, Shortlist* list)
        : model_(model), search_(model, sense, list) {}

    std::uint64_t step() override {
        constexpr std::uint64_t work_per_step = 5'000'000;
        return search_.advance(work_per_step);
    }

    [[nodiscard]] Solution best() const override { return {model_.bits_of(search_.best()), {}}; }
    [[nodiscard]] bool finished() const override { return search_.finished(); }
    [[nodiscard]] bool proves() const override { return true; }
    void transfer(Archive& archive) override { search_.transfer(archive); }

private:
    const Constrained& model_;
    DepthFirst search_;
};

}  // namespace

std::unique_ptr<ExactSolver> make_depth_first(const Constrained& model, Sense sense,
                                              Shortlist* list) {
    return std::make_unique<DepthFirstSolver>(model, sense, list);
}

}  // namespace qals
