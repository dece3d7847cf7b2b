// Simulated annealing on an augmented Lagrangian, in ever longer attempts. The moves keep one-hot
// groups whole, and the other rows have prices that are learnt as it cools. Penalties can so stay
// gentle, which is why it leads on nonlinear objectives and soft rows. It also learns the
// temperature at which the problem freezes, and which kinds of move pay.

#include "engine/constrained/walks.hpp"
#include "engine/qubo/temperatures.hpp"
#include "rows/prices.hpp"
#include "rows/slider.hpp"

namespace qals::constrained {
namespace {

constexpr std::uint64_t fewest_sweeps = 16;
constexpr double fresh_chance = 0.4;  // the other attempts reheat a member of the pool
// An attempt's mean length, as a part of all the sweeps so far. A reheat has less far to cool.
constexpr double fresh_growth = 0.2;
constexpr double reheat_growth = 0.05;
/// Of a sweep, split evenly, so that a kind of move that has not paid of late can show that it
/// does.
constexpr double exploration = 0.2;

/// One kind of move, and what it has achieved of late.
struct Yield {
    double flux = 1e-9;  ///< the energy that it moved, in temperatures for each unit of work
    std::uint64_t cursor = 0;
};

/// Where one attempt stands.
struct CoolingSchedule {
    double hot = 1;
    double cold = 1;
    double record_temperature = 0;  ///< at which it last improved its best
    std::uint64_t sweeps = 0;
    std::uint64_t done = 0;
};

class Anneal final : public RowWalk<Point> {
public:
    using RowWalk::RowWalk;

    std::uint64_t stride(FindingPool& pool, Rng& rng) override {
        if (attempt_.done == attempt_.sweeps) begin(pool, rng);
        const double progress =
            static_cast<double>(attempt_.done) / static_cast<double>(attempt_.sweeps - 1);
        const double temperature = attempt_.hot * std::pow(attempt_.cold / attempt_.hot, progress);
        adapt_prices(progress);

        const Finding record{{}, point_.record().violation, point_.record().objective};
        const std::uint64_t proposals = sweep(temperature, rng);
        point_.note_violation();
        if (point_.record().beats(record, 0)) attempt_.record_temperature = temperature;
        pool.add_if_best(point_.record());
        if (++attempt_.done == attempt_.sweeps) end(pool, rng);
        return proposals;
    }

    void transfer(Archive& archive) override {
        RowWalk::transfer(archive);
        archive(point_, prices_, yields_, freezing_, attempt_, is_fresh_);
        Archive::require(yields_.size() == kinds_.size());
        mover_.find_holders();
    }

private:
    void begin(const FindingPool& pool, Rng& rng) {
        is_fresh_ =
            !pool.best().is_feasible() || attempt_.sweeps == 0 || uniform(rng) < fresh_chance;
        const double so_far = static_cast<double>(point_.work) / static_cast<double>(sweep_work_);
        const double length =
            2 * uniform(rng) * (is_fresh_ ? fresh_growth : reheat_growth) * so_far;
        // Weights of several scales freeze at several temperatures, so the start varies widely.
        const double hottest = std::max(indexed_.typical_cost, 8 * freezing_);
        const double hot =
            is_fresh_ ? 2 * freezing_ * std::pow(hottest / (2 * freezing_), std::sqrt(uniform(rng)))
                      : freezing_ * std::pow(4, uniform(rng));
        attempt_ = {.hot = hot,
                    .cold = freezing_ / 2,
                    .sweeps = fewest_sweeps + static_cast<std::uint64_t>(length)};
        mover_.jump(pool.draw(rng).values, rng);
        if (is_fresh_) melt(2 * hottest, rng);
    }

    void melt(double temperature, Rng& rng) {
        if (rng() % 2 == 0) prices_.reset(std::pow(0.03, uniform(rng)));
        prices_.adapt(point_, {});
        for (int k = 0; k < 3; ++k) sweep(temperature, rng);
        point_.jump(point_.values());
    }

