#pragma once

#include "model/qap.hpp"

namespace qals {

/// What the cost of the assignment `place` gains if facilities `r` and `s` trade places.
inline double swap_delta(const Qap& qap, const Permutation& place, Variable r, Variable s) {
    const Table& a = qap.flow;
    const Table& b = qap.distance;
    const Variable pr = place[r];
    const Variable ps = place[s];
    double delta = (a(r, r) - a(s, s)) * (b(ps, ps) - b(pr, pr)) +
                   (a(r, s) - a(s, r)) * (b(ps, pr) - b(pr, ps));
    for (std::size_t k = 0; k < place.size(); ++k) {
        if (k == r || k == s) continue;
        const Variable pk = place[k];
        delta += (a(r, k) - a(s, k)) * (b(ps, pk) - b(pr, pk)) +
                 (a(k, r) - a(k, s)) * (b(pk, ps) - b(pk, pr));
    }
    return delta;
}

}  // namespace qals
