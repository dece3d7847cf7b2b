// Simulated annealing for a program with reals or wide integers. Those always slide towards their
// best values, and it is the other variables that are annealed: each of their moves is judged only
// after the slides that follow from it. A feasible walk stays feasible. Until it is, broken rows
// are mended at prices that rise, beside the objective and the soft rows.
//
// The weights say little about what such a move costs, so the temperature is measured against the
// cheaper of the losses that the walk meets.

#include "engine/constrained/walks.hpp"
#include "engine/qubo/temperatures.hpp"
#include "rows/slider.hpp"

namespace qals::constrained {
namespace {

class Sliding final : public RowWalk<Point> {
public:
    explicit Sliding(Commons& commons) : RowWalk(commons) { std::erase(kinds_, MoveKind::chain); }

    std::uint64_t stride(FindingPool& pool, Rng& rng) override {
        if (attempt_.done >= attempt_.proposals) begin(pool, rng);
        const Indices broken = raise_prices();
        slider_.survey();
        const double progress = attempt_.done / attempt_.proposals;
        const double heat = attempt_.hot * std::pow(coldest / attempt_.hot, progress);
        const Work end = point_.work + std::max(50 * microsecond, 2 * indexed_.pass_work());
        std::uint64_t proposals = 0;
        for (; point_.work < end; ++proposals) {
            const double threshold =
                heat * small_loss_ * unit_thresholds()[rng() % threshold_count];
            const Variable row =
                broken.empty() || rng() % 2 == 0 ? none : broken[below(rng, broken.size())];
            if (row != none && point_.excess(row) != 0 ? slider_.repair(row, rng) : try_next(rng))
                judge(threshold, rng);
            point_.undo();
            point_.work += 20;
        }
        attempt_.done += static_cast<double>(proposals);
        all_proposals_ += static_cast<double>(proposals);
        point_.note_violation();
        pool.add_if_best(point_.record());
        if (attempt_.done >= attempt_.proposals) end_attempt(pool, rng);
        return proposals;
    }

    void transfer(Archive& archive) override {
        RowWalk::transfer(archive);
        archive(point_, attempt_, all_proposals_, small_loss_, cursor_);
        mover_.find_holders();
    }

private:
    // Temperatures, as multiples of `small_loss_`.
    static constexpr double hottest = 6;
    static constexpr double coldest = 0.005;

    struct Attempt {
        double hot = 1;
        double proposals = 0;
        double done = 0;
        Work start = 0;
    };

    void begin(const FindingPool& pool, Rng& rng) {
        // An attempt's mean length is a few sweeps, and a part of all the attempts so far.
        constexpr double first_sweeps = 8;
        constexpr double growth = 0.1;
        // No one temperature suits all models, so the start is anywhere in the warmer half.
        attempt_ = {.hot = hottest * std::pow(coldest / hottest, uniform(rng) / 2),
                    .proposals = first_sweeps * static_cast<double>(indexed_.size()) +
                                 2 * uniform(rng) * growth * all_proposals_,
                    .start = point_.work};
        mover_.jump(pool.draw(rng).values, rng);
        for (Variable r = 0; r < indexed_.hard_rows; ++r) set_price(r, natural_price(r));
    }

    void set_price(Variable r, double price) {
        point_.set_price(r, {indexed_.row(r).lower, indexed_.row(r).upper, price, 0});
    }

    /// The best point was noted in passing, before its reals had come to rest.
    void end_attempt(FindingPool& pool, Rng& rng) {
        constexpr Work attempt_per_settling = 4;
        mover_.jump(point_.record().values, rng);
        // Infeasible points rank by their total violation, so all rows get the same, high price.
        constexpr double high = 1e6;
        for (Variable r = 0; r < indexed_.hard_rows; ++r)
            set_price(r, high * indexed_.typical_cost);
        slider_.settle((point_.work - attempt_.start) / attempt_per_settling, rng);
        pool.add(point_.record());
    }

    [[nodiscard]] double natural_price(Variable row) const {
        return indexed_.typical_cost / indexed_.scales[row].mean;
    }

    /// Returns the rows that are broken.
    Indices raise_prices() {
        constexpr double growth = 1.3;
        constexpr double dearest = 1e9;  // times the natural price; more would drown the objective
        Indices broken;
        for (Variable r = 0; r < indexed_.hard_rows && point_.totals().broken > 0; ++r) {
            if (point_.excess(r) == 0) continue;
            broken.push_back(r);
            set_price(r, std::min(growth * point_.price(r).linear, dearest * natural_price(r)));
        }
        return broken;
    }

    bool try_next(Rng& rng) {
        if (++cursor_ >= indexed_.size()) cursor_ = 0;
        if (indexed_.slides[cursor_] != 0) return slider_.slide(cursor_, true, rng);
        return mover_.try_move(kinds_[below(rng, kinds_.size())], cursor_, rng);
    }

    void judge(double threshold, Rng& rng) {
        slider_.follow(threshold, rng);
        const double loss = slider_.loss();
        point_.note();
        // These steps balance where a tenth of the losses are smaller.
        constexpr double quantile = 0.1;
        constexpr double pace = 0.1;
        if (point_.totals().broken == 0 && loss > indexed_.finest_gain)
            small_loss_ *= 1 + pace * (loss > small_loss_ ? quantile : quantile - 1);
        if (loss <= threshold) mover_.commit();
    }

    Mover mover_{indexed_, point_};
    Slider slider_{indexed_, point_, mover_};
    std::vector<MoveKind> kinds_ = mover_.useful_kinds();
    Attempt attempt_;
    double all_proposals_ = 0;
    double small_loss_ = indexed_.typical_cost / 30;
    Variable cursor_ = 0;
};

}  // namespace

std::unique_ptr<Worker> make_sliding(Commons& commons) {
    return std::make_unique<Sliding>(commons);
}

}  // namespace qals::constrained
