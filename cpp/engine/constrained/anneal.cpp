// Annealing on an augmented Lagrangian, in ever longer attempts.

#include "engine/constrained/moves.hpp"
#include "engine/constrained/multipliers.hpp"
#include "engine/constrained/walks.hpp"
#include "engine/qubo/thresholds.hpp"

namespace qals::constrained {
namespace {

/// What one kind of move has achieved of late.
struct Yield {
    double flux = 0;  ///< the energy that it moved, in temperatures for each unit of work
    std::uint64_t cursor = 0;
};

class Anneal final : public ProgramWalk {
public:
    explicit Anneal(const IndexedProgram& indexed)
        : indexed_(indexed),
          point_(indexed),
          mover_(indexed, point_),
          multipliers_(indexed),
          kinds_(mover_.useful_kinds()),
          yields_(kinds_.size()),
          sweep_work_(static_cast<Work>(40) * indexed.size() + 6 * indexed.columns.total() +
                      8 * indexed.products_of.total()),
          freezing_(indexed.typical_cost / 30) {}

    Effort stride(Pool& pool, Rng& rng) override {
        const Work before = point_.work;
        if (done_ == sweeps_) begin(pool, rng);
        const double progress = static_cast<double>(done_) / static_cast<double>(sweeps_ - 1);
        const double temperature = hot_ * std::pow(cold_ / hot_, progress);
        adapt_prices(progress);

        const Finding record{{}, point_.record().violation, point_.record().objective};
        const std::uint64_t proposals = sweep(temperature, rng);
        point_.note_violation();
        if (point_.record().beats(record, 0)) record_temperature_ = temperature;
        pool.add_if_best(point_.record());
        if (++done_ == sweeps_) end(pool);
        return {point_.work - before, proposals};
    }

    void transfer(Archive& archive) override {
        archive(point_, multipliers_, yields_, freezing_, hot_, cold_, record_temperature_, sweeps_,
                done_, fresh_);
        Archive::require(yields_.size() == kinds_.size());
        mover_.find_holders();
    }

private:
    void begin(const Pool& pool, Rng& rng) {
        constexpr std::uint64_t fewest_sweeps = 16;
        fresh_ = !pool.best().is_feasible() || sweeps_ == 0 || uniform(rng) < 0.4;
        const double length =
            (fresh_ ? 0.2 : 0.05) * static_cast<double>(point_.work / sweep_work_);
        sweeps_ = fewest_sweeps + static_cast<std::uint64_t>(length * 2 * uniform(rng));
        done_ = 0;
        cold_ = freezing_ * 0.5;
        const double hottest = std::max(indexed_.typical_cost, 8 * freezing_);
        hot_ = fresh_ ? 2 * freezing_ * std::pow(hottest / freezing_ / 2, uniform(rng))
                      : freezing_ * std::pow(4, uniform(rng));
        record_temperature_ = 0;
        mover_.jump(pool.draw(rng).values, rng);
        if (fresh_) {
            multipliers_.adapt(point_, 0, 0);
            for (int k = 0; k < 3; ++k) sweep(hottest * 2, rng);
            Values values(indexed_.size());
            for (Variable i = 0; i < values.size(); ++i) values[i] = point_[i];
            point_.jump(values);
        }
    }

    void end(Pool& pool) {
        pool.add(point_.record());
        if (!fresh_ || record_temperature_ == 0) return;
        freezing_ *= std::pow(record_temperature_ / freezing_, 0.3);
        freezing_ = std::clamp(freezing_, 1e-6 * indexed_.typical_cost, indexed_.typical_cost / 4);
    }

    /// Rows may break often while it is hot, and seldom all together at the end.
    void adapt_prices(double progress) {
        const double rate = std::clamp(20 / static_cast<double>(sweeps_), 0.02, 0.5);
        const auto rows = static_cast<double>(indexed_.hard_rows - indexed_.groups.size());
        const double first = 0.3;
        const double last = std::min(0.3 / std::max(rows, 1.0), first);
        multipliers_.adapt(point_, rate, first * std::pow(last / first, std::pow(progress, 1)));
    }

    /// Each kind of move gets time in proportion to the energy that it has moved (Hustin's rule).
    std::uint64_t sweep(double temperature, Rng& rng) {
        const std::vector<float>& thresholds = unit_thresholds();
        double total = 1e-300;
        for (const Yield& yield : yields_) total += yield.flux;
        std::uint64_t proposals = 0;
        for (std::size_t k = 0; k < kinds_.size(); ++k) {
            Yield& yield = yields_[k];
            const double share = 0.2 / static_cast<double>(kinds_.size()) +
                                 (total > 1e-200 ? 0.8 * yield.flux / total
                                                 : 0.8 / static_cast<double>(kinds_.size()));
            const Work start = point_.work;
            const auto end = start + static_cast<Work>(share * static_cast<double>(sweep_work_));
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

    const IndexedProgram& indexed_;
    Point point_;
    Mover mover_;
    Multipliers multipliers_;
    std::vector<MoveKind> kinds_;
    std::vector<Yield> yields_;
    Work sweep_work_;
    double freezing_;  ///< the temperature at which fresh attempts tend to find their best
    double hot_ = 1;
    double cold_ = 1;
    double record_temperature_ = 0;
    std::uint64_t sweeps_ = 0;
    std::uint64_t done_ = 0;
    bool fresh_ = true;
};

}  // namespace

std::unique_ptr<ProgramWalk> make_anneal(const IndexedProgram& indexed) {
    return std::make_unique<Anneal>(indexed);
}

}  // namespace qals::constrained
