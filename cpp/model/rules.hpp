#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "base/random.hpp"
#include "base/types.hpp"
#include "base/value.hpp"
#include "model/kind.hpp"

namespace qals {

class Digest;
class Encoding;
class Qubo;

/// How good a solution is.
struct Score {
    Value objective;
    double infeasibility = 0;  ///< as `Rules::infeasibility` gives it

    [[nodiscard]] bool feasible() const { return infeasibility == 0; }
};

/// Where a solution stands between the bounds of one row.
struct RowActivity {
    enum class Status : std::uint8_t { tight, slack, broken };

    std::string_view name;  ///< the problem owns it
    Status status = Status::slack;
    double activity = 0;
    double lower = 0;
    double upper = 0;
    bool hard = true;
};

/// A constraint that a solution breaks. A soft one is paid for in the objective.
struct Violation {
    std::string constraint;
    double amount = 0;
    bool hard = true;
};

/// A bar of a Gantt chart.
struct TimedTask {
    std::string name;
    std::size_t machine = 0;
    double start = 0;
    double duration = 0;
};

/// Named lists of numbers, of points or of tasks, or facts, which a kind adds to a result.
using Figure = std::variant<std::vector<Value>, std::vector<std::array<double, 2>>,
                            std::vector<TimedTask>, bool>;
using Figures = std::vector<std::pair<std::string, Figure>>;

/// All that the layers above the model know of a kind of problem, bound to one instance.
/// Each kind has its own in model/kinds/.
class Rules {
public:
    virtual ~Rules() = default;

    [[nodiscard]] virtual Kind kind() const = 0;
    /// The size and the aim: "800 vertices, 19176 edges, maximise the cut".
    [[nodiscard]] virtual std::string description() const = 0;
    /// Adds the instance's numbers to its fingerprint.
    virtual void add_to(Digest& digest) const = 0;

    // What a solution is. `BitRules` and `PermutationRules` supply these for most kinds.

    [[nodiscard]] virtual bool is_permutation() const = 0;
    /// Whether `solution` is well formed. It may still be infeasible.
    [[nodiscard]] virtual bool admits(const Solution& solution) const = 0;
    /// A solution that took no search. `first_solution` in moves/ may know a better one.
    [[nodiscard]] virtual Solution arbitrary_solution() const = 0;
    [[nodiscard]] virtual Solution random_solution(Rng& rng) const = 0;
    /// As users count: the value of each variable, or cities and places from 1.
    [[nodiscard]] virtual Values values(const Solution& solution) const = 0;
    /// `solution` without the noise that a numerical method leaves, such as 0.9999999 for 1.
    [[nodiscard]] virtual Solution tidy(Solution solution) const { return solution; }

    /// The one solution that stands for all that are the same to the user, such as a cut and its
    /// mirror image.
    [[nodiscard]] virtual Solution canonical(Solution solution) const { return solution; }
    [[nodiscard]] virtual bool has_reals() const { return false; }
    /// `solution` with 0 for each real. Solutions that agree in this count as one in a list.
    [[nodiscard]] virtual Solution integer_part(const Solution& solution) const { return solution; }

    // How a solution is judged.

    /// The objective in the problem's own terms, from the original input.
    [[nodiscard]] virtual Value score(const Solution& solution) const = 0;
    /// How far the hard constraints are from holding: 0 if and only if they all hold.
    [[nodiscard]] virtual double infeasibility(const Solution& /*solution*/) const { return 0; }
    /// In any order.
    [[nodiscard]] virtual std::vector<Violation> violations(const Solution& /*solution*/) const {
        return {};
    }
    /// Whether even a feasible solution may have violations.
    [[nodiscard]] virtual bool has_soft_rows() const { return false; }
    /// Whether reading rounded the input, so that a proof here is none for that.
    [[nodiscard]] virtual bool is_rounded() const { return false; }
    /// An objective that no feasible solution beats, if one is known without a search.
    [[nodiscard]] virtual std::optional<Value> bound() const { return std::nullopt; }
    /// Whether it is plain without a search that any feasible solution can be improved without end.
    [[nodiscard]] virtual bool has_open_ray() const { return false; }

    // How a solution is shown.

    /// As a clause in a sentence: "capacity is off by 3".
    [[nodiscard]] virtual std::string explain(const Violation& violation) const {
        return violation.constraint + (violation.hard ? "" : " (soft)") + " is off by " +
               Value::real(violation.amount).to_string();
    }

