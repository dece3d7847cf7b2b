#include "exact/gray_code.hpp"

#include <utility>

#include "exact/exact_solver.hpp"
#include "exact/lowest_costs.hpp"

namespace qals {
namespace {

constexpr std::uint64_t states_per_step = 1U << 22;

class GrayCodeSearch final : public ExactSolver {
public:
    GrayCodeSearch(const Quadratic& input, Sense sense)
        : ExactSolver(1), code_(input, sign_of(sense)) {}

    Effort step(Work /*budget*/, const Listener& /*listener*/) override {
        return {step_work, code_.advance(states_per_step)};
    }

    [[nodiscard]] Solution best() const override { return {code_.best(), {}}; }
    [[nodiscard]] bool finished() const override { return code_.finished(); }
    [[nodiscard]] bool proves() const override { return code_.is_exact(); }
    void transfer(Archive& archive) override { code_.transfer(archive); }

private:
    GrayCode code_;
};

/// Offers each state that is among the K lowest so far.
class GrayCodeRanking final : public ExactSolver {
public:
    GrayCodeRanking(const Quadratic& input, Sense sense, std::size_t wanted)
        : ExactSolver(wanted),
          code_(input, sign_of(sense)),
          lowest_(wanted, static_cast<Int128>(~UInt128{0} >> 1)) {
        code_.start_low();
        if (input.form == Quadratic::Form::cut) code_.fix_one_variable();
        best_ = code_.current();
    }

    Effort step(Work /*budget*/, const Listener& listener) override {
        std::uint64_t states = 0;
        std::uint64_t offers = 0;
        while (states < states_per_step && offers < reports_per_step && !finished()) {
            states += std::exchange(begun_, true)
                          ? code_.seek(states_per_step - states, lowest_.limit())
                          : 1;
            if (code_.energy() >= lowest_.limit()) continue;
            lowest_.add(code_.energy());
            listener.solution({code_.current(), {}});
            ++offers;
            if (code_.energy() >= best_energy_) continue;
            best_energy_ = code_.energy();
            best_ = code_.current();
        }
        return {step_work, states};
    }

    [[nodiscard]] Solution best() const override { return {best_, {}}; }
    [[nodiscard]] bool finished() const override { return begun_ && code_.finished(); }
    [[nodiscard]] bool proves() const override { return code_.is_exact(); }
    void transfer(Archive& archive) override {
        const std::size_t size = best_.size();
        archive(code_, begun_, lowest_, best_, best_energy_);
        Archive::require(best_.size() == size);
    }

private:
    GrayCode code_;
    bool begun_ = false;  ///< the first state has been offered
    LowestCosts<Int128> lowest_;
    Bits best_;
    Int128 best_energy_ = 0;
};

}  // namespace

std::unique_ptr<Worker> make_gray_code(const Quadratic& input, Sense sense, std::size_t wanted) {
    if (wanted > 1) return std::make_unique<GrayCodeRanking>(input, sense, wanted);
    return std::make_unique<GrayCodeSearch>(input, sense);
}

}  // namespace qals
