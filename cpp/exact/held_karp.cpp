#include <algorithm>

#include "base/random.hpp"
#include "exact/exact_solver.hpp"
#include "exact/magnitude.hpp"
#include "exact/tour_ranking.hpp"
#include "model/round_trip.hpp"
#include "model/taming.hpp"

namespace qals {
namespace {

/// Fills Held and Karp's table, and then reads the shortest tours from it.
template <class Length>
class HeldKarp final : public ExactSolver {
public:
    /// `tsp` is the round trip of `given`. Lengths are counted in units of 2^`exponent`.
    HeldKarp(const Tsp& given, const Tsp& tsp, int exponent, bool exact, std::size_t wanted)
        : ExactSolver(wanted),
          given_(given),
          tsp_(tsp),
          exact_(exact),

          table_(tsp.distance, exponent),
          // With symmetric distances, every tour turns up in both directions.
          ranking_(table_, wanted == 1 ? 1 : wanted * (tsp.distance.is_symmetric() ? 2 : 1)),
          best_(solution_of(nearest_neighbour_tour(tsp, identity_permutation(tsp.size())))) {}

    Effort step(Work /*budget*/, const Listener& listener) override {
        constexpr std::uint64_t sets_per_step = 1U << 14;
        const std::uint64_t begin = table_.filled();
        table_.fill_until(std::min(table_.sets(), begin + sets_per_step));
        std::uint64_t tours = 0;
        for (; table_.is_full() && tours < reports_per_step && !finished(); ++tours) {
            const Solution tour = take();
            if (wanted_ > 1) listener.solution(tour);
        }
        return {step_work, table_.filled() - begin + tours};
    }

    [[nodiscard]] Solution best() const override { return best_; }
    [[nodiscard]] bool finished() const override { return ranking_.finished(); }
    [[nodiscard]] bool proves() const override { return exact_; }

    // The table and the ranking are quicker to compute again than to write.
    void transfer(Archive& archive) override {
        std::uint64_t filled = table_.filled();
        archive(filled);
        // Without a list the layout is that of every release, and a full table gives its one tour.
        std::uint64_t taken = filled == table_.sets() ? 1 : 0;
        if (wanted_ > 1) {
            taken = taken_;
            archive(taken);
        }
        if (!archive.loading()) return;
        Archive::require(filled >= table_.filled() && filled <= table_.sets());
        table_.fill_until(filled);
        while (taken_ < taken && table_.is_full() && !finished()) take();
        Archive::require(taken_ == taken);
    }

private:
    [[nodiscard]] Solution solution_of(const Permutation& cycle) const {
        return {{}, order_of(given_, cycle)};
    }

    Solution take() {
        Permutation cycle = ranking_.take();
        if (tsp_.size() > 0) cycle.insert(cycle.begin(), 0);
        Solution tour = solution_of(cycle);
        if (taken_++ == 0) best_ = tour;
        return tour;
    }

    Tsp given_;
    Tsp tsp_;
    bool exact_;
    PathTable<Length> table_;
    TourRanking<Length> ranking_;
    std::uint64_t taken_ = 0;
    Solution best_;
};

}  // namespace

std::unique_ptr<Worker> make_held_karp(const Tsp& tsp, std::size_t wanted) {
    const TamedTsp tamed(tsp);
    const BinaryGrid grid = grid_of(tamed.get().distance);
    const int bits = grid.bits + bits_to_add(tamed.get().size());
    constexpr int long_bits = 127;
    // Long integers take twice the memory, so they are used only where they save the proof.
    if (bits > double_bits && bits <= long_bits) {
        return std::make_unique<HeldKarp<Int128>>(tsp, tamed.get(), grid.exponent, true, wanted);
    }
    return std::make_unique<HeldKarp<double>>(tsp, tamed.get(), 0, bits <= double_bits, wanted);
}

}  // namespace qals
