#pragma once

#include <utility>
#include <vector>

#include "base/numbers.hpp"
#include "model/qubo.hpp"

namespace qals::recover {

/// A variable with its coupling, or with its weight in a row.
struct Link {
    Variable index;
    double weight;
};
/// In ascending order of index.
using Links = std::vector<Link>;

/// A penalty: `strength` x (the members' weighted sum - `target`)^2.
struct Square {
    Links members;
    double strength = 0;
    /// Halfway between two whole numbers if the row allows both, as "at most one" does.
    double target = 0;
    bool is_whole = true;  ///< whether the weights are

    [[nodiscard]] bool is_equality() const;
    /// Whether the row can hold, and is more than a way to fix its members.
    [[nodiscard]] bool is_open() const;
};

/// A bit that a penalty holds equal to the product of two others.
struct ProductBit {
    Variable bit;
    Variable first;
    Variable second;
};

/// What is left of a QUBO once the penalties found so far are taken out. Where their rows hold, it
/// has the QUBO's energy.
class Residual {
public:
    explicit Residual(const Qubo& qubo);

    [[nodiscard]] std::size_t size() const { return links_.size(); }
    [[nodiscard]] const Links& links(Variable i) const { return links_[i]; }
    [[nodiscard]] double coupling(Variable i, Variable j) const;
    [[nodiscard]] double linear(Variable i) const { return linear_[i]; }
    [[nodiscard]] double offset() const { return offset_; }
    /// How far rounding may have moved the linear weight.
    [[nodiscard]] double dust(Variable i) const { return dust_[i]; }

    /// A square's couplings need no target, and can go before that is known. `sign` -1 undoes it.
    void take_couplings(const Square& square, double sign = 1);
    void take_linear_terms(const Square& square, double sign = 1);
    void take_product(const ProductBit& product, double strength);
    /// Removes the couplings of `i` for which `condition(link)` holds, from its side only.
    template <class Condition>
    void drop_links(Variable i, const Condition& condition) {
        std::erase_if(links_[i], condition);
    }

private:
    void add_links(Variable i, const Links& others, double factor);

    std::vector<Links> links_;
    std::vector<double> linear_;
    std::vector<double> dust_;
    std::vector<double> link_dust_;
    double offset_;
    Links merged_;
};

/// It reorders `numbers`, of which there must be one.
bool is_near_whole(double number, double tolerance);

}  // namespace qals::recover
