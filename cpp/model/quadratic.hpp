#pragma once

#include <cstddef>
#include <vector>

#include "base/types.hpp"
#include "base/value.hpp"

namespace qals {

/// A weight on two different variables. Repeats of a pair, in either order, add up.
struct Term {
    Variable first;
    Variable second;
    double weight;
};

/// A problem over two-valued variables, in the input's own terms. Answers are scored on this.
struct Quadratic {
    enum class Form : std::uint8_t {
        binary,  ///< offset + sum linear x + sum weight x x', x in {0, 1}
        spin,    ///< the same over {-1, +1}
        cut,     ///< offset + the weight of the terms whose ends differ; `linear` is all zero
    };

    Form form = Form::binary;
    std::vector<double> linear;  ///< one per variable
    std::vector<Term> terms;
    double offset = 0;

    [[nodiscard]] std::size_t size() const { return linear.size(); }
    [[nodiscard]] Value score(const Bits& bits) const;
};

}  // namespace qals
