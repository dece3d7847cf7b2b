// The quadratic assignment problem.

#include <algorithm>
#include <cmath>

#include "base/digest.hpp"
#include "base/magnitudes.hpp"
#include "base/words.hpp"
#include "model/kinds/permutation_encoding.hpp"
#include "model/problem.hpp"

namespace qals {
namespace {

/// The most that placing one facility can cost, or 1 if that is nothing.
double dearest_placement(const Qap& qap) {
    double busiest = 0;
    for (std::size_t i = 0; i < qap.size(); ++i) {
        double through = 0;
        for (std::size_t j = 0; j < qap.size(); ++j) {
            through += std::abs(qap.flow(i, j)) + std::abs(qap.flow(j, i));
        }
        busiest = std::max(busiest, through);
    }
    const double longest = Magnitudes(qap.distance.cells()).largest;
    return busiest * longest > 0 ? busiest * longest : 1;
}

class QapRules final : public PermutationRules {
public:
    QapRules(const Qap& qap, Sense sense)
        : PermutationRules(qap.size()), qap_(qap), sense_(sense) {}

    [[nodiscard]] Kind kind() const override { return Kind::qap; }

    [[nodiscard]] std::string description() const override {
        return counted(qap_.size(), "facility", "facilities") +
               (sense_ == Sense::min ? ", minimise" : ", maximise") + " the assignment cost";
    }

    void add_to(Digest& digest) const override {
        digest.add(qap_.flow.cells());
        digest.add(qap_.distance.cells());
    }

    [[nodiscard]] Value score(const Solution& solution) const override {
        return qap_.score(solution.order);
    }

    /// Every flow goes the distance that suits it best, and no distance is used twice.
    [[nodiscard]] std::optional<Value> bound() const override {
        constexpr std::size_t most_facilities = 64;  // under a millisecond
        if (qap_.size() > most_facilities) return std::nullopt;
        std::vector<double> flows = qap_.flow.cells();
        std::vector<double> distances = qap_.distance.cells();
        std::ranges::sort(flows);
        std::ranges::sort(distances);
        if (sense_ == Sense::min) std::ranges::reverse(flows);
        ExactSum sum;
        for (std::size_t k = 0; k < flows.size(); ++k) sum.add_product(flows[k], distances[k]);
        return sum.value();
    }

    [[nodiscard]] std::uint64_t scoring_work() const override {
        return 4 * qap_.size() * qap_.size();
    }

    [[nodiscard]] std::unique_ptr<Encoding> encoding(std::optional<double> penalty) const override {
        const auto flow = [&qap = qap_, sense = sense_](std::size_t i, std::size_t j) {
            return sense == Sense::min ? qap.flow(i, j) : 0 - qap.flow(i, j);
        };
        return std::make_unique<PermutationEncoding>(
            qap_.size(), flow, std::cref(qap_.distance), penalty.value_or(dearest_placement(qap_)),
            "bit " + std::to_string(qap_.size()) +
                " r + c says that facility r is at place c, counting from 0; a permutation's "
                "energy is its cost" +
                (sense_ == Sense::min ? "" : ", negated"));
    }

private:
    const Qap& qap_;
    Sense sense_;
};

}  // namespace

std::unique_ptr<Rules> make_rules(const Qap& qap, Sense sense, const Labels& /*labels*/) {
    return std::make_unique<QapRules>(qap, sense);
}

}  // namespace qals
