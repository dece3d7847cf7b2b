#pragma once

#include "engine/constrained/spin_tabu.hpp"
#include "engine/rota.hpp"
#include "rows/reduction.hpp"

namespace qals::constrained {

/// A presolved program and the walks that suit it: what all threads share.
class ProgramPortfolio {
public:
    struct Plan {
        std::string_view name;
        double share;  ///< of the time, before anything is known
        std::function<std::unique_ptr<ProgramWalk>(const IndexedProgram&)> make;
        double urgency = 1;  ///< multiplies the share until a feasible point is known
    };

    explicit ProgramPortfolio(Program whole);
    ProgramPortfolio(const ProgramPortfolio&) = delete;
    ProgramPortfolio& operator=(const ProgramPortfolio&) = delete;

    [[nodiscard]] const Reduction& reduction() const { return reduction_; }
    [[nodiscard]] const IndexedProgram& indexed() const { return indexed_; }
    /// Empty if presolve has left nothing.
    [[nodiscard]] const std::vector<Plan>& plans() const { return plans_; }
    [[nodiscard]] std::string description() const;

private:
    void plan_for_linear_program();

    bool has_few_equalities_;
    Reduction reduction_;
    IndexedProgram indexed_;
    std::optional<SpinPolynomial> spins_;
    std::vector<Plan> plans_;
};

/// One thread's search of a program. Values going in and out are those of the whole program.
class ProgramSearch {
public:
    /// `portfolio` must outlive the search.
    ProgramSearch(const ProgramPortfolio& portfolio, std::uint64_t seed);

    /// Searches for about `budget`, or until `stop` rises.
    Effort advance(Work budget, const StopFlag& stop);
    void adopt(const Values& values);
    [[nodiscard]] Values best() const { return portfolio_.reduction().expand(pool_.best().values); }
    /// Grows whenever `best` improves.
    [[nodiscard]] std::uint64_t improvements() const { return pool_.improvements(); }

    void transfer(Archive& archive);

private:
    Effort take_turn(const StopFlag& stop);
    ProgramWalk& walk(std::size_t k);

    const ProgramPortfolio& portfolio_;
    Rng rng_;
    Pool pool_;
    Rota rota_;
    std::vector<std::unique_ptr<ProgramWalk>> walks_;
};

}  // namespace qals::constrained
