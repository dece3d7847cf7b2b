#include "run/checkpoint_format.hpp"

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <nlohmann/json.hpp>

#include "base/digest.hpp"
#include "base/error.hpp"
#include "base/files.hpp"
#include "run/json_object.hpp"

namespace qals {
namespace {

constexpr std::string_view checkpoint_magic = "qals checkpoint ";
constexpr std::string_view hexadecimal_digits = "0123456789abcdef";

/// The stored fields of each struct, for writing and reading alike.
void each_field(auto&& visit, SamplerUsage& usage) {
    visit("name", usage.name);
    visit("calls", usage.calls);
    visit("clique_calls", usage.clique_calls);
    visit("reads", usage.reads);
    visit("restarts", usage.restarts);
    visit("chains_read", usage.chains_read);
    visit("chains_broken", usage.chains_broken);
    visit("seconds", usage.seconds);
    visit("qpu_access_us", usage.qpu_access_us);
}

void each_field(auto&& visit, Best& best) {
    visit("bits", best.solution.bits);
    visit("order", best.solution.order);
    visit("sampler_gain", best.gains.sampler);
    visit("perturbation_gain", best.gains.perturbation);
    visit("polish_gain", best.gains.polish);
    visit("seconds", best.found.total);
    visit("search_seconds", best.found.search);
}

void each_field(auto&& visit, Credit& credit) {
    visit("objective", credit.objective);
    visit("sampler_gain", credit.gains.sampler);
    visit("perturbation_gain", credit.gains.perturbation);
    visit("polish_gain", credit.gains.polish);
}

void each_field(auto&& visit, CheckpointSummary& summary) {
    visit("fingerprint", summary.fingerprint);
    visit("state_version", summary.state_version);
    visit("iterations", summary.snapshot.iterations);
    visit("updates", summary.snapshot.updates);
    visit("seconds", summary.snapshot.elapsed.total);
    visit("search_seconds", summary.snapshot.elapsed.search);
    visit("proven_optimal", summary.snapshot.proven_optimal);
}

template <class Stored>
JsonObject stored_fields(Stored item) {
    JsonObject object;
    each_field([&object](const char* name, const auto& value) { object.add(name, value); }, item);
    return object;
}

template <class Stored>
Stored restore_fields(const nlohmann::json& object) {
    Stored item;
    each_field([&object](const char* name, auto& value) { object.at(name).get_to(value); }, item);
    return item;
}

Field restore_detail(const nlohmann::json& value) {
    if (value.is_boolean()) return value.get<bool>();
    if (value.is_string()) return value.get<std::string>();
    if (value.is_number_integer()) return value.get<std::int64_t>();
    if (value.is_array()) return value.get<std::vector<double>>();
    return value.is_null() ? std::numeric_limits<double>::quiet_NaN() : value.get<double>();
}

void add_listed(JsonObject& object, const std::vector<Listed>& list) {
    std::vector<double> objectives;
    std::vector<JsonLabel> solutions;
    for (const Listed& one : list) {
        objectives.push_back(one.stored_objective());
        std::string text = "\"";
        for (const char byte : one.packed) {
            text += hexadecimal_digits[byte >> 4 & 15];
            text += hexadecimal_digits[byte & 15];
        }
        solutions.push_back({text + '"'});
    }
    object.add("objectives", objectives).add("solutions", solutions);
}

std::vector<Listed> restore_listed(const nlohmann::json& object) {
    std::vector<Listed> list;
    for (const nlohmann::json& solution : object.at("solutions")) {
        const nlohmann::json& stored = object.at("objectives").at(list.size());
        Listed& one = list.emplace_back();
        one.objective = Value::real(stored.is_null() ? unbounded : stored.get<double>());
        const auto& text = solution.get_ref<const std::string&>();
        for (std::size_t k = 0; k + 1 < text.size(); k += 2) {
            one.packed += static_cast<char>(hexadecimal_digits.find(text[k]) << 4 |
                                            hexadecimal_digits.find(text[k + 1]));
        }
    }
    return list;
}

void add_stored_verdict(JsonObject& object, const Verdict& verdict) {
    add_bound(object, verdict).add("proven_infeasible", verdict.proven_infeasible);
    object.add("proven_unbounded", verdict.proven_unbounded).add("conflict", verdict.conflict);
}

void restore_verdict(const nlohmann::json& object, Verdict& verdict) {
    if (!object.at("bound").is_null())
        verdict.bound = Value::real(object.at("bound").get<double>());
    if (!object.at("proof").is_null()) {
        const bool is_exact = object.at("proof").get<std::string>() == name_of(Proof::exact);
        verdict.proof = is_exact ? Proof::exact : Proof::numerical;
    }
    object.at("proven_infeasible").get_to(verdict.proven_infeasible);
    object.at("proven_unbounded").get_to(verdict.proven_unbounded);
    object.at("conflict").get_to(verdict.conflict);
}

std::string summary_line(const CheckpointSummary& summary) {
    JsonObject options;
    for (const auto& [name, value] : summary.options) options.add(name, value);
    JsonObject object = stored_fields(summary);
    add_stored_verdict(object, summary.snapshot);
    object.add("options", options).add("sampler", stored_fields(summary.usage));
    object.add("details", JsonObject().add_all(summary.snapshot.details));
    if (const Best* best = summary.snapshot.best.get()) {
        JsonObject fields = stored_fields(*best);
        fields.add("values", best->solution.values);
        add_score(fields, "objective", best->score).add("source", name_of(best->source));
        if (best->credit) fields.add("credit", stored_fields(*best->credit));
        object.add("best", fields);
    }
    if (summary.snapshot.solutions) {
        object.add("proven_solutions", summary.snapshot.proven_solutions);
        add_listed(object, *summary.snapshot.solutions);
    }
    return object.line();
}

CheckpointSummary parse_summary(std::string_view line) {
    const auto object = nlohmann::json::parse(line);
    auto summary = restore_fields<CheckpointSummary>(object);
    if (object.contains("proof")) restore_verdict(object, summary.snapshot);
    object.at("options").get_to(summary.options);
    summary.usage = restore_fields<SamplerUsage>(object.at("sampler"));
    for (const auto& detail : object.at("details").items()) {
        summary.snapshot.details.emplace_back(detail.key(), restore_detail(detail.value()));
    }
    if (object.contains("best")) {
        const nlohmann::json& stored = object.at("best");
        auto best = restore_fields<Best>(stored);
        best.solution.values = stored.value("values", Values());
        for (const Source source : {Source::sampler, Source::perturbation, Source::polish}) {
            if (stored.at("source").get<std::string>() == name_of(source)) best.source = source;
        }
        if (stored.contains("credit")) best.credit = restore_fields<Credit>(stored.at("credit"));
        summary.snapshot.best = std::make_shared<Best>(std::move(best));
    }
    if (object.contains("solutions")) {
        object.at("proven_solutions").get_to(summary.snapshot.proven_solutions);
        summary.snapshot.solutions = std::make_shared<std::vector<Listed>>(restore_listed(object));
    }
    return summary;
}

/// Removes a line from the front of `text`, and returns it with its line end.
std::string_view take_line(std::string_view& text) {
    const std::string_view line = text.substr(0, text.find('\n') + 1);
    text.remove_prefix(line.size());
    return line;
}

std::string heading_line(int version, std::string_view summary, std::string_view state) {
    Digest checksum;
    // From version 3, so that a damaged digit cannot send the file through a migration.
    if (version >= 3) checksum.add(std::to_string(version));
    checksum.add(summary);
    checksum.add(state);
    return std::string(checkpoint_magic) + std::to_string(version) + ' ' + checksum.hexadecimal() +
           '\n';
}

}  // namespace

void write_checkpoint(const std::string& path, const CheckpointSummary& summary,
                      std::string_view state) {
    const std::string line = summary_line(summary);
    replace_file(path, {heading_line(checkpoint_version, line, state), line, state});
}

bool is_checkpoint(const std::string& path) {
    std::error_code absent;
    std::string opening(checkpoint_magic.size(), ' ');
    return std::filesystem::is_regular_file(path, absent) &&
           std::ifstream(path).read(opening.data(), std::ssize(opening)) &&
           opening == checkpoint_magic;
}

std::string spare_name(const std::string& path) {
    std::error_code absent;
    std::string name = path + ".previous";
    for (int k = 2; std::filesystem::exists(std::filesystem::symlink_status(name, absent)); ++k) {
        name = path + ".previous." + std::to_string(k);
    }
    return name;
}

Checkpoint read_checkpoint(const std::string& path) {
    std::string bytes = read_whole_file(path);
    if (!bytes.starts_with(checkpoint_magic)) {
        throw InputError(path + " is not a qals checkpoint, or its start is damaged");
    }
    std::string_view state = bytes;
    const std::string_view heading = take_line(state);
    const std::string_view line = take_line(state);
    const int version = std::atoi(bytes.c_str() + checkpoint_magic.size());
    if (version > checkpoint_version) {
        throw InputError(path + " is a checkpoint in a later format than this qals knows. Upgrade");
    }
    const std::string damaged =
        path + " is a damaged checkpoint. Use another copy, or start afresh";
    if (heading != heading_line(version, line, state)) throw InputError(damaged);
    try {
        CheckpointSummary summary = parse_summary(line);
        bytes.erase(0, bytes.size() - state.size());
        return {path, version, std::move(summary), std::move(bytes)};
    } catch (const nlohmann::json::exception&) {
        throw InputError(damaged);
    }
}

}  // namespace qals
