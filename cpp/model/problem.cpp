#include "model/problem.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace qals {
namespace {

Digest digest_of_shape(const Problem& problem) {
    Digest digest;
    digest.add(name_of(problem.kind()));
    digest.add(static_cast<std::uint64_t>(problem.sense()));
    digest.add(std::uint64_t{problem.size()});
    return digest;
}

}  // namespace

Problem::Problem(Data data, Sense sense, Labels labels)
    : data_(std::make_shared<Data>(std::move(data))),
      sense_(sense),
      labels_(std::make_shared<Labels>(std::move(labels))),
      rules_(match([this](const auto& model) { return make_rules(model, sense_, *labels_); })) {}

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
    // A large table takes seconds, and a resumed run asks twice.
    std::call_once(fingerprint_->digested, [this] {
        fingerprint_->digest = digest_of_shape(*this);
        rules_->add_to(fingerprint_->digest);
    });
    return fingerprint_->digest.hexadecimal();
}

bool has_fingerprint(const Problem& problem, std::string_view stored) {
    if (stored == problem.fingerprint()) return true;
    // Up to 0.2.0 a tour was always a round trip, and known by every distance. That takes seconds.
    const Tsp* tsp = problem.as<Tsp>();
    if (tsp == nullptr || tsp->distance.has_table() || tsp->ends.open ||
        tsp->size() > Distances::most_in_table) {
        return false;
    }
    Digest digest = digest_of_shape(problem);
    add_cells(*tsp, digest);
    return stored == digest.hexadecimal();
}

}  // namespace qals