    /// Each row that the user stated, if the kind has rows.
    [[nodiscard]] virtual std::vector<RowActivity> activities(const Solution& /*solution*/) const {
        return {};
    }
    /// Whether the values are cities in the order of their visits.
    [[nodiscard]] virtual bool is_route() const { return false; }
    /// Whether a summary should put each value beside its name.
    [[nodiscard]] virtual bool names_values() const { return false; }
    /// What follows from the solution, for a result and its summary.
    [[nodiscard]] virtual Figures solution_figures(const Solution& /*solution*/) const {
        return {};
    }
    /// What a report needs of the input to draw a solution.
    [[nodiscard]] virtual Figures input_figures() const { return {}; }
    /// Why anyone can see that `objective` is optimal, such as "by parity". Usually empty.
    [[nodiscard]] virtual std::string plain_proof(const Value& /*objective*/) const { return ""; }

    // What a search needs.

    /// Nominal nanoseconds that `score` takes.
    [[nodiscard]] virtual std::uint64_t scoring_work() const = 0;
    /// The number of free choices, or a guess at as hard a QUBO's. The stall rule grows with it.
    [[nodiscard]] virtual std::uint64_t choices() const = 0;
    /// Whether constraints may rule out so much that a far larger space can be enumerated.
    [[nodiscard]] virtual bool prunes_enumeration() const { return false; }
    /// The rows to minimise if the kind is a QUBO already, otherwise null. They are built on first
    /// use, which is not thread-safe.
    [[nodiscard]] virtual const Qubo* qubo() const { return nullptr; }
    /// The problem as a QUBO. It must not outlive the problem. Only a penalised kind heeds
    /// `penalty`, and chooses one if there is none.
    [[nodiscard]] virtual std::unique_ptr<Encoding> encoding(
        std::optional<double> penalty) const = 0;
};

/// For a kind whose solution is `Solution::bits`.
class BitRules : public Rules {
public:
    explicit BitRules(std::size_t bit_count) : bit_count_(bit_count) {}

    [[nodiscard]] bool is_permutation() const final { return false; }

    [[nodiscard]] bool admits(const Solution& solution) const override {
        return solution.bits.size() == bit_count_ &&
               std::ranges::all_of(solution.bits, [](std::uint8_t bit) { return bit <= 1; });
    }

    [[nodiscard]] Solution arbitrary_solution() const override { return {Bits(bit_count_), {}}; }
    [[nodiscard]] Solution random_solution(Rng& rng) const override {
        return {random_bits(rng, bit_count_), {}};
    }

    [[nodiscard]] Values values(const Solution& solution) const override {
        return {solution.bits.begin(), solution.bits.end()};
    }

    [[nodiscard]] std::uint64_t choices() const override { return bit_count_; }

protected:
    /// Of `solution` and its mirror image, the one whose first bit is 0.
    [[nodiscard]] static Solution unmirrored(Solution solution) {
        if (solution.bits.empty() || solution.bits.front() == 0) return solution;
        for (std::uint8_t& bit : solution.bits) bit ^= 1;
        return solution;
    }

private:
    std::size_t bit_count_;
};

/// For a kind whose solution is `Solution::order`.
class PermutationRules : public Rules {
public:
    explicit PermutationRules(std::size_t length) : length_(length) {}

    [[nodiscard]] bool is_permutation() const final { return true; }

    [[nodiscard]] bool admits(const Solution& solution) const override {
        Bits seen(length_);
        const auto is_new = [&](Variable i) {
            return i < length_ && std::exchange(seen[i], 1) == 0;
        };
        return solution.order.size() == length_ && std::ranges::all_of(solution.order, is_new);
    }

    [[nodiscard]] Solution arbitrary_solution() const override {
        return {{}, identity_permutation(length_)};
    }

    [[nodiscard]] Solution random_solution(Rng& rng) const override {
        return {{}, random_permutation(rng, length_)};
    }

    [[nodiscard]] Values values(const Solution& solution) const override {
        Values values(solution.order.begin(), solution.order.end());
        for (double& value : values) ++value;
        return values;
    }

    [[nodiscard]] std::uint64_t choices() const override { return length_ * length_; }

private:
    std::size_t length_;
};

}  // namespace qals
