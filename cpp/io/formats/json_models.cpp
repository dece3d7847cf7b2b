// dimod's serialisable form, and bqpjson.
#include <cmath>

#include "io/formats/entries.hpp"
#include "io/json.hpp"
#include "io/text/strings.hpp"

namespace qals::io {
namespace {

/// A model with the variables that `labels` lists and no weights yet.
Reading start_json_model(const std::string& format, const Json& labels, const Json& vartype) {
    Quadratic model;
    if (is_one_of(trimmed(vartype.text()), {"spin"})) {
        model.form = Quadratic::Form::spin;
    } else if (!is_one_of(trimmed(vartype.text()), {"binary", "boolean"})) {
        vartype.fail("is " + shown(vartype.text()) + ", but qals solves binary and spin models.");
    }
    model.linear.resize(labels.size());
    Reading reading{format, std::move(model)};
    for (std::size_t i = 0; i < labels.size(); ++i) reading.labels.push_back(labels[i].label());
    reading.counting = counted_once;
    return reading;
}

struct TermKeys {
    std::string weight;
    std::string variable;  ///< pairs add _head and _tail
};

/// Adds lists of terms that are objects, which name their variables by label.
void add_labelled_terms(const std::string& name, const Json& json, const TermKeys& keys,
                        Reading& reading) {
    auto& model = std::get<Quadratic>(reading.data);
    const LabelIndex index = index_distinct(name, reading.labels);
    const auto variable = [&](const Json& label) {
        const auto found = index.find(label.label());
        if (!found)
            label.fail("is " + shown(json_text(label.label())) +
                       ", which is not among the variables. Add it there.");
        return *found;
    };
    const Json linear = json["linear_terms"];
    for (std::size_t k = 0; k < linear.size(); ++k) {
        add_weight(name, model.linear[variable(linear[k][keys.variable])],
                   linear[k][keys.weight].number());
    }
    const Json pairs = json["quadratic_terms"];
    for (std::size_t k = 0; k < pairs.size(); ++k) {
        add_product(name, model,
                    {variable(pairs[k][keys.variable + "_head"]),
                     variable(pairs[k][keys.variable + "_tail"]), pairs[k][keys.weight].number()});
    }
}

void require_json_length(const Json& list, std::size_t length, const std::string& things) {
    if (list.size() == length) return;
    list.fail("has " + counted(list.size(), "item") + ", but the model has " +
              std::to_string(length) + " " + things + ". Save it again.");
}

void add_indexed_terms(const std::string& name, const Json& json, Reading& reading) {
    auto& model = std::get<Quadratic>(reading.data);
    index_distinct(name, reading.labels);
    const Json linear = json["linear_biases"];
    require_json_length(linear, model.size(), "variables");
    for (std::size_t i = 0; i < model.size(); ++i) model.linear[i] = linear[i].number();

    const Json heads = json["quadratic_head"];
    const Json tails = json["quadratic_tail"];
    const Json weights = json["quadratic_biases"];
    require_json_length(heads, weights.size(), "interactions");
    require_json_length(tails, weights.size(), "interactions");
    model.terms.reserve(weights.size());
    for (std::size_t k = 0; k < weights.size(); ++k) {
        add_product(name, model,
                    {static_cast<Variable>(heads[k].below(model.size())),
                     static_cast<Variable>(tails[k].below(model.size())), weights[k].number()});
    }
}

void refuse_other_json(const Json& json) {
    if (json.has("solution") && json.has("objective")) {
        json.fail(
            "is a result, not a problem. Pass it with --initial, or to qals evaluate with "
            "--solution.");
    }
    if (json.has("couplers") || (json.has("properties") && json["properties"].has("couplers")))
        json.fail("is a chip's working graph, not a problem. Pass it with --topology.");
    if (json.has("nodes") && (json.has("links") || json.has("edges")))
        json.fail("is a graph of nodes and links. Save it as GraphML, GML or lines 'u v weight'.");
    if (json.has("h") && json.has("J"))
        json.fail("has h and J, but J is no dict of pairs. Give it keys such as \"0,1\".");
    if (json.has("type") && json["type"].text() != "BinaryQuadraticModel") {
        json["type"].fail("is " + shown(json["type"].text()) +
                          ", but qals reads a BinaryQuadraticModel.");
    }
    if (!json.has("variable_labels")) {
        json.fail(
            "is neither dimod's (no 'variable_labels') nor bqpjson (no 'variable_ids'). "
            "Save json.dumps(bqm.to_serializable()), or a matrix alone as a list of rows.");
    }
    if (json.has("use_bytes") && json["use_bytes"].is_true()) {
        json.fail("was saved with use_bytes. Save it with to_serializable(use_bytes=False).");
    }
}

void apply_bqpjson_scale(const Json& scale, Quadratic& model) {
    const double factor = scale.number();
    const auto multiply = [&](double& weight) {
        const double product = weight * factor;
        const bool integers = weight == std::trunc(weight) && factor == std::trunc(factor);
        if (integers && std::fma(weight, factor, -product) != 0) {
            scale.fail("takes a whole weight beyond 2^53, where it would be rounded. Lower it.");
        }
        weight = product;
    };
    multiply(model.offset);
    for (double& weight : model.linear) multiply(weight);
    for (Term& term : model.terms) multiply(term.weight);
}

}  // namespace

Reading read_dimod_json(const Text& text, const ReadSettings& /*settings*/) {
    const Json json = Json::parse(text.name(), text.body());
    refuse_other_json(json);
    Reading reading =
        start_json_model("dimod JSON", json["variable_labels"], json["variable_type"]);
    if (json.has("offset")) std::get<Quadratic>(reading.data).offset = json["offset"].number();
    if (json.has("linear_terms")) {  // schema 1
        add_labelled_terms(text.name(), json, {"bias", "label"}, reading);
    } else {
        add_indexed_terms(text.name(), json, reading);
    }
    if (json.has("info") && json["info"].has("qals_sense") &&
        json["info"]["qals_sense"].text() == "max") {
        reading.sense = Sense::max;
    }
    return reading;
}

Reading read_bqpjson(const Text& text, const ReadSettings& /*settings*/) {
    const Json json = Json::parse(text.name(), text.body());
    Reading reading = start_json_model("bqpjson", json["variable_ids"], json["variable_domain"]);
    auto& model = std::get<Quadratic>(reading.data);
    if (json.has("offset")) model.offset = json["offset"].number();
    add_labelled_terms(text.name(), json, {"coeff", "id"}, reading);
    if (json.has("scale")) apply_bqpjson_scale(json["scale"], model);
    return reading;
}

}  // namespace qals::io
