#include "model/problem.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "base/digest.hpp"

namespace qals {

Problem::Problem(Data data, Sense sense, Labels labels)
    : data_(std::make_shared<Data>(std::move(data))),
      sense_(sense),
      labels_(std::make_shared<Labels>(std::move(labels))),
      rules_(match([this](const auto& model) { return make_rules(model, sense_, *labels_); })) {}

std::size_t Problem::size() const {
    return match([](const auto& model) { return model.size(); });
}

const Qubo& Problem::qubo() const {
    if (const Qubo* rows = rules_->qubo()) return *rows;
    throw std::logic_error("this kind of problem is not a QUBO");
}

std::vector<Violation> Problem::violations(const Solution& solution) const {
    std::vector<Violation> broken = rules_->violations(solution);
    std::stable_sort(broken.begin(), broken.end(), [](const Violation& a, const Violation& b) {
        return std::pair(a.hard, a.amount) > std::pair(b.hard, b.amount);
    });
    return broken;
}

std::string Problem::fingerprint() const {
    Digest digest;
    digest.add(name_of(kind()));
    digest.add(static_cast<std::uint64_t>(sense_));
    digest.add(std::uint64_t{size()});
    rules_->add_to(digest);
    return digest.hexadecimal();
}

}  // namespace qals
