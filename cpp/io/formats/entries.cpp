#include "io/formats/entries.hpp"

#include <array>
#include <bit>
#include <cmath>
#include <utility>

#include "base/error.hpp"
#include "base/exact_sum.hpp"
#include "base/random.hpp"
#include "io/json.hpp"
#include "io/limits.hpp"

namespace qals::io {
namespace {

/// Renumbers the entries over the indices in use, and returns those in ascending order.
std::vector<Label> close_gaps(Entries& entries) {
    Variable highest = 0;
    for (const Term& entry : entries) highest = std::max({highest, entry.first, entry.second});
    std::vector<Variable> used;
    const auto renumber = [&](auto number_of) {
        for (Term& entry : entries)
            entry = {number_of(entry.first), number_of(entry.second), entry.weight};
    };
    if (is_modest({0, highest}, entries.size())) {
        std::vector<Variable> numbers(std::size_t{highest} + 1);
        for (const Term& entry : entries) numbers[entry.first] = numbers[entry.second] = 1;
        for (Variable index = 0; index <= highest; ++index) {
            if (numbers[index] == 0) continue;
            numbers[index] = static_cast<Variable>(used.size());
            used.push_back(index);
        }
        renumber([&](Variable index) { return numbers[index]; });
    } else {
        for (const Term& entry : entries) used.insert(used.end(), {entry.first, entry.second});
        std::ranges::sort(used);
        used.erase(std::unique(used.begin(), used.end()), used.end());
        renumber([&](Variable index) {
            return static_cast<Variable>(std::ranges::lower_bound(used, index) - used.begin());
        });
    }
    return {used.begin(), used.end()};
}

}  // namespace

Entries read_entries(Lines& lines, std::uint64_t count, IndexRange range, bool weight_is_optional) {
    Entries entries;
    entries.reserve(std::min<std::uint64_t>(count, lines.bytes_left() / 4 + 1));
    const std::string promised = counted(count, "entry", "entries");
    std::size_t width = 3;
    while (true) {
        if (width == 3) lines.take_plain_entries(range, count, entries);
        if (entries.size() == count) return entries;
        if (!lines.next()) lines.fail_short(promised);
        if (entries.empty() && weight_is_optional && lines.size() == 2) width = 2;
        if (lines.size() < width && lines.bytes_left() == 0) lines.fail_short(promised);
        lines.require_words(
            width, width == 3 ? "two indices and a weight" : "two indices, as on the first line");
        entries.push_back(
            {lines.index(0, range), lines.index(1, range), width == 3 ? lines.value(2) : 1});
    }
}

std::uint64_t hash_of(const Term& entry, Mirror mirror) {
    const auto [low, high] = std::minmax(entry.first, entry.second);
    const double compared = mirror == Mirror::same_weight ? entry.weight + 0.0 : 0;
    return derive_seed(derive_seed(std::uint64_t{low} << 32 | high, 0),
                       std::bit_cast<std::uint64_t>(compared));
}

bool lists_both_triangles(const Entries& entries, Mirror mirror) {
    const auto upper = std::ranges::count_if(entries, [](Term e) { return e.first < e.second; });
    const auto lower = std::ranges::count_if(entries, [](Term e) { return e.first > e.second; });
    if (upper != lower || upper == 0) return false;
    // A sum of hashes compares the triangles in any order, with no sorting.
    std::uint64_t balance = 0;
    for (const Term& entry : entries) {
        if (entry.first < entry.second) balance += hash_of(entry, mirror);
        if (entry.first > entry.second) balance -= hash_of(entry, mirror);
    }
    return balance == 0;
}

bool has_diagonal(const Entries& entries) {
    return std::ranges::any_of(entries, [](const Term& e) { return e.first == e.second; });
}

void double_off_diagonal(Entries& entries) {
    for (Term& entry : entries) entry.weight *= entry.first == entry.second ? 1 : 2;
}

bool is_modest(IndexRange declared, std::size_t entries) {
    return declared.count <= 100'000 + 8 * entries;
}

ParsedProblem assemble(const std::string& name, Entries entries, Quadratic::Form form,
                       IndexRange declared) {
    const bool cut = form == Quadratic::Form::cut;
    ParsedProblem reading{"", Quadratic{}, cut ? Sense::max : Sense::min};
    reading.counting = cut ? edges_counted_once : counted_once;
    reading.declared = declared;
    Variable first = 0;
    if (declared.count > 0 && !entries.empty() && is_modest(declared, entries.size())) {
        first = static_cast<Variable>(declared.first);
        reading.labels = numbered_labels(declared);
    } else {
        reading.labels = close_gaps(entries);
        if (reading.labels.size() < declared.count) {
            reading.remarks.push_back(
                counted(declared.count - reading.labels.size(), "unused index", "unused indices") +
                " left out");
        }
    }

    auto& model = std::get<Quadratic>(reading.data);
    model.form = form;
    model.linear.resize(reading.labels.size());
    DiagonalSums linear(model.linear);
    std::size_t kept = 0;
    for (const Term& entry : entries) {
        if (entry.first != entry.second) {
            entries[kept++] = {entry.first - first, entry.second - first, entry.weight};
        } else if (!cut) {
            linear.add(entry.first - first, entry.weight);
        }
    }
    linear.finish(name);
    if (cut && kept < entries.size()) {
        reading.remarks.push_back(counted(entries.size() - kept, "loop") + " left out");
    }
    entries.resize(kept);
    model.terms = std::move(entries);
    return reading;
}

double rounded_sum(const std::string& name, std::span<const double> weights) {
    ExactSum sum;
    for (const double weight : weights) {
        check_magnitude(name, std::abs(weight));
        sum.add(weight);
    }
    const double rounded = sum.value().to_double();
    sum.add(-rounded);
    if (std::abs(sum.value().to_double()) < 1) return rounded;
    throw InputError(name + ": the repeats of one term add up to about " + number_text(rounded) +
                     ", which is beyond 2^53 and would be rounded. Write their sum as one weight, "
                     "with an exponent to accept the rounding.");
}

void DiagonalSums::add(Variable variable, double weight) {
    double& sum = (*sums_)[variable];
    // An infinite sum is refused later, with the limit that it breaks.
    const double lost = std::isfinite(sum + weight) ? addition_error(sum, weight) : 0;
    if (lost != 0) lost_[variable].push_back(lost);
    sum += weight;
}

void DiagonalSums::finish(const std::string& name) {
    for (auto& [variable, parts] : lost_) {
        parts.push_back((*sums_)[variable]);
        (*sums_)[variable] = rounded_sum(name, parts);
    }
}

std::vector<Label> numbered_labels(IndexRange range) {
    std::vector<Label> labels;
    labels.reserve(range.count);
    for (std::int64_t label = range.first; labels.size() < range.count; ++label)
        labels.emplace_back(label);
    return labels;
}

Variable LabelIndex::add(const Label& label) {
    const Variable number = numbers_.add(json_text(label));
    if (number == size()) labels_.push_back(label);
    return number;
}

std::optional<Variable> LabelIndex::find(const Label& label) const {
    return numbers_.find(json_text(label));
}

void LabelledEntries::add(const Label& first, const Label& second, double weight) {
    entries_.push_back({index_.add(first), index_.add(second), weight});
}

void LabelledEntries::add(std::span<const Label> factors, double weight) {
    if (factors.empty()) return constants_.push_back(weight);
    if (factors.size() <= 2) return add(factors.front(), factors.back(), weight);
    Indices product;
    for (const Label& factor : factors) product.push_back(index_.add(factor));
    longer_.add(product, weight);
}

ParsedProblem LabelledEntries::assemble_polynomial(bool numbered) const {
    Labels labels = index_.labels();
    if (numbered)
        std::ranges::sort(labels, {}, [](const Label& l) { return std::get<std::int64_t>(l); });
    Indices place(labels.size());
    for (Variable v = 0; v < labels.size(); ++v) place[index_.find(labels[v]).value_or(v)] = v;

    Constrained model;
    model.domains.resize(labels.size());
    for (const double constant : constants_) model.objective.add({}, constant);
    for (const Term& entry : entries_) {
        const std::array pair{place[entry.first], place[entry.second]};
        model.objective.add(std::span(pair.data(), pair[0] == pair[1] ? 1 : 2), entry.weight);
    }
    Indices product;
    for (std::size_t k = 0; k < longer_.size(); ++k) {
        product.clear();
        for (const Variable v : longer_[k].factors) product.push_back(place[v]);
        model.objective.add(product, longer_[k].weight);
    }
    return {"", std::move(model), Sense::min, std::move(labels)};
}

ParsedProblem LabelledEntries::assemble(const std::string& name, Quadratic::Form form) && {
    const std::vector<Label>& labels = index_.labels();
    const bool numbered = std::ranges::all_of(labels, [](const Label& label) {
        const auto* whole = std::get_if<std::int64_t>(&label);
        return whole != nullptr && *whole >= 0 && std::cmp_less(*whole, max_variables);
    });
    if (longer_.size() > 0) return assemble_polynomial(numbered);
    if (numbered) {
        const auto own = [&](Variable i) {
            return static_cast<Variable>(std::get<std::int64_t>(labels[i]));
        };
        for (Term& entry : entries_) entry = {own(entry.first), own(entry.second), entry.weight};
    }
    ParsedProblem reading = io::assemble(name, std::move(entries_), form, {});
    if (!numbered) reading.labels = labels;
    std::get<Quadratic>(reading.data).offset = rounded_sum(name, constants_);
    return reading;
}

LabelIndex index_distinct(const std::string& name, const std::vector<Label>& labels) {
    LabelIndex index;
    for (const Label& label : labels) {
        const std::size_t next = index.size();
        if (index.add(label) != next) {
            throw InputError(name + ": the label " + shown(json_text(label)) +
                             " is used twice. Rename one.");
        }
    }
    return index;
}

}  // namespace qals::io
