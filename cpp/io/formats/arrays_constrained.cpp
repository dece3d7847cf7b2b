// Kind 6 of the arrays format, which docs/arrays.md defines.
#include "io/formats/arrays_constrained.hpp"

#include <cmath>

#include "io/limits.hpp"

namespace qals::io {
namespace {

std::vector<Domain> next_domains(ByteReader& file, std::size_t count) {
    const auto lower = next_array<double>(file, count);
    const auto upper = next_array<double>(file, count);
    const auto spin = next_array<std::uint8_t>(file, count);
    std::vector<Domain> domains(count);
    for (std::size_t i = 0; i < count; ++i) {
        const bool whole = std::floor(lower[i]) == lower[i] && std::floor(upper[i]) == upper[i];
        if (!whole || lower[i] > upper[i] || lower[i] == unbounded || upper[i] == -unbounded)
            file.fail("variable " + std::to_string(i) + " needs whole bounds, the lower first.");
        if (spin[i] > 1 || (spin[i] == 1 && (lower[i] != -1 || upper[i] != 1)))
            file.fail("variable " + std::to_string(i) + " is a spin, so its bounds are -1 and 1.");
        domains[i] = {lower[i], upper[i], spin[i] == 1};
    }
    return domains;
}

std::vector<Constraint> next_rows(ByteReader& file, std::size_t count) {
    const auto lower = next_array<double>(file, count);
    const auto upper = next_array<double>(file, count);
    const auto weight = next_array<double>(file, count);
    const auto squared = next_array<std::uint8_t>(file, count);
    std::vector<Constraint> rows(count);
    for (std::size_t r = 0; r < count; ++r) {
        if (!(lower[r] <= upper[r]) || lower[r] == unbounded || upper[r] == -unbounded)
            file.fail("no value lies within the bounds of row " + std::to_string(r) + ".");
        if (!(weight[r] > 0) || squared[r] > 1) {
            file.fail("row " + std::to_string(r) +
                      " needs a positive weight, and a penalty of 0 or 1.");
        }
        rows[r] = {.name = "c" + std::to_string(r + 1),
                   .lower = lower[r],
                   .upper = upper[r],
                   .weight = weight[r],
                   .squared = squared[r] == 1};
    }
    return rows;
}

/// Hands out the file's monomials in turn.
class StoredMonomials {
public:
    StoredMonomials(ByteReader& file, std::size_t count, std::size_t variables)
        : file_(file),
          degrees_(file.take(count, sizeof(std::uint32_t))),
          weights_(file.take(count, sizeof(double))),
          variables_(variables) {}

    void move_to(Polynomial& polynomial, std::size_t count) {
        for (const std::size_t end = next_ + count; next_ < end; ++next_) {
            const auto degree = ByteReader::item<std::uint32_t>(degrees_, next_);
            const std::string_view stored = file_.take(degree, sizeof(Variable));
            factors_.resize(degree);
            for (std::size_t k = 0; k < degree; ++k) {
                factors_[k] = ByteReader::item<Variable>(stored, k);
                if (factors_[k] < variables_) continue;
                file_.fail("term " + std::to_string(next_) + " names a variable beyond the " +
                           std::to_string(variables_) + " declared.");
            }
            const auto weight = ByteReader::item<double>(weights_, next_);
            if (weight != 0) polynomial.add(factors_, weight);
        }
    }

private:
    ByteReader& file_;
    std::string_view degrees_;
    std::string_view weights_;
    std::size_t variables_;
    std::size_t next_ = 0;
    std::vector<Variable> factors_;
};

}  // namespace

Constrained read_constrained_arrays(ByteReader& file, std::size_t variables, std::size_t rows) {
    Constrained model;
    model.must_suit_dimod = true;
    model.domains = next_domains(file, variables);
    model.rows = next_rows(file, rows);
    const auto sizes = next_array<std::uint64_t>(file, rows + 1);
    std::uint64_t count = 0;
    for (const std::uint64_t size : sizes) {
        if (size > max_entries - count) file.fail("the number of terms is over the limit.");
        count += size;
    }
    StoredMonomials monomials(file, count, variables);
    monomials.move_to(model.objective, sizes[0]);
    for (std::size_t r = 0; r < rows; ++r) {
        model.rows[r].begin = model.sides.size();
        monomials.move_to(model.sides, sizes[r + 1]);
        model.rows[r].end = model.sides.size();
    }
    return model;
}

}  // namespace qals::io
