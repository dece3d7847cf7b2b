#include "engine/qubo/one_hot.hpp"

#include <algorithm>
#include <functional>
#include <utility>

namespace qals {
namespace {

/// Covers the couplings that forbid a pair of ones by cliques, greedily.
class CliqueCover {
public:
    explicit CliqueCover(const Qubo& qubo)
        : qubo_(qubo), cliques_of_(qubo.size()), met_by_(qubo.size(), qubo.size()) {}

    std::vector<Indices> find() && {
        // Penalties need a few passes over the couplings. What needs more is something else.
        const std::size_t most_lookups = 16 * qubo_.couplings();
        for (Variable v = 0; v < qubo_.size(); ++v) {
            while (cliques_of_[v].size() < 3 && grow_from(v)) {
                if (lookups_ > most_lookups) return {};
            }
        }
        return std::move(cliques_);
    }

private:
    /// A (sum - 1)^2 gives a coupling of twice the linear term, and two such penalties one of
    /// the same size. (sum - 2)^2 gives two thirds, and must not count.
    [[nodiscard]] bool forbids(Variable i, Variable j, double weight) const {
        return weight > 0 && weight >= -0.7 * std::min(qubo_.linear(i), qubo_.linear(j));
    }

    /// Starts at the heaviest coupling of `v` that no clique holds, and adds ones like it.
    bool grow_from(Variable v) {
        for (const std::size_t clique : cliques_of_[v]) {
            for (const Variable member : cliques_[clique]) met_by_[member] = v;
        }
        std::vector<std::pair<double, Variable>> open;
        const Qubo::Row row = qubo_.row(v);
        for (std::size_t k = 0; k < row.size(); ++k) {
            const Variable j = row.neighbours[k];
            if (met_by_[j] != v && forbids(v, j, row.weights[k]))
                open.emplace_back(row.weights[k], j);
        }
        if (open.empty()) return false;
        std::ranges::sort(open);
        const double least = 0.75 * open.back().first;

        Indices clique{v};
        while (!open.empty() && open.back().first >= least) {
            const Variable joined = clique.emplace_back(open.back().second);
            lookups_ += open.size();
            std::erase_if(open, [&](const auto& entry) {
                return qubo_.coupling(joined, entry.second) < least;
            });
        }
        for (const Variable member : clique) cliques_of_[member].push_back(cliques_.size());
        cliques_.push_back(std::move(clique));
        return true;
    }

    const Qubo& qubo_;
    std::vector<Indices> cliques_;
    std::vector<std::vector<std::size_t>> cliques_of_;
    std::vector<std::size_t> met_by_;
    std::size_t lookups_ = 0;
};

/// Moves disjoint cliques out of `cliques`, the first that fit. Returns none if they are too few.
Groups take_family(std::vector<Indices>& cliques, const Bits& local_minimum) {
    Groups family;
    Bits taken(local_minimum.size());
    std::size_t covered = 0;
    for (Indices& clique : cliques) {
        const auto count = [&](const Bits& bits) {
            return std::ranges::count_if(clique, [&](Variable i) { return bits[i] != 0; });
        };
        if (clique.size() < 2 || count(taken) != 0 || count(local_minimum) > 1) continue;
        for (const Variable i : clique) taken[i] = 1;
        covered += clique.size() > 2 ? clique.size() : 0;
        family.push_back(std::exchange(clique, {}));
    }
    return 2 * covered >= local_minimum.size() ? family : Groups{};
}

}  // namespace

OneHot find_one_hot(const Landscape& landscape) {
    // Where groups of three or more rule, a local minimum has few ones.
    const Bits& bits = landscape.first_minimum().bits;
    const auto ones = static_cast<std::size_t>(std::ranges::count(bits, 1));
    if (landscape.profile().mirrored || 5 * ones >= 2 * bits.size()) return {};

    std::vector<Indices> cliques = CliqueCover(landscape.qubo()).find();
    std::ranges::stable_sort(cliques, std::greater{}, [](const auto& one) { return one.size(); });
    OneHot found;
    found.groups = take_family(cliques, bits);
    if (!found.groups.empty()) found.crossing = take_family(cliques, bits);
    return found;
}

}  // namespace qals
