#include "io/write_problem.hpp"

#include <algorithm>
#include <functional>

#include "io/constrained/models.hpp"
#include "io/formats/entries.hpp"
#include "io/json.hpp"
#include "io/text/number.hpp"

namespace qals {
namespace {

using io::number_text;

/// Stands where a file's name would in the refusal of a sum that rounding would spoil.
constexpr const char* writing = "cannot write the problem";

/// One term for each pair, lower variable first, in order: what other programs expect.
std::vector<Term> merged_terms(std::vector<Term> terms) {
    for (Term& term : terms) {
        if (term.first > term.second) std::swap(term.first, term.second);
    }
    const auto before = [](const Term& a, const Term& b) {
        return std::pair(a.first, a.second) < std::pair(b.first, b.second);
    };
    if (!std::is_sorted(terms.begin(), terms.end(), before))
        std::stable_sort(terms.begin(), terms.end(), before);
    std::vector<double> repeats;
    std::size_t kept = 0;
    for (std::size_t k = 0; k < terms.size(); repeats.clear()) {
        Term term = terms[k];
        for (; k < terms.size() && !before(term, terms[k]); ++k) repeats.push_back(terms[k].weight);
        if (repeats.size() > 1) term.weight = io::rounded_sum(writing, repeats);
        if (term.weight != 0) terms[kept++] = term;
    }
    terms.resize(kept);
    return terms;
}

/// The same energies over 0/1 variables: a spin is 2x - 1, and an edge is cut by x + x' - 2xx'.
Quadratic over_bits(Quadratic model) {
    const bool spin = model.form == Quadratic::Form::spin;
    if (model.form == Quadratic::Form::binary) return model;
    std::vector<double> constants{model.offset};
    for (double& weight : model.linear) constants.push_back(-std::exchange(weight, 2 * weight));
    io::DiagonalSums linear(model.linear);
    for (auto& [i, j, weight] : model.terms) {
        for (const Variable end : {i, j}) linear.add(end, spin ? -2 * weight : weight);
        if (spin) constants.push_back(weight);
        weight *= spin ? 4 : -2;
    }
    linear.finish(writing);
    model.offset = io::rounded_sum(writing, constants);
    model.form = Quadratic::Form::binary;
    return model;
}

/// The labels, if they are ascending integers from `least` that a file can use as its indices.
std::optional<std::vector<std::int64_t>> labels_as_indices(const Problem& problem,
                                                           std::int64_t least) {
    std::vector<std::int64_t> indices;
    for (const Label& label : problem.labels()) {
        const auto* index = std::get_if<std::int64_t>(&label);
        if (index == nullptr || *index < least || *index >= 1'000'000'000) return std::nullopt;
        indices.push_back(*index);
        least = *index + 1;
    }
    return indices;
}

void append_entry(std::string& text, std::int64_t i, std::int64_t j, double weight) {
    text += std::to_string(i) + " " + std::to_string(j) + " " + number_text(weight) + "\n";
}

template <class Items, class Spell, class Part = std::identity>
std::string json_list(const Items& items, Spell spell, Part part = {}) {
    std::string text = "[";
    for (const auto& item : items)
        text.append(text.size() > 1 ? ", " : "").append(spell(std::invoke(part, item)));
    return text + "]";
}

/// With a decimal point, since NumPy infers a type from the list.
std::string json_weight(double weight) {
    const std::string text = number_text(weight);
    return text.find_first_of(".e") == std::string::npos ? text + ".0" : text;
}

std::string table_text(const Table& table) {
    std::string text;
    for (std::size_t i = 0; i < table.size(); ++i) {
        for (std::size_t j = 0; j < table.size(); ++j) {
            text.append(number_text(table(i, j))).append(j + 1 < table.size() ? " " : "\n");
        }
    }
    return text;
}

std::string numbers_text(const Partition& partition) {
    // A first number that happens to count the others would be in doubt.
    const std::vector<std::int64_t>& numbers = partition.numbers;
    const bool like_count = std::cmp_equal(numbers.at(0) + 1, numbers.size());
    std::string text = like_count ? "# qals format numbers\n" : "";
    for (const std::int64_t number : partition.numbers)
        text += Value::exact(number, partition.decimals).to_string() + "\n";
    return text;
}

std::string tsplib_text(const Tsp& tsp) {
    std::string text = "NAME: instance\nTYPE: ";
    text += tsp.distance.is_symmetric() ? "TSP" : "ATSP";
    text += "\nDIMENSION: " + std::to_string(tsp.size()) +
            "\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n";
    if (!tsp.points.empty()) text += "DISPLAY_DATA_TYPE: TWOD_DISPLAY\n";
    text += "EDGE_WEIGHT_SECTION\n" + table_text(tsp.distance);
    if (!tsp.points.empty()) text += "DISPLAY_DATA_SECTION\n";
    for (std::size_t i = 0; i < tsp.points.size(); ++i) {
        text += std::to_string(i + 1) + " " + number_text(tsp.points[i][0]) + " " +
                number_text(tsp.points[i][1]) + "\n";
    }
    return text + "EOF\n";
}

std::string qaplib_text(const Qap& qap, Sense sense) {
    // Three lines of one number would read as a list.
    std::string mark = qap.size() == 1 ? "# qals format qaplib\n" : "";
    if (sense == Sense::max) mark += "# qals sense max\n";
    return mark + std::to_string(qap.size()) + "\n\n" + table_text(qap.flow) + "\n" +
           table_text(qap.distance);
}

std::string quadratic_text(const Problem& problem, const Quadratic& model) {
    const bool fits_gset = model.form == Quadratic::Form::cut && model.offset == 0 &&
                           !model.terms.empty() &&
                           problem.labels() == io::numbered_labels({1, model.size()});
    if (model.form == Quadratic::Form::spin) return dimod_json_text(problem);
    if (!fits_gset) return qbsolv_text(problem);
    std::string text = problem.sense() == Sense::min ? "# qals sense min\n" : "";
    text += std::to_string(model.size()) + " " + std::to_string(model.terms.size()) + "\n";
    for (const auto& [i, j, weight] : model.terms) append_entry(text, i + 1, j + 1, weight);
    return text;
}

}  // namespace

std::string qbsolv_text(const Problem& problem) {
    Quadratic model = over_bits(std::get<Quadratic>(problem.data()));
    model.terms = merged_terms(std::move(model.terms));
    std::string text;
    if (problem.sense() == Sense::max) text += "c qals sense max\n";
    if (model.offset != 0) text += "c qals offset " + number_text(model.offset) + "\n";
    const auto indices = labels_as_indices(problem, 0);
    if (!indices) {
        for (const Label& label : problem.labels())
            text += "c qals label " + io::json_text(label) + "\n";
    }
    const auto index = [&](std::size_t i) {
        return indices ? (*indices)[i] : static_cast<std::int64_t>(i);
    };
    const std::int64_t nodes = model.size() == 0 ? 0 : index(model.size() - 1) + 1;
    text += "p qubo 0 " + std::to_string(nodes) + " " + std::to_string(model.size()) + " " +
            std::to_string(model.terms.size()) + "\n";
    for (std::size_t i = 0; i < model.size(); ++i)
        append_entry(text, index(i), index(i), model.linear[i]);
    for (const Term& term : model.terms)
        append_entry(text, index(term.first), index(term.second), term.weight);
    return text;
}

std::vector<std::string> qbsolv_caveats(const Problem& problem, std::string_view text) {
    std::vector<std::string> caveats;
    if (std::get<Quadratic>(problem.data()).form == Quadratic::Form::spin) {
        caveats.emplace_back("a .qubo has no spins, so 0 stands for -1. A .json would keep them");
    }
    if (text.substr(0, 64).find("c qals offset") != std::string_view::npos) {
        caveats.emplace_back(
            "the offset is in a comment, which other programs leave out of their energies");
    }
    return caveats;
}

std::string dimod_json_text(const Problem& problem) {
    Quadratic model = std::get<Quadratic>(problem.data());
    if (model.form == Quadratic::Form::cut) model = over_bits(std::move(model));
    const std::vector<Term> terms = merged_terms(std::move(model.terms));
    std::string text = R"({"type": "BinaryQuadraticModel", "version": {"bqm_schema": "3.0.0"}, )"
                       R"("use_bytes": false, "index_type": "int32", "bias_type": "float64")";
    const auto field = [&](const std::string& key, const std::string& value) {
        text.append(",\n \"" + key + "\": ").append(value);
    };
    field("num_variables", std::to_string(model.size()));
    field("num_interactions", std::to_string(terms.size()));
    field("variable_labels", json_list(problem.labels(), io::json_text));
    field("variable_type", model.form == Quadratic::Form::spin ? "\"SPIN\"" : "\"BINARY\"");
    field("offset", json_weight(model.offset));
    field("info", problem.sense() == Sense::max ? R"({"qals_sense": "max"})" : "{}");
    field("linear_biases", json_list(model.linear, json_weight));
    const auto index = [](Variable i) { return std::to_string(i); };
    field("quadratic_biases", json_list(terms, json_weight, &Term::weight));
    field("quadratic_head", json_list(terms, index, &Term::first));
    field("quadratic_tail", json_list(terms, index, &Term::second));
    return text + "}\n";
}

std::string instance_text(const Problem& problem) {
    return problem.match([&](const Quadratic& model) { return quadratic_text(problem, model); },
                         [](const Partition& partition) { return numbers_text(partition); },
                         [](const Tsp& tsp) { return tsplib_text(tsp); },
                         [&](const Qap& qap) { return qaplib_text(qap, problem.sense()); },
                         [&](const Constrained& model) {
                             return io::lp_text(model, problem.sense(), problem.labels());
                         });
}

std::optional<std::string> lp_text(const Problem& problem) {
    const auto* model = problem.as<Constrained>();
    if (model == nullptr || !io::fits_lp(*model)) return std::nullopt;
    return io::lp_text(*model, problem.sense(), problem.labels());
}

}  // namespace qals
