#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/error.hpp"
#include "model/constrained.hpp"
#include "model/qubo.hpp"

namespace qals {

/// The solution that some bits stand for.
struct Decoded {
    Solution solution;
    bool repaired = false;  ///< the bits spelled none, so classical work went into this one
};

/// A problem seen as a 0/1 QUBO to minimise, from `Rules::encoding`. Weights may be computed when
/// they are asked for.
class Encoding {
public:
    virtual ~Encoding() = default;

    [[nodiscard]] virtual std::size_t size() const = 0;
    [[nodiscard]] virtual double offset() const = 0;
    [[nodiscard]] virtual double linear(Variable i) const = 0;
    /// The whole weight of two different variables: Q_ij + Q_ji.
    [[nodiscard]] virtual double coupling(Variable i, Variable j) const = 0;
    /// Every non-zero coupling, once. Throws InputError if there are too many to hold.
    [[nodiscard]] virtual std::vector<Term> terms() const = 0;
    /// There are at least so many terms. It is quick, so that the hopeless are never built.
    [[nodiscard]] virtual std::size_t fewest_terms() const { return 0; }
    /// The offset included. Exact for integer input.
    [[nodiscard]] virtual Value energy(const Bits& bits) const = 0;

    /// The weight of the constraints, if and only if the kind is penalised.
    [[nodiscard]] virtual std::optional<double> penalty() const { return std::nullopt; }
    [[nodiscard]] virtual Bits bits_of(const Solution& solution) const { return solution.bits; }
    /// A repair that needs chance draws it from `seed`.
    [[nodiscard]] virtual Decoded decode(const Bits& bits, std::uint64_t /*seed*/) const {
        return {{bits, {}}};
    }
    /// One line on what the bits and the energy mean, for whoever takes the QUBO elsewhere.
    [[nodiscard]] virtual std::string legend() const = 0;
    /// One line on where the QUBO is only near to the problem. Usually empty.
    [[nodiscard]] virtual std::string caveat() const { return ""; }
    /// A name for each bit, or none if they go by number.
    [[nodiscard]] virtual Labels labels() const { return {}; }

    /// The same QUBO in explicit terms, in binary form.
    [[nodiscard]] Quadratic written_out() const {
        Quadratic qubo{.linear = std::vector<double>(size()), .terms = terms(), .offset = offset()};
        for (Variable i = 0; i < size(); ++i) qubo.linear[i] = linear(i);
        return qubo;
    }

protected:
    /// Throws InputError if `count` terms are too many to hold.
    static void require_room_for_terms(std::size_t count) {
        constexpr std::size_t most = 50'000'000;  // 800 MB
        if (count <= most) return;
        throw InputError("as a QUBO this problem has up to " + std::to_string(count) +
                         " couplings, and the limit is " + std::to_string(most) +
                         ". Solve it as it is, with --method guided.");
    }

    /// Appends the couplings of `i` with the variables from `begin` to just before `end`.
    void add_terms(Variable i, Variable begin, std::size_t end, std::vector<Term>& terms) const {
        for (Variable j = begin; j < end; ++j) {
            if (const double weight = coupling(i, j); weight != 0) terms.push_back({i, j, weight});
        }
    }
};

/// For an encoding whose weights are stored.
class StoredEncoding : public Encoding {
public:
    [[nodiscard]] double offset() const final { return qubo().offset(); }
    [[nodiscard]] double linear(Variable i) const final { return qubo().linear(i); }
    [[nodiscard]] double coupling(Variable i, Variable j) const final {
        return qubo().coupling(i, j);
    }

    [[nodiscard]] std::vector<Term> terms() const final {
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

protected:
    [[nodiscard]] virtual const Qubo& qubo() const = 0;
};

/// A model as a QUBO: the solution's bits, then product bits, then slack bits. `model` and `labels`
/// must outlive it.
std::unique_ptr<Encoding> make_penalty_encoding(const Constrained& model, Sense sense,
                                                const Labels& labels,
                                                std::optional<double> penalty);

}  // namespace qals
