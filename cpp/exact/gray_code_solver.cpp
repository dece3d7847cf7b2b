#include "exact/gray_code.hpp"

#include <utility>

#include "exact/exact_solver.hpp"
#include "exact/lowest_costs.hpp"

namespace qals {
namespace {

constexpr std::uint64_t states_per_step = 1U << 22;

class Enumeration final : public ExactSolver {
public:
    Enumeration(const Quadratic& input, Sense sense) : code_(input, sense == Sense::min ? 1 : -1) {}

    std::uint64_t step() override { return code_.advance(states_per_step); }

    [[nodiscard]] Solution best() const override { return {code_.best(), {}}; }
    [[nodiscard]] bool finished() const override { return code_.finished(); }
    [[nodiscard]] bool proves() const override { return code_.is_exact(); }
    void transfer(Archive& archive) override { code_.transfer(archive); }

private:
    GrayCode code_;
};

/// Offers each state that is among the K lowest so far.
class RankedEnumeration final : public ExactSolver {
public:
    RankedEnumeration(const Quadratic& input, Sense sense, Shortlist& list)
        : list_(list),
          code_(input, sense == Sense::min ? 1 : -1),
          lowest_(list.wanted(), static_cast<Int128>(~UInt128{0} >> 1)) {
        code_.start_low();
        if (input.form == Quadratic::Form::cut) code_.fix_one_variable();
        best_ = code_.current();
    }

    std::uint64_t step() override {
        std::uint64_t states = 0;
        std::uint64_t offers = 0;
        while (states < states_per_step && offers < offers_per_step && !finished()) {
            states += std::exchange(begun_, true)
                          ? code_.seek(states_per_step - states, lowest_.limit())
                          : 1;
            if (code_.energy() >= lowest_.limit()) continue;
            lowest_.add(code_.energy());
            list_.offer({code_.current(), {}});
            ++offers;
            if (code_.energy() >= best_energy_) continue;
            best_energy_ = code_.energy();
            best_ = code_.current();
        }
        return states;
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
    Shortlist& list_;
    GrayCode code_;
    bool begun_ = false;  ///< the first state has been offered
    LowestCosts<Int128> lowest_;
    Bits best_;
    Int128 best_energy_ = 0;
};

}  // namespace

std::unique_ptr<ExactSolver> make_gray_code(const Quadratic& input, Sense sense, Shortlist* list) {
    if (list != nullptr) return std::make_unique<RankedEnumeration>(input, sense, *list);
    return std::make_unique<Enumeration>(input, sense);
}

}  // namespace qals
