#include "io/formats/square.hpp"

#include <algorithm>
#include <cmath>

#include "base/error.hpp"
#include "io/formats/entries.hpp"

namespace qals::io {
namespace {

Table hollow_table(std::size_t n, const RowSource& read_row) {
    Table table(n);
    for (std::size_t i = 0; i < n; ++i) {
        read_row(i, {&table(i, 0), n});
        table(i, i) = 0;
    }
    mirror_triangle(table);
    return table;
}

Quadratic adjacency_model(const std::string& name, const Table& table) {
    if (!table.is_symmetric()) {
        throw InputError(name +
                         ": a graph's matrix must be symmetric or triangular, and this one is "
                         "neither. Correct it, or leave out --problem maxcut.");
    }
    Quadratic model{Quadratic::Form::cut, std::vector<double>(table.size()), {}};
    model.terms.reserve(static_cast<std::size_t>(
        std::ranges::count_if(table.cells(), [](double weight) { return weight != 0; }) / 2));
    for (Variable i = 0; i < table.size(); ++i) {
        for (Variable j = i + 1; j < table.size(); ++j) {
            if (table(i, j) != 0) model.terms.push_back({i, j, table(i, j)});
        }
    }
    return model;
}

/// Whether a double holds the sum: exactly for integers, and otherwise so nearly that the smaller
/// of the two keeps six digits.
bool adds_safely(double left, double right) {
    const bool integers = left == std::trunc(left) && right == std::trunc(right);
    const double allowed = integers ? 0 : 1e-6 * std::min(std::abs(left), std::abs(right));
    return std::abs(left + right) < largest_exact_whole &&
           std::abs(addition_error(left, right)) <= allowed;
}

/// x^T Q x, with no copy of the matrix. Mirror entries become one term where that is exact.
Quadratic quadratic_form(std::size_t n, const RowSource& read_row) {
    Quadratic model{Quadratic::Form::binary, std::vector<double>(n), {}};
    std::vector<Term>& terms = model.terms;
    terms.reserve(n * (n - 1) / 2);
    std::vector<Term> apart;
    std::vector<double> row(n);
    for (Variable i = 0; i < n; ++i) {
        read_row(i, row);
        std::size_t mirror = std::size_t{i} - 1;  // the place of (j, i) in the upper triangle
        for (Variable j = 0; j < i; mirror += n - 2 - j, ++j) {
            if (row[j] == 0) continue;
            double& weight = terms[mirror].weight;
            if (weight == row[j] || adds_safely(weight, row[j])) {
                weight += row[j];
            } else {
                apart.push_back({i, j, row[j]});
            }
        }
        model.linear[i] = row[i];
        for (Variable j = i + 1; j < n; ++j) terms.push_back({i, j, row[j]});
    }
    std::erase_if(terms, [](const Term& term) { return term.weight == 0; });
    terms.insert(terms.end(), apart.begin(), apart.end());
    if (terms.size() < terms.capacity() / 2) terms.shrink_to_fit();
    return model;
}

}  // namespace

void mirror_triangle(Table& table) {
    bool lower = false;
    bool upper = false;
    for (std::size_t i = 0; i < table.size(); ++i) {
        for (std::size_t j = 0; j < i; ++j) {
            lower = lower || table(i, j) != 0;
            upper = upper || table(j, i) != 0;
        }
    }
    if (lower && upper) return;
    for (std::size_t i = 0; i < table.size(); ++i) {
        for (std::size_t j = 0; j < i; ++j) table(i, j) = table(j, i) = table(i, j) + table(j, i);
    }
}

ParsedProblem square_problem(const std::string& name, std::size_t n, std::optional<Kind> kind,
                             const RowSource& read_row) {
    if (kind == Kind::tsp) return {"distance matrix", Tsp{hollow_table(n, read_row), {}}};
    if (kind == Kind::maxcut) {
        return {"adjacency matrix", adjacency_model(name, hollow_table(n, read_row)), Sense::max,
                numbered_labels({0, n}), edges_counted_once};
    }
    return {"dense matrix", quadratic_form(n, read_row), Sense::min, numbered_labels({0, n}),
            "as x^T Q x"};
}

}  // namespace qals::io
