#include "model/encoding.hpp"

#include "base/error.hpp"

namespace qals {

Quadratic Encoding::written_out() const {
    Quadratic qubo{.linear = std::vector<double>(size()), .terms = terms(), .offset = offset()};
    for (Variable i = 0; i < size(); ++i) qubo.linear[i] = linear(i);
    return qubo;
}

void Encoding::require_room_for_terms(std::size_t count) {
    constexpr std::size_t most = 50'000'000;  // 800 MB
    if (count <= most) return;
    throw InputError("as a QUBO this problem has up to " + std::to_string(count) +
                     " couplings, and the limit is " + std::to_string(most) +
                     ". Solve it as it is, with --method guided.");
}

std::vector<Term> StoredEncoding::terms() const {
    std::vector<Term> terms;
    for (Variable i = 0; i < size(); ++i) {
        const Qubo::Row row = qubo().row(i);
        for (std::size_t k = 0; k < row.size(); ++k) {
            const Term term{i, row.neighbours[k], row.weights[k]};
            if (i < term.second && term.weight != 0) terms.push_back(term);
        }
    }
    return terms;
}

}  // namespace qals
