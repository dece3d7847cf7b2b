#include "model/problem.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "model/random.hpp"

namespace qals {

Problem::Problem(Data data, Sense sense, std::vector<Label> labels)
    : data_(std::move(data)), sense_(sense), labels_(std::move(labels)) {}

Kind Problem::kind() const {
    if (const auto* quadratic = as<Quadratic>()) {
        return quadratic->form == Quadratic::Form::cut ? Kind::maxcut : Kind::qubo;
    }
    if (as<Partition>() != nullptr) return Kind::npp;
    return as<Tsp>() != nullptr ? Kind::tsp : Kind::qap;
}

std::size_t Problem::size() const {
    return std::visit([](const auto& data) { return data.size(); }, data_);
}

const Qubo& Problem::qubo() const {
    if (!qubo_) {
        qubo_ = std::make_shared<Qubo>(std::get<Quadratic>(data_), sense_ == Sense::min ? 1 : -1);
    }
    return *qubo_;
}

Value Problem::score(const Solution& solution) const {
    if (const auto* quadratic = as<Quadratic>()) return quadratic->score(solution.bits);
    if (const auto* partition = as<Partition>()) return partition->score(solution.bits);
    if (const auto* tsp = as<Tsp>()) return tsp->score(solution.order);
    return std::get<Qap>(data_).score(solution.order);
}

bool Problem::admits(const Solution& solution) const {
    if (is_permutation()) {
        Permutation sorted = solution.order;
        std::sort(sorted.begin(), sorted.end());
        return sorted == identity_permutation(size());
    }
    return solution.bits.size() == size() && std::all_of(solution.bits.begin(), solution.bits.end(),
                                                         [](std::uint8_t bit) { return bit <= 1; });
}

std::string_view name_of(Kind kind) {
    constexpr std::array<std::string_view, 5> names{"qubo", "maxcut", "npp", "tsp", "qap"};
    return names.at(static_cast<std::size_t>(kind));
}

}  // namespace qals
