// The island model. Each thread has its own copy of the engine's workers, and now and then the
// run's best solution migrates to all of them. Rare migration keeps the islands different, so that
// they cover as much ground as separate runs would.
//
// Against the clock the threads run freely, and each reports what it finds at once. Where a run
// must replay they work in steps of counted work, and their news is held back to the end of each
// step and then delivered in order. The workers are the same either way.
//
// An island also has provers, which take turns with its search. They get little time while the
// answer still improves, and most of it once the search has stalled.

#pragma once

#include "engine/engine.hpp"
#include "engine/thread_team.hpp"
#include "search/run.hpp"

namespace qals {

class Islands {
public:
    /// The engine is set up at the first step.
    explicit Islands(Run& run) : run_(run) {}
    ~Islands() { is_dismissed_ = true; }
    Islands(const Islands&) = delete;
    Islands& operator=(const Islands&) = delete;

    /// The calling thread's island searches a little further. Steps grow from a fraction of a
    /// millisecond to about ten. Free islands also search between the calls.
    Effort step();
    [[nodiscard]] bool has_work() const;
    [[nodiscard]] bool may_prove() const;
    /// Only for a run that replays, or before the first step.
    void transfer(Archive& archive);

private:
    struct alignas(128) Island {  // threads must not share a cache line
        std::unique_ptr<Worker> worker;
        std::unique_ptr<Worker> prover;
        double proof_credit = 0;            ///< work that is due to the prover
        std::shared_ptr<const Best> shown;  ///< to the prover
        std::optional<Solution> best;
        Score score;
        Work worked = 0;
        Work next_migration = 0;
        Effort latest;
        std::vector<std::function<void()>> news;  ///< for the run, not yet delivered
    };

    void set_up();
    Worker& worker(std::size_t k);
    [[nodiscard]] bool has_work(std::size_t k) const;
    [[nodiscard]] double proof_per_search() const;
    Listener listener_for(Island& island);
    void advance(std::size_t k, Work budget);
    Effort prove(Island& island, Work budget);
    void take_step(std::size_t k);
    void deliver(std::size_t k);
    void run_freely(std::size_t k);

    Run& run_;
    const HighsSettings highs_ = run_.settings.highs();
    Engine engine_;
    std::vector<Island> islands_;
    bool is_described_ = false;
    bool are_loose_ = false;
    std::atomic<bool> is_dismissed_ = false;
    const ThreadTeam::Task free_task_ = [this](std::size_t k) { run_freely(k); };
    std::optional<ThreadTeam> team_;  ///< last, so that its threads end first
};

}  // namespace qals
