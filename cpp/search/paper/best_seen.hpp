#pragma once

#include <cstdint>
#include <optional>

#include "model/encoding.hpp"
#include "search/run.hpp"

namespace qals {

/// Keeps the lowest energy that Algorithm 2 has evaluated, which its z* can leave again, and hands
/// each new record to the run: repaired if it spells no solution, and truly credited.
class BestSeen {
public:
    BestSeen(Run& run, const Encoding& q) : run_(run), q_(q) {}

    /// Whether `z`, of energy `f`, is a new record.
    bool consider(const Bits& z, const Value& f, Source source);
    /// The same for `z` = h(`sampled`). What `sampled` had already gained is the sampler's.
    bool consider_perturbed(const Bits& z, const Value& f, const Bits& sampled);

    void transfer(Archive& archive);

private:
    [[nodiscard]] bool is_record(const Value& f) const { return !lowest_ || f < *lowest_; }
    [[nodiscard]] Decoded decoded() const;
    void report_raw_answer(const Decoded& answer);

    Run& run_;
    const Encoding& q_;
    Bits z_;
    std::optional<Value> lowest_;
    std::uint64_t records_ = 0;
    bool answer_refined_ = false;
};

/// An energy for a trace or a result: an integer wherever one holds it exactly.
Field energy_field(const Value& energy);

}  // namespace qals
