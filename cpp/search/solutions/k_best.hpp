#pragma once

#include <mutex>
#include <set>
#include <unordered_map>
#include <unordered_set>

#include "base/archive.hpp"
#include "model/problem.hpp"
#include "search/solutions/listed.hpp"

namespace qals {

/// The K best distinct solutions, and behind them a reserve of runners-up, through which the search
/// passes from one local minimum to the next. Any thread may use it.
class KBest {
public:
    KBest(const Problem& problem, std::size_t wanted);

    [[nodiscard]] std::size_t wanted() const { return wanted_; }
    /// With the reserve.
    [[nodiscard]] std::size_t capacity() const { return capacity_; }

    enum class Place : std::uint8_t { none, reserve, listed };
    /// `solution` must be feasible. Of equals, the earlier ranks first. Of solutions that differ
    /// only in their reals, the best is kept.
    Place add(const Solution& solution, const Value& objective);
    [[nodiscard]] bool contains(const Solution& solution) const;
    void clear();

    /// The objective of the K-th, once there is one.
    [[nodiscard]] std::optional<Value> cutoff() const;
    /// How much worse than `objective` a solution may be, and still be kept. It may be infinite.
    [[nodiscard]] double slack(const Value& objective) const;
    /// The `count` best, after those of `earlier` that are distinct from them have been ranked in.
    [[nodiscard]] std::vector<Listed> list(const std::vector<Listed>& earlier,
                                           std::size_t count) const;
    /// One of the best few hundred.
    [[nodiscard]] std::optional<Listed> random_member(Rng& rng) const;

    // A member is open until its neighbours have been tried.
    [[nodiscard]] Place best_open_place() const;
    [[nodiscard]] std::optional<Listed> best_open() const;
    void close(const Listed& member);
    /// The best member with integers that this has not given before. Only for a model with reals.
    std::optional<Listed> take_unsettled();

    void transfer(Archive& archive);

private:
    struct Ranked : Listed {
        std::uint64_t arrival = 0;
        std::string integers{};  ///< packed, if there are reals beside them

        [[nodiscard]] std::string_view identity() const {
            return integers.empty() ? packed : integers;
        }
    };
    struct Ranking {
        const Problem* problem;
        bool operator()(const Ranked& a, const Ranked& b) const;
        bool operator()(const Ranked* a, const Ranked* b) const { return (*this)(*a, *b); }
    };
    using Members = std::set<Ranked, Ranking>;

    // The caller holds `mutex_`.
    Ranked ranked(const Solution& canonical, const Value& objective);
    Place insert(Ranked member, bool open);
    void erase(Members::const_iterator member);
    [[nodiscard]] Place place_of(const Ranked& member) const;

    const Problem& problem_;
    const std::size_t wanted_;
    const std::size_t capacity_;

    mutable std::mutex mutex_;
    Members members_;
    Members::const_iterator last_listed_;  ///< valid once there are K
    std::set<const Ranked*, Ranking> open_;
    std::unordered_map<std::string_view, const Ranked*> by_content_;
    std::unordered_set<std::string> settled_;
    std::uint64_t arrivals_ = 0;
};

class Run;
struct Best;

/// A solution with the same objective as the feasible `best`, chosen by the run's seed. It takes a
/// few milliseconds, or a few passes over a large problem. It leaves a large one as it is if it is
/// a permutation, or if the run is `hurried` by a limit or a target.
Solution random_tie(const Run& run, const Best& best, bool proven, bool hurried);

/// What tells a canonical solution from others: all of it but its reals.
std::string identity_of(const Problem& problem, const std::string& packed);

/// A proof can end a run at its first optimum. This looks for others, for a few milliseconds.
void meet_ties(const Run& run, const Best& best, KBest& seen);

/// The objective of a solution that was stored with `Listed::stored_objective`.
Value restored_objective(const Problem& problem, const Solution& solution, double stored);

}  // namespace qals
