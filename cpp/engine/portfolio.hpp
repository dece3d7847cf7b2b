#pragma once

#include <string_view>
#include <vector>

#include "base/worker.hpp"
#include "engine/scheduler.hpp"

namespace qals {

/// A worker that is worth trying, and on what terms.
struct Member {
    std::string_view name;  ///< empty for one that describes itself
    double share;           ///< of the time, before anything is known
    MakeWorker make;        ///< called at its first turn
    Work delay = 0;         ///< so that an easy problem is over before it is set up
    bool is_once = false;   ///< in a run, and not on every thread
    /// Multiplies its share as the search goes. While this is 0, it gets no turn.
    std::function<double()> boost = [] { return 1.0; };
};

/// Shares one thread among several workers, and passes the best solution from each to the others.
///
/// For measurements, the environment's QALS_WITHOUT leaves out the members that it names, and
/// QALS_ONLY keeps only those in each portfolio that has one of them. Commas separate the names.
class Portfolio final : public Worker {
public:
    enum class Shares : std::uint8_t {
        fixed,
        earned,  ///< a member that has lately improved the best solution gets up to four times its
                 ///< own
    };

    Portfolio(std::vector<Member> members, Seat seat, Shares shares = Shares::earned);

    Effort advance(Work budget, const Listener& listener) override;
    void adopt(const Solution& solution) override;
    void exchange(const Listener& listener) override;
    void transfer(Archive& archive) override;
    [[nodiscard]] State state() const override;
    [[nodiscard]] std::string description() const override;

private:
    Effort give_turn(std::size_t k, Work budget, const Listener& listener);
    Worker& worker(std::size_t k);
    [[nodiscard]] State state_of(std::size_t k) const;

    std::vector<Member> members_;
    Seat seat_;
    Shares shares_;
    std::vector<std::unique_ptr<Worker>> workers_;
    Scheduler scheduler_;
    std::size_t current_ = 0;
    Solution best_;
    Bits is_behind_;  ///< for each member, whether it has yet to be shown `best_`
};

/// Makes a portfolio of `members` for each thread.
MakeWorker portfolio_of(std::vector<Member> members, Portfolio::Shares shares);

}  // namespace qals