    void end(FindingPool& pool, Rng& rng) {
        pool.add(point_.record());
        if (indexed_.has_reals) settle_reals(pool, rng);
        if (!is_fresh_ || attempt_.record_temperature == 0) return;
        freezing_ *= std::pow(attempt_.record_temperature / freezing_, 0.3);
        freezing_ = std::clamp(freezing_, 1e-6 * indexed_.typical_cost, indexed_.typical_cost / 4);
    }

    /// Random steps bring reals only near to their best values, and near to meeting an equality.
    void settle_reals(FindingPool& pool, Rng& rng) {
        const Work attempt = attempt_.sweeps * sweep_work_;
        Slider slider(indexed_, point_, mover_);
        if (indexed_.has_curves && point_.totals().broken > 0) {
            constexpr Work enough_to_converge =
                20 * millisecond;  // it gives up early where it stalls
            slider.project(std::max(attempt, enough_to_converge));
        } else {
            mover_.jump(point_.record().values, rng);
        }
        if (point_.totals().broken == 0) slider.settle(attempt / 8, rng);
        pool.add(point_.record());
    }

    /// A fifth of the rows may be broken while it is hot, and one or two at the end.
    void adapt_prices(double progress) {
        const double rate = std::clamp(8 / static_cast<double>(attempt_.sweeps), 0.02, 0.5);
        const auto rows = static_cast<double>(indexed_.hard_rows - indexed_.groups.size());
        const double first = 0.2;
        const double last = std::min(1.5 / std::max(rows, 1.0), first);
        const double share = first * std::pow(last / first, progress);
        // Among thousands of rows each is seldom broken, so too many broken ones stiffen them all.
        const bool too_many = static_cast<double>(point_.totals().broken) > 2 + 2 * share * rows;
        prices_.adapt(point_, {.if_broken = 1 + rate,
                               .if_kept = std::pow(1 + rate, too_many ? 0.5 : -share / (1 - share)),
                               .pull = std::min(2.5 * rate, 0.5)});
    }

    /// Each kind of move gets time in proportion to the energy that it has moved (Hustin's rule).
    std::uint64_t sweep(double temperature, Rng& rng) {
        const std::vector<float>& thresholds = unit_thresholds();
        double total_flux = 0;
        for (const Yield& yield : yields_) total_flux += yield.flux;
        std::uint64_t proposals = 0;
        for (std::size_t k = 0; k < kinds_.size(); ++k) {
            Yield& yield = yields_[k];
            const double share = exploration / static_cast<double>(kinds_.size()) +
                                 (1 - exploration) * yield.flux / total_flux;
            const Work start = point_.work;
            const Work end = start + static_cast<Work>(share * static_cast<double>(sweep_work_));
            double moved = 0;
            for (; point_.work <= end; ++proposals) {
                if (++yield.cursor >= indexed_.size()) yield.cursor = 0;
                const double threshold = temperature * thresholds[rng() % threshold_count];
                const auto rise =
                    mover_.propose(kinds_[k], static_cast<Variable>(yield.cursor), threshold, rng);
                if (rise) moved += std::min(std::abs(*rise), 3 * temperature);
            }
            const double flux = moved / temperature / static_cast<double>(point_.work - start);
            yield.flux += 0.03 * (flux - yield.flux) + 1e-12;
        }
        return proposals;
    }

    Mover mover_{indexed_, point_};
    Prices prices_{indexed_};
    std::vector<MoveKind> kinds_ = mover_.useful_kinds();
    std::vector<Yield> yields_ = std::vector<Yield>(kinds_.size());
    Work sweep_work_ =
        40 * indexed_.size() + 6 * indexed_.columns.total() + 8 * indexed_.products_of.total();
    /// The temperature at which fresh attempts tend to find their best.
    double freezing_ = indexed_.typical_cost / 30;
    CoolingSchedule attempt_;
    bool is_fresh_ = true;
};

}  // namespace

std::unique_ptr<Worker> make_anneal(Commons& commons) { return std::make_unique<Anneal>(commons); }

}  // namespace qals::constrained
