#include "io/formats/entries.hpp"

#include <array>
#include <bit>
#include <cmath>
#include <numeric>
#include <utility>

#include "base/error.hpp"
#include "base/random.hpp"
#include "io/json.hpp"
#include "io/limits.hpp"
#include "io/text/number.hpp"
#include "io/text/strings.hpp"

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
        std::sort(used.begin(), used.end());
        used.erase(std::unique(used.begin(), used.end()), used.end());
        renumber([&](Variable index) {
            return static_cast<Variable>(std::lower_bound(used.begin(), used.end(), index) -
                                         used.begin());
        });
    }
    std::vector<Label> labels;
    labels.reserve(used.size());
    for (const Variable index : used) labels.emplace_back(std::int64_t{index});
    return labels;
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

bool lists_both_triangles(const Entries& entries, Mirror mirror) {
    const auto upper = std::count_if(entries.begin(), entries.end(),
                                     [](const Term& e) { return e.first < e.second; });
    const auto lower = std::count_if(entries.begin(), entries.end(),
                                     [](const Term& e) { return e.first > e.second; });
    if (upper != lower || upper == 0) return false;
    // A sum of hashes compares the triangles in any order, with no sorting.
    std::uint64_t balance = 0;
    for (const auto& [i, j, weight] : entries) {
        const std::uint64_t pair = std::uint64_t{std::min(i, j)} << 32 | std::max(i, j);
        const double compared = mirror == Mirror::same_weight ? weight + 0.0 : 0;
        const std::uint64_t hash =
            derive_seed(derive_seed(pair, 0), std::bit_cast<std::uint64_t>(compared));
        if (i != j) balance += i < j ? hash : 0 - hash;
    }
    return balance == 0;
}

bool has_diagonal(const Entries& entries) {
    return std::any_of(entries.begin(), entries.end(),
                       [](const Term& e) { return e.first == e.second; });
}

void double_off_diagonal(Entries& entries) {
    for (Term& entry : entries) entry.weight *= entry.first == entry.second ? 1 : 2;
}

bool is_modest(IndexRange declared, std::size_t entries) {
    return declared.count <= 100'000 + 8 * entries;
}

Reading assemble(const std::string& name, Entries entries, Quadratic::Form form,
                 IndexRange declared) {
    const bool cut = form == Quadratic::Form::cut;
    Reading reading{"", Quadratic{}, cut ? Sense::max : Sense::min};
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
    std::size_t kept = 0;
    for (const Term& entry : entries) {
        if (entry.first != entry.second) {
            entries[kept++] = {entry.first - first, entry.second - first, entry.weight};
        } else if (!cut) {
            add_weight(name, model.linear[entry.first - first], entry.weight);
        }
    }
    if (cut && kept < entries.size()) {
        reading.remarks.push_back(counted(entries.size() - kept, "loop") + " left out");
    }
    entries.resize(kept);
    model.terms = std::move(entries);
    return reading;
}

bool adds_safely(double left, double right) {
    const double sum = left + right;
    const double taken = sum - left;
    const double lost = (left - (sum - taken)) + (right - taken);
    // An infinite sum is refused later, with the limit that it breaks.
    if (lost == 0 || !std::isfinite(sum)) return true;
    const bool integers = left == std::trunc(left) && right == std::trunc(right);
    return !integers && std::abs(lost) <= 1e-6 * std::min(std::abs(left), std::abs(right));
}

void add_weight(const std::string& name, double& sum, double weight) {
    if (!adds_safely(sum, weight)) {
        throw InputError(
            name + ": the weights " + number_text(sum) + " and " + number_text(weight) +
            " of one term would be rounded when added, as their digits span beyond 2^53. Write "
            "their sum as one weight, with an exponent to accept the rounding.");
    }
    sum += weight;
}

void add_product(const std::string& name, Quadratic& model, Term term) {
    if (term.first != term.second) {
        model.terms.push_back(term);
    } else if (model.form == Quadratic::Form::binary) {
        add_weight(name, model.linear[term.first], term.weight);
    } else if (model.form == Quadratic::Form::spin) {
        add_weight(name, model.offset, term.weight);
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

void LabelledEntries::add(const std::string& name, std::span<const Label> factors, double weight) {
    if (factors.empty()) return add_weight(name, offset_, weight);
    if (factors.size() <= 2) return add(factors.front(), factors.back(), weight);
    Indices product;
    for (const Label& factor : factors) product.push_back(index_.add(factor));
    longer_.add(product, weight);
}

Reading LabelledEntries::assemble_polynomial(Quadratic::Form form, bool numbered) const {
    Labels labels = index_.labels();
    if (numbered)
        std::ranges::sort(labels, {}, [](const Label& l) { return std::get<std::int64_t>(l); });
    Indices place(labels.size());
    for (Variable v = 0; v < labels.size(); ++v) place[index_.find(labels[v]).value_or(v)] = v;

    Constrained model;
    model.domains.assign(labels.size(),
                         form == Quadratic::Form::spin ? Domain{-1, 1, true} : Domain{});
    if (offset_ != 0) model.objective.add({}, offset_);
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

Reading LabelledEntries::assemble(const std::string& name, Quadratic::Form form) && {
    const std::vector<Label>& labels = index_.labels();
    const bool numbered = std::ranges::all_of(labels, [](const Label& label) {
        const auto* whole = std::get_if<std::int64_t>(&label);
        return whole != nullptr && *whole >= 0 && std::cmp_less(*whole, max_variables);
    });
    if (longer_.size() > 0) return assemble_polynomial(form, numbered);
    if (numbered) {
        const auto own = [&](Variable i) {
            return static_cast<Variable>(std::get<std::int64_t>(labels[i]));
        };
        for (Term& entry : entries_) entry = {own(entry.first), own(entry.second), entry.weight};
    }
    Reading reading = io::assemble(name, std::move(entries_), form, {});
    if (!numbered) reading.labels = labels;
    std::get<Quadratic>(reading.data).offset = offset_;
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
