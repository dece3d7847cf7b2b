#include "engine/archipelago.hpp"

#include <algorithm>
#include <atomic>

#include "base/random.hpp"

namespace qals {
namespace {

// Short steps report an early answer promptly, and long ones spend less time at the barrier.
constexpr Work shortest_step = 50'000;
constexpr Work longest_step = 10'000'000;
constexpr Work steps_per_doubling = 8;
/// A thread that is early goes on in pieces of this length.
constexpr Work overtime = 100'000;

/// Counts itself for as long as it lives, so that an exception leaves nobody waiting.
class Counted {
public:
    explicit Counted(std::atomic<std::size_t>& count) : count_(count) { ++count_; }
    ~Counted() { --count_; }
    Counted(const Counted&) = delete;
    Counted& operator=(const Counted&) = delete;

private:
    std::atomic<std::size_t>& count_;
};

}  // namespace

Archipelago::Archipelago(const EngineSettings& settings, const StopFlag& stop,
                         const MakeIsland& make)
    : stop_(stop),
      is_timed_(settings.is_timed),
      islands_(std::max(settings.threads, 1U)),
      team_(islands_.size()) {
    team_.run([&](std::size_t k) { islands_[k] = make(derive_seed(settings.seed, k)); });
    collect_best();
}

void Archipelago::adopt(const Solution& solution) {
    islands_.front()->adopt(solution);
    collect_best();
}

Work Archipelago::step() {
    const Work budget = std::clamp(worked_ / steps_per_doubling, shortest_step, longest_step);
    // Migrating rarely keeps the islands different.
    const bool migrate = worked_ >= next_migration_;
    if (migrate) next_migration_ = worked_ + worked_ / 4;

    std::vector<Effort> efforts(islands_.size());
    // Counted work takes each walk, and each core, a different time.
    const bool has_overtime = is_timed_ && budget >= 4 * overtime;
    std::atomic<std::size_t> late = 0;
    team_.run([&](std::size_t k) {
        Island& island = *islands_[k];
        const auto advance = [&](Work work) {
            if (!island.proven_optimal()) efforts[k] += island.advance(work, stop_);
            return !island.proven_optimal() && !stop_.raised();
        };
        {
            const Counted working(late);
            if (migrate && cost_ < island.cost()) island.adopt(best_);
            advance(budget);
        }
        while (has_overtime && late != 0 && advance(overtime)) {
        }
    });

    Work longest = budget;
    for (const Effort& effort : efforts) {
        longest = std::max(longest, effort.work);
        updates_ += effort.updates;
    }
    worked_ += longest;
    collect_best();
    return longest;
}

void Archipelago::collect_best() {
    const auto& leader = *std::ranges::min_element(
        islands_, [](const auto& left, const auto& right) { return left->cost() < right->cost(); });
    if (improvements_ != 0 && !(leader->cost() < cost_)) return;
    cost_ = leader->cost();
    best_ = leader->best();
    ++improvements_;
}

bool Archipelago::proven_optimal() const {
    return std::ranges::any_of(islands_, [](const auto& one) { return one->proven_optimal(); });
}

std::string Archipelago::description() const { return islands_.front()->description(); }

void Archipelago::transfer(Archive& archive) {
    std::uint64_t saved = islands_.size();
    archive(best_, improvements_, updates_, worked_, next_migration_, saved);
    // After a change of --threads, spare states pass through the last island.
    for (std::size_t k = 0; k < saved; ++k) {
        islands_[std::min(k, islands_.size() - 1)]->transfer(archive);
    }
    if (!archive.loading()) return;
    if (saved > islands_.size()) islands_.back()->adopt(best_);
    cost_ = islands_.front()->cost();
    for (const auto& island : islands_) cost_ = std::min(cost_, island->cost());
}

}  // namespace qals
