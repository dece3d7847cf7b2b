// A few greedy passes from a random point. On a large polynomial they give a fair answer long
// before an anneal has cooled. The point nearest to zero would not do: with all bits off, no single
// flip changes any product of three.

#include "engine/constrained/walks.hpp"
#include "rows/moves.hpp"

namespace qals::constrained {
namespace {

class Descent final : public RowWalk<Point> {
public:
    using RowWalk::RowWalk;

    std::uint64_t stride(FindingPool& pool, Rng& rng) override {
        if (passes_++ == 0) {
            Values values = indexed_.program.nearest_to_zero();
            for (Variable i = 0; i < values.size(); ++i)
                values[i] = indexed_.program.is_bit(i) ? below(rng, 2) : values[i];
            mover_.jump(values, rng);
        }
        for (Variable i = 0; i < indexed_.size(); ++i) mover_.propose(MoveKind::single, i, 0, rng);
        pool.add_if_best(point_.record());
        return indexed_.size();
    }

    [[nodiscard]] State state() const override {
        return passes_ < passes ? State::busy : State::finished;
    }

    void transfer(Archive& archive) override {
        RowWalk::transfer(archive);
        archive(point_, passes_);
        mover_.find_holders();
    }

private:
    static constexpr int passes = 6;  ///< later ones gain less than an anneal would

    Mover mover_{indexed_, point_};
    int passes_ = 0;
};

}  // namespace

std::unique_ptr<Worker> make_descent(Commons& commons) {
    return std::make_unique<Descent>(commons);
}

}  // namespace qals::constrained
