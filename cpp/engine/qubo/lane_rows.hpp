#pragma once

#include <vector>

#include "engine/qubo/aligned.hpp"
#include "engine/qubo/scaling.hpp"
#include "engine/qubo/temperature_classes.hpp"

namespace qals {

/// A QUBO packed for the lane kernels, with the temperatures at which to anneal it.
class LaneRows {
public:
    /// For single flips.
    LaneRows(const Qubo& qubo, const Profile& profile, const Temperatures& temperatures);
    /// For a choice within each of `groups`, which hold every variable once and no coupling.
    LaneRows(const Qubo& qubo, const std::vector<Indices>& groups,
             const Temperatures& temperatures);

    [[nodiscard]] const Temperatures& temperatures() const { return temperatures_; }
    [[nodiscard]] const Scaling& scaling() const { return scaling_; }
    [[nodiscard]] const TemperatureClasses& classes() const { return classes_; }
    [[nodiscard]] bool has_groups() const { return !group_ends_.empty(); }
    [[nodiscard]] LaneRowsView view() const {
        return {rows_.data(), entries_.data(), wide_, rows_.size(),
                has_groups() ? group_ends_.data() : nullptr};
    }

private:
    void append(const Qubo& qubo, Variable i, NumberType type);

    Temperatures temperatures_;
    Scaling scaling_;
    TemperatureClasses classes_;
    AlignedVector<LaneRow> rows_;
    AlignedVector<LaneEntry> entries_;
    std::vector<std::uint32_t> group_ends_;
    std::size_t wide_ = 0;
};

}  // namespace qals
