// Number partitioning.

#include <algorithm>
#include <cmath>

#include "base/digest.hpp"
#include "base/words.hpp"
#include "model/encoding.hpp"
#include "model/problem.hpp"

namespace qals {
namespace {

/// With c for the total, Q_ii = s_i (s_i - c) and Q_ij = s_i s_j.
class PartitionEncoding final : public Encoding {
public:
    explicit PartitionEncoding(const Partition& partition)
        : partition_(partition),
          total_(partition.total()),
          squared_unit_(std::pow(10.0, -2 * partition.decimals)) {}

    [[nodiscard]] std::size_t size() const override { return partition_.size(); }
    [[nodiscard]] double offset() const override { return 0; }

    [[nodiscard]] double linear(Variable i) const override {
        const std::int64_t number = partition_.numbers[i];
        return static_cast<double>(Int128{number} * (number - total_)) * squared_unit_;
    }

    [[nodiscard]] double coupling(Variable i, Variable j) const override {
        return 2 * static_cast<double>(partition_.numbers[i]) *
               static_cast<double>(partition_.numbers[j]) * squared_unit_;
    }

    [[nodiscard]] std::vector<Term> terms() const override {
        require_room_for_terms(size() * (size() - 1) / 2);
        std::vector<Term> terms;
        for (Variable i = 0; i < size(); ++i) add_terms(i, i + 1, size(), terms);
        return terms;
    }

    [[nodiscard]] std::size_t fewest_terms() const override {
        const std::size_t coupled = size() - std::ranges::count(partition_.numbers, 0);
        return coupled * (coupled - 1) / 2;
    }

    [[nodiscard]] Value energy(const Bits& bits) const override {
        const Int128 difference = partition_.imbalance(bits);
        return Value::exact((difference * difference - Int128{total_} * total_) / 4,
                            2 * partition_.decimals);
    }

    [[nodiscard]] std::string legend() const override {
        return "bit i is the set of number i; difference^2 = total^2 + 4 x energy";
    }

private:
    const Partition& partition_;
    std::int64_t total_;
    double squared_unit_;
};

class PartitionRules final : public BitRules {
public:
    explicit PartitionRules(const Partition& partition)
        : BitRules(partition.size()), partition_(partition) {}

    [[nodiscard]] Kind kind() const override { return Kind::npp; }

    [[nodiscard]] std::string description() const override {
        return counted(partition_.size(), "number") + ", minimise the difference of two sets";
    }

    void add_to(Digest& digest) const override {
        digest.add(partition_.numbers);
        digest.add(std::int64_t{partition_.decimals});
    }

    [[nodiscard]] Solution canonical(Solution solution) const override {
        return unmirrored(std::move(solution));
    }

    [[nodiscard]] Value score(const Solution& solution) const override {
        return partition_.score(solution.bits);
    }

    [[nodiscard]] std::optional<Value> bound() const override {
        return value_of(partition_.lower_bound());
    }

    /// The sums of the numbers marked 0 and of those marked 1.
    [[nodiscard]] Figures solution_figures(const Solution& solution) const override {
        const std::int64_t total = partition_.total();
        const std::int64_t ones = (total + partition_.imbalance(solution.bits)) / 2;
        return {{"sums", std::vector{value_of(total - ones), value_of(ones)}}};
    }

    [[nodiscard]] Figures input_figures() const override {
        std::vector<Value> numbers;
        numbers.reserve(partition_.size());
        for (const std::int64_t units : partition_.numbers) numbers.push_back(value_of(units));
        Figures figures;
        figures.emplace_back("numbers", std::move(numbers));
        return figures;
    }

    [[nodiscard]] std::string plain_proof(const Value& objective) const override {
        return !is_rounded() && objective <= value_of(1) && objective == bound() ? "by parity" : "";
    }
    [[nodiscard]] bool is_rounded() const override { return partition_.is_rounded; }

    [[nodiscard]] std::uint64_t scoring_work() const override { return 4 * partition_.size(); }
    /// A few dozen large numbers are already hard, so their count is no guide.
    [[nodiscard]] std::uint64_t choices() const override { return 500; }

    [[nodiscard]] std::unique_ptr<Encoding> encoding(
        std::optional<double> /*penalty*/) const override {
        return std::make_unique<PartitionEncoding>(partition_);
    }

private:
    [[nodiscard]] Value value_of(std::int64_t units) const {
        return Value::exact(units, partition_.decimals);
    }

    const Partition& partition_;
};

}  // namespace

std::unique_ptr<Rules> make_rules(const Partition& partition, Sense /*sense*/,
                                  const Labels& /*labels*/) {
    return std::make_unique<PartitionRules>(partition);
}

}  // namespace qals
