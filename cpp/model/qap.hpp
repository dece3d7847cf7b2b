#pragma once

#include <optional>

#include "base/exact_sum.hpp"
#include "base/table.hpp"
#include "model/kind.hpp"

namespace qals {

/// The quadratic assignment problem: the sum of flow(i, j) distance(p(i), p(j)), i = j included.
struct Qap {
    Table flow;
    Table distance;

    [[nodiscard]] std::size_t size() const { return flow.size(); }

    [[nodiscard]] Value score(const Permutation& place) const {
        ExactSum cost;
        for (std::size_t i = 0; i < size(); ++i) {
            for (std::size_t j = 0; j < size(); ++j) {
                cost.add_product(flow(i, j), distance(place[i], place[j]));
            }
        }
        return cost.value();
    }
};

/// A QAP as one to minimise. The given one must outlive this.
class MinimisedQap {
public:
    MinimisedQap(const Qap& given, Sense sense) : given_(given) {
        if (sense == Sense::max)
            negated_ =
                Qap{given.flow.transformed([](double cell) { return 0 - cell; }), given.distance};
    }

    [[nodiscard]] const Qap& get() const { return negated_ ? *negated_ : given_; }

private:
    const Qap& given_;
    std::optional<Qap> negated_;
};

}  // namespace qals
