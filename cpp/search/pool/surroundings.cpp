#include "search/pool/surroundings.hpp"

#include "moves/makers.hpp"
#include "recover/recovered.hpp"

namespace qals {
namespace {

/// The moves of the recovered model, in the QUBO's bits.
class RecoveredMoves final : public Moves {
public:
    explicit RecoveredMoves(const Recovered& recovered)
        : recovered_(recovered), inner_(make_row_moves(recovered.model(), Sense::min)) {}

    std::uint64_t list(const Solution& centre, Rng& rng, MoveList& moves) override {
        centre_ = inward(centre);
        return inner_->list(centre_, rng, moves);
    }

    void apply(const Move& move, Solution& solution) const override {
        Solution moved = centre_;
        inner_->apply(move, moved);
        solution = outward(moved);
    }

    std::uint64_t kick(Solution& solution, Rng& rng) override {
        Solution moved = inward(solution);
        const std::uint64_t work = inner_->kick(moved, rng);
        solution = outward(moved);
        return work;
    }

private:
    [[nodiscard]] Solution inward(const Solution& solution) const {
        return {recovered_.model().bits_of(recovered_.values_of(solution.bits)), {}};
    }
    [[nodiscard]] Solution outward(const Solution& solution) const {
        return {recovered_.bits_of(recovered_.model().values_of(solution.bits)), {}};
    }

    const Recovered& recovered_;
    std::unique_ptr<Moves> inner_;
    Solution centre_;
};

}  // namespace

std::vector<std::unique_ptr<Moves>> moves_for(const Run& run) {
    std::vector<std::unique_ptr<Moves>> all;
    if (const Recovered* recovered = run.recovered()) {
        all.push_back(std::make_unique<RecoveredMoves>(*recovered));
    }
    if (std::unique_ptr<Moves> own = run.problem().rules().moves()) all.push_back(std::move(own));
    return all;
}

}  // namespace qals
