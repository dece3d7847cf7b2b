#pragma once

#include <vector>

#include "engine/kernels/kernels.hpp"
#include "engine/qubo/scaling.hpp"

namespace qals {

/// A QUBO packed for the lane kernels.
class LaneRows {
public:
    LaneRows(const Qubo& qubo, const Profile& profile, const Scaling& scaling);

    [[nodiscard]] LaneRowsView view() const {
        return {rows_.data(), entries_.data(), wide_, rows_.size()};
    }

private:
    template <class T>
    void append(const Qubo& qubo, Variable i, const Scaling& scaling);

    std::vector<LaneRow> rows_;
    std::vector<LaneEntry> entries_;
    std::size_t wide_ = 0;
};

}  // namespace qals
