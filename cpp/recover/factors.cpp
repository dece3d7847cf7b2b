// Finds a thin V such that the couplings are V V^T. A sample of triangles first rules out most
// QUBOs. The diagonal of V V^T is hidden in the linear terms, so cross approximation completes it
// from the couplings alone, and its pivots show the rank. Cholesky's method then gives V.

#include "recover/factors.hpp"

#include <algorithm>
#include <cmath>

#include "base/table.hpp"

namespace qals::recover {
namespace {

using Vector = std::vector<double>;

/// Below this, the whole problem is no larger than a core.
constexpr std::size_t fewest_variables = 160;
constexpr std::size_t highest_rank = 128;

/// The product of the couplings round a triangle has a mean of 1 / sqrt(rank), in units of their
/// size, if they are V V^T, and of 0 if they are independent. A small sample shows which.
bool has_stiff_modes(const Qubo& qubo) {
    constexpr Variable sample = 48;
    constexpr double least_skew = 0.05;  // seven times what chance gives
    const auto stride = static_cast<Variable>(qubo.size() / sample);
    Table block(sample);
    double squares = 0;
    double triangles = 0;
    for (Variable i = 0; i < sample; ++i) {
        for (Variable j = 0; j < i; ++j) {
            block(i, j) = qubo.coupling(i * stride, j * stride);
            squares += 2 * block(i, j) * block(i, j);
            for (Variable k = 0; k < j; ++k)
                triangles += 6 * block(i, j) * block(j, k) * block(i, k);
        }
    }
    return triangles > least_skew * squares * std::sqrt(squares);
}

/// What the products of `columns` and `rows` leave of the couplings' row `i`. With the two swapped,
/// it is the column.
Vector rest_of(const Qubo& qubo, Variable i, const std::vector<Vector>& columns,
               const std::vector<Vector>& rows) {
    Vector left(qubo.size());
    const Qubo::Row row = qubo.row(i);
    for (std::size_t k = 0; k < row.size(); ++k) left[row.neighbours[k]] = row.weights[k];
    for (std::size_t t = 0; t < rows.size(); ++t) {
        const double factor = columns[t][i];
        for (std::size_t j = 0; j < left.size(); ++j) left[j] -= factor * rows[t][j];
    }
    return left;
}

/// Among the variables whose number leaves `residue` when divided by four.
Variable largest_in(const Vector& entries, Variable residue) {
    Variable best = residue;
    for (Variable i = residue; i < entries.size(); i += 4)
        best = std::abs(entries[i]) > std::abs(entries[best]) ? i : best;
    return best;
}

/// A QUBO hides the diagonal of V V^T in its linear terms. Adaptive cross approximation (Bebendorf)
/// needs none of it if its rows and columns come from two different quarters of the variables, and
/// then gives the diagonal of the other two. Returns the rank, or 0 if that is not low.
std::size_t complete_diagonal(const Qubo& qubo, Variable quarter, Vector& diagonal,
                              bool& are_even) {
    constexpr double rounding = 1e-10;  // of the first pivot
    constexpr double cliff = 8;  // such a fall of the pivots parts the factors from the noise
    std::vector<Vector> columns;
    std::vector<Vector> rows;
    Vector pivots;
    std::size_t rank = 0;
    while (pivots.size() < std::min(highest_rank, qubo.size() / 8)) {
        // A row that is used up says nothing, so each search for a pivot starts from a fresh one.
        const auto fresh = static_cast<Variable>(quarter + 4 * pivots.size());
        const Variable j = largest_in(rest_of(qubo, fresh, columns, rows), quarter + 1);
        Vector column = rest_of(qubo, j, rows, columns);
        Vector row = rest_of(qubo, largest_in(column, quarter), columns, rows);
        const double pivot = row[j];
        if (!pivots.empty() && cliff * std::abs(pivot) < pivots.back()) {
            are_even = are_even && rank == 0;
            rank = pivots.size();
        }
        pivots.push_back(std::abs(pivot));
        if (!(pivots.back() > rounding * pivots.front())) break;
        for (double& entry : column) entry /= pivot;
        columns.push_back(std::move(column));
        rows.push_back(std::move(row));
    }
    for (Variable k = 0; k < qubo.size(); ++k) {
        if (k % 4 / 2 == quarter / 2) continue;
        for (std::size_t t = 0; t < rank; ++t) diagonal[k] += columns[t][k] * rows[t][k];
    }
    return rank;
}

/// V, row by row, by Cholesky's method with pivoting. Empty if the matrix is not semidefinite.
Vector factors_of(const Qubo& qubo, Vector diagonal, std::size_t rank) {
    std::vector<Vector> columns;
    Vector factors(qubo.size() * rank);
    for (std::size_t t = 0; t < rank; ++t) {
        const auto i = static_cast<Variable>(std::ranges::max_element(diagonal) - diagonal.begin());
        if (!(diagonal[i] > 0)) return {};
        Vector column = rest_of(qubo, i, columns, columns);
        column[i] = diagonal[i];
        const double root = std::sqrt(diagonal[i]);
        for (std::size_t k = 0; k < column.size(); ++k) {
            factors[k * rank + t] = column[k] /= root;
            diagonal[k] -= column[k] * column[k];
        }
        columns.push_back(std::move(column));
    }
    return factors;
}

}  // namespace

Factors find_factors(const Qubo& qubo) {
    if (qubo.size() < fewest_variables || !has_stiff_modes(qubo)) return {};
    Factors found;
    Vector diagonal(qubo.size());
    found.rank = complete_diagonal(qubo, 0, diagonal, found.are_even);
    if (found.rank != 0)
        found.rank = std::min(found.rank, complete_diagonal(qubo, 2, diagonal, found.are_even));
    found.values = factors_of(qubo, diagonal, found.rank);
    return found.values.empty() ? Factors() : found;
}

}  // namespace qals::recover
