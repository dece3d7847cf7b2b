#include "model/encoding.hpp"

#include <algorithm>
#include <cmath>
#include <string>

#include "model/error.hpp"
#include "model/exact_sum.hpp"

namespace qals {
namespace {

/// 800 MB of terms.
constexpr std::size_t most_encoded_terms = 50'000'000;

void require_room_for_terms(std::size_t count) {
    if (count <= most_encoded_terms) return;
    throw InputError("as a QUBO this problem has up to " + std::to_string(count) +
                     " couplings, and the limit is " + std::to_string(most_encoded_terms) +
                     ". Solve it as it is, with --method guided.");
}

Table flow_of_tour(std::size_t stops) {
    Table flow(stops);
    for (std::size_t t = 0; t < stops; ++t) flow(t, (t + 1) % stops) = 1;
    return flow;
}

/// The largest flow through one facility.
double busiest_flow(const Table& flow) {
    double busiest = 0;
    for (std::size_t i = 0; i < flow.size(); ++i) {
        double through = 0;
        for (std::size_t j = 0; j < flow.size(); ++j) {
            through += std::abs(flow(i, j)) + std::abs(flow(j, i));
        }
        busiest = std::max(busiest, through);
    }
    return busiest;
}

/// For a tour, the paper's n max W. For an assignment, the most that placing one facility can cost.
double default_penalty(Kind kind, const Table& flow, const Table& distance) {
    double longest = 0;
    for (const double cell : distance.cells()) longest = std::max(longest, std::abs(cell));
    const double trips = kind == Kind::tsp ? static_cast<double>(flow.size()) : busiest_flow(flow);
    return trips * longest > 0 ? trips * longest : 1;
}

Value negated_value(const Value& value) {
    return value.is_exact() ? Value::exact(-value.units(), value.decimals())
                            : Value::real(-value.to_double());
}

}  // namespace

Encoding::Encoding(const Problem& problem, std::optional<double> penalty)
    : problem_(&problem), size_(problem.size()), partition_(problem.as<Partition>()) {
    if (problem.is_permutation()) {
        const auto* qap = problem.as<Qap>();
        flow_ = qap != nullptr ? qap->flow : flow_of_tour(size_);
        distance_ = qap != nullptr ? &qap->distance : &problem.as<Tsp>()->distance;
        penalty_ = penalty.value_or(default_penalty(problem.kind(), flow_, *distance_));
        size_ *= size_;
    } else if (penalty) {
        throw InputError("--penalty weighs the constraints of a TSP or QAP, and this " +
                         std::string(name_of(problem.kind())) + " has none. Leave it out.");
    } else if (partition_ != nullptr) {
        total_ = partition_->total();
        squared_unit_ = std::pow(10.0, -2 * partition_->decimals);
    } else {
        qubo_ = &problem.qubo();
    }
}

double Encoding::offset() const {
    if (qubo_ != nullptr) return qubo_->offset();
    return 2 * static_cast<double>(flow_.size()) * penalty_;
}

double Encoding::linear(Variable i) const {
    if (qubo_ != nullptr) return qubo_->linear(i);
    if (partition_ != nullptr) {
        const std::int64_t number = partition_->numbers[i];
        return static_cast<double>(Int128{number} * (number - total_)) * squared_unit_;
    }
    const std::size_t row = i / flow_.size();
    const std::size_t column = i % flow_.size();
    return flow_(row, row) * (*distance_)(column, column) - 2 * penalty_;
}

double Encoding::coupling(Variable i, Variable j) const {
    if (qubo_ != nullptr) return qubo_->coupling(i, j);
    if (partition_ != nullptr) {
        return 2 * static_cast<double>(partition_->numbers[i]) *
               static_cast<double>(partition_->numbers[j]) * squared_unit_;
    }
    const auto n = static_cast<Variable>(flow_.size());
    const Table& distance = *distance_;
    const double cost =
        flow_(i / n, j / n) * distance(i % n, j % n) + flow_(j / n, i / n) * distance(j % n, i % n);
    const bool clash = i / n == j / n || i % n == j % n;
    return clash ? cost + 2 * penalty_ : cost;
}

Value Encoding::energy(const Bits& bits) const {
    if (qubo_ != nullptr) {
        const Value score = problem_->as<Quadratic>()->score(bits);
        return problem_->sense() == Sense::min ? score : negated_value(score);
    }
    if (partition_ != nullptr) {
        const Int128 difference = partition_->imbalance(bits);
        return Value::exact((difference * difference - Int128{total_} * total_) / 4,
                            2 * partition_->decimals);
    }
    return permutation_energy(bits);
}

Value Encoding::permutation_energy(const Bits& bits) const {
    const std::size_t n = flow_.size();
    std::vector<std::vector<std::size_t>> ones(n);
    std::vector<double> column_sums(n);
    for (std::size_t i = 0; i < size_; ++i) {
        if (bits[i] == 0) continue;
        ones[i / n].push_back(i % n);
        ++column_sums[i % n];
    }
    ExactSum sum;
    for (std::size_t r = 0; r < n; ++r) {
        const double row_excess = static_cast<double>(ones[r].size()) - 1;
        const double column_excess = column_sums[r] - 1;
        sum.add_product(penalty_, row_excess * row_excess + column_excess * column_excess);
        for (std::size_t s = 0; s < n; ++s) {
            const double flow = flow_(r, s);
            if (flow == 0) continue;
            for (const std::size_t from : ones[r]) {
                for (const std::size_t to : ones[s]) sum.add_product(flow, (*distance_)(from, to));
            }
        }
    }
    return sum.value();
}

Bits Encoding::bits_of(const Solution& solution) const {
    if (distance_ == nullptr) return solution.bits;
    Bits bits(size_);
    for (std::size_t r = 0; r < flow_.size(); ++r) bits[r * flow_.size() + solution.order[r]] = 1;
    return bits;
}

std::vector<Term> Encoding::terms() const {
    if (distance_ != nullptr) return permutation_terms();
    if (partition_ != nullptr) require_room_for_terms(size_ * (size_ - 1) / 2);
    std::vector<Term> terms;
    const auto keep = [&](Variable i, Variable j, double weight) {
        if (i < j && weight != 0) terms.push_back({i, j, weight});
    };
    for (Variable i = 0; i < size_; ++i) {
        if (qubo_ != nullptr) {
            const Qubo::Row row = qubo_->row(i);
            for (std::size_t k = 0; k < row.size(); ++k) keep(i, row.neighbours[k], row.weights[k]);
        } else {
            for (Variable j = i + 1; j < size_; ++j) keep(i, j, coupling(i, j));
        }
    }
    return terms;
}

std::vector<Term> Encoding::permutation_terms() const {
    const auto n = static_cast<Variable>(flow_.size());
    // Two rows with no flow between them are coupled only within each column.
    const auto fully_coupled = [&](Variable r, Variable s) {
        return r == s || flow_(r, s) != 0 || flow_(s, r) != 0;
    };
    std::size_t count = 0;
    for (Variable r = 0; r < n; ++r) {
        count += size_ / 2;
        for (Variable s = r + 1; s < n; ++s) count += fully_coupled(r, s) ? size_ : n;
    }
    require_room_for_terms(count);

    std::vector<Term> terms;
    terms.reserve(count);
    for (Variable i = 0; i < size_; ++i) {
        for (Variable s = i / n; s < n; ++s) {
            const bool full = fully_coupled(i / n, s);
            const Variable first = s * n + (full ? 0 : i % n);
            for (Variable j = std::max(first, i + 1); j < first + (full ? n : 1); ++j) {
                const double weight = coupling(i, j);
                if (weight != 0) terms.push_back({i, j, weight});
            }
        }
    }
    return terms;
}

Quadratic encode(const Problem& problem, std::optional<double> penalty) {
    const Encoding encoding(problem, penalty);
    Quadratic qubo;
    qubo.terms = encoding.terms();
    qubo.offset = encoding.offset();
    qubo.linear.resize(encoding.size());
    for (Variable i = 0; i < encoding.size(); ++i) qubo.linear[i] = encoding.linear(i);
    return qubo;
}

}  // namespace qals
