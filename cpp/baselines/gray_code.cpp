#include "model/gray_code.hpp"

#include "baselines/exact_solver.hpp"

namespace qals {
namespace {

class Enumeration final : public ExactSolver {
public:
    Enumeration(const Quadratic& input, Sense sense) : code_(input, sense == Sense::min ? 1 : -1) {}

    std::uint64_t step() override {
        constexpr std::uint64_t states_per_step = 1U << 22;
        return code_.advance(states_per_step);
    }

    [[nodiscard]] Solution best() const override { return {code_.best(), {}}; }
    [[nodiscard]] bool finished() const override { return code_.finished(); }
    [[nodiscard]] bool proves() const override { return code_.is_exact(); }
    void transfer(Archive& archive) override { code_.transfer(archive); }

private:
    GrayCode code_;
};

}  // namespace

std::unique_ptr<ExactSolver> make_gray_code(const Quadratic& input, Sense sense) {
    return std::make_unique<Enumeration>(input, sense);
}

}  // namespace qals
