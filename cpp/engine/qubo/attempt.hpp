#pragma once

#include "base/random.hpp"
#include "engine/qubo/elite_pool.hpp"

namespace qals {

/// One run of a local search, from its start to its best point. `MultiStart` makes a worker of it,
/// and fusion runs others inside its own.
class Attempt {
public:
    virtual ~Attempt() = default;

    /// Plans an attempt that takes about `allowance`, or the least that makes sense.
    virtual Effort begin(Work allowance, const ElitePool& pool, Rng& rng) = 0;
    /// A sweep, or a like amount.
    virtual Effort stride(Rng& rng) = 0;
    [[nodiscard]] virtual bool finished() const = 0;
    /// The best that the attempt found. Adds the work of finding it to `effort`.
    virtual Candidate harvest(Effort& effort) = 0;

    /// After the harvest: other results that owe nothing to it or to each other.
    virtual std::vector<Candidate> runners_up(Effort& /*effort*/) { return {}; }

    /// Called only while an attempt is under way: nothing is kept between attempts.
    virtual void transfer(Archive& archive) = 0;
};

/// Where an anneal starts.
enum class Start : std::uint8_t {
    fresh,  ///< from random bits

    reheated,  ///< from the elite, warmed part of the way
    crossed,   ///< the same, from mixtures of two of them
};

/// `range` for a new start, its colder part for reheating, and now and then a wider range, in
/// case the estimate misleads.
inline Temperatures draw_temperatures(Temperatures range, Start start, Rng& rng) {
    if (start != Start::fresh) return {range.at(0.15 + 0.55 * uniform(rng)), range.cold};
    if (uniform(rng) < 0.15) return {range.hot * 2, range.cold / 2};
    return range;
}

}  // namespace qals
