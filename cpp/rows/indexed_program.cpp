#include "rows/indexed_program.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "base/exact_sum.hpp"
#include "base/numbers.hpp"

namespace qals::constrained {

Lists<Entry> columns_of(const Program& program) {
    return {program.costs.size(), [&](const auto& add) {
                for (Variable r = 0; r < program.rows.size(); ++r) {
                    for (const Entry& entry : program.rows[r].entries)
                        add(entry.index, {r, entry.weight});
                }
            }};
}

IndexedProgram::IndexedProgram(const Program& core)
    : program(core),
      hard_rows(std::ranges::count_if(core.rows, &Row::is_hard)),
      has_reals(std::ranges::any_of(core.domains, &Domain::real)),
      columns(columns_of(core)),
      couplings(Quadratic{.linear = std::vector<double>(core.size()), .terms = core.couplings}) {
    for (const Row& row : core.rows) {
        RowScale& scale = scales.emplace_back();
        for (const auto& [column, weight] : row.entries) {
            const auto [least, most] = core.interval(column);
            scale.mean += std::abs(weight) / static_cast<double>(row.entries.size());
            const double range = row.has_reals ? std::max(most - least, 1.0) : most - least;
            scale.largest = std::max(scale.largest, std::abs(weight) * range);
        }
    }
    constexpr std::size_t cells_per_coupling = 64;
    if (!couplings.has_full_rows() &&
        size() * size() <= cells_per_coupling * couplings.couplings()) {
        table_.resize(size() * size());
        for (const auto& [i, j, weight] : core.couplings) {
            table_[j * size() + i] = table_[i * size() + j] += weight;
        }
    }
    lay_out_products();
    choose_groups();
    find_sliders();
    measure_objective();
}

void IndexedProgram::lay_out_products() {
    // Calls `visit(i, p)` once for each variable i of each product p that is wanted.
    const auto each_factor = [this](const auto& is_wanted, const auto& visit) {
        for (auto p = static_cast<Variable>(size()); p < program.costs.size(); ++p) {
            if (!is_wanted(p)) continue;
            Variable last = none;
            for (const Variable i : program.factors(p)) {
                if (std::exchange(last, i) != i) visit(i, p);
            }
        }
    };
    const auto is_any = [](Variable) { return true; };
    const auto is_kept = [this](Variable p) {
        const Indices& factors = program.factors(p);
        return !columns[p].empty() || std::ranges::adjacent_find(factors) != factors.end();
    };
    const auto spin = [this](Variable i) { return program.domains[i].spin ? 1U : 0U; };
    products_of = {size(), [&](const auto& add) { each_factor(is_any, add); }};
    kept_products_of = {size(), [&](const auto& add) { each_factor(is_kept, add); }};
    weights_of = {size(), [&](const auto& add) {
                      each_factor(std::not_fn(is_kept), [&](Variable i, Variable p) {
                          add(i, program.costs[p] * (1 + spin(i)));
                      });
                  }};
    cofactors_of = {size(), [&](const auto& add) {
                        each_factor(std::not_fn(is_kept), [&](Variable i, Variable p) {
                            add(i, static_cast<Variable>(program.factors(p).size() - 1));
                            for (const Variable j : program.factors(p)) {
                                if (j != i) add(i, 2 * j + spin(j));
                            }
                        });
                    }};
}

void IndexedProgram::choose_groups() {
    group_of.assign(size(), none);
    place_of.assign(size(), none);
    const auto is_free_bit = [this](const Entry& entry) {
        return entry.weight == 1 && program.is_bit(entry.index) && group_of[entry.index] == none;
    };
    for (const bool exactly_one : {true, false}) {
        for (Variable r = 0; r < hard_rows; ++r) {
            const std::vector<Entry>& entries = row(r).entries;
            const bool fits = exactly_one ? row(r).lower == 1 : entries.size() > 2;
            if (row(r).upper != 1 || !fits || !std::ranges::all_of(entries, is_free_bit)) continue;
            groups.push_back(r);
            for (const Entry& entry : entries) group_of[entry.index] = r;
        }
    }
    for (Variable i = 0; i < size(); ++i) {
        std::size_t longest = 1;
        for (const Entry& entry : columns[i]) {
            const std::size_t length = row(entry.index).entries.size();
            if (group_of[i] == none || entry.index == group_of[i] || length <= longest) continue;
            longest = length;
            place_of[i] = entry.index;
        }
    }
}

void IndexedProgram::find_sliders() {
    // Random steps find the best of fewer values soon enough.
    constexpr double many_values = 64;
    for (Variable i = 0; i < size(); ++i) {
        const Domain& domain = program.domains[i];
        slides.push_back(domain.real || domain.upper - domain.lower >= many_values);
        if (slides.back() != 0) sliders.push_back(i);
    }
    sliders_in = {program.rows.size(), [&](const auto& add) {
                      Indices last(program.rows.size(), none);
                      for (const Variable i : sliders) {
                          const auto enter = [&](Variable column) {
                              for (const Entry& entry : columns[column]) {
                                  if (std::exchange(last[entry.index], i) != i) add(entry.index, i);
                              }
                          };
                          enter(i);
                          std::ranges::for_each(products_of[i], enter);
                      }
                  }};
    variable_bounds = {size(), [&](const auto& add) {
                           for (const Variable i : sliders) {
                               for (const Entry& entry : columns[i]) {
                                   const Variable r = entry.index;
                                   const bool is_linear =
                                       !program.is_product(row(r).entries.back().index);
                                   if (r < hard_rows && sliders_in[r].size() == 1 && is_linear)
                                       add(i, entry);
                               }
                           }
                       }};
    has_curves = std::ranges::any_of(program.products, [&](const Indices& factors) {
        return std::ranges::count_if(factors, [&](Variable i) { return slides[i] != 0; }) > 1;
    });
}

void IndexedProgram::measure_objective() {
    bool whole = !has_reals;
    double total = 0;
    std::vector<double> spreads(size());  // squared
    const auto count = [&](Variable i, double weight) {
        whole = whole && is_whole(weight);
        const Domain& domain = program.domains[i];
        if (domain.real) weight *= std::min(domain.upper - domain.lower, 1.0);
        total += std::abs(weight);
        spreads[i] += weight * weight;
    };
    for (Variable i = 0; i < size(); ++i) {
        count(i, program.costs[i]);
        count(i, program.squares[i]);
        for (const Variable p : products_of[i]) count(i, program.costs[p]);
        for (const double weight : couplings.row(i).weights) count(i, weight);
    }
    for (std::size_t r = hard_rows; r < program.rows.size(); ++r) {
        for (const auto& [column, weight] : row(r).entries) {
            const Variable i = program.variables_in(column)[0];
            count(i, row(r).weight * (row(r).squared ? weight * weight : weight));
        }
        for (const double bound : {row(r).lower, row(r).upper}) {
            whole = whole && std::floor(bound) == bound && row(r).is_whole();
        }
    }
    std::erase(spreads, 0.0);
    if (!spreads.empty()) {
        const double middle = median(spreads);
        typical_cost = std::isinf(middle) ? total / static_cast<double>(size()) : std::sqrt(middle);
    }
    // Near a smooth minimum, a real is only as exact as the square root of the objective is.
    finest_gain = whole ? 0.5 : (has_reals ? 1e-12 : 1e-9) * typical_cost;
}

}  // namespace qals::constrained
