#include "run/checkpoint_format.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "model/digest.hpp"
#include "model/error.hpp"
#include "run/files.hpp"
#include "run/json_object.hpp"

namespace qals {
namespace {

constexpr std::string_view checkpoint_magic = "qals checkpoint ";
constexpr std::string_view checkpoint_version = "1 ";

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

std::string summary_line(const CheckpointSummary& summary) {
    JsonObject options;
    for (const auto& [name, value] : summary.options) options.add(name, value);
    JsonObject object = stored_fields(summary);
    object.add("options", options).add("sampler", stored_fields(summary.usage));
    object.add("details", JsonObject().add_all(summary.snapshot.details));
    if (const Best* best = summary.snapshot.best.get()) {
        JsonObject fields = stored_fields(*best);
        add_score(fields, "objective", best->score).add("source", name_of(best->source));
        object.add("best", fields);
    }
    return object.line();
}

CheckpointSummary parse_summary(std::string_view line) {
    const auto object = nlohmann::json::parse(line);
    auto summary = restore_fields<CheckpointSummary>(object);
    object.at("options").get_to(summary.options);
    summary.usage = restore_fields<SamplerUsage>(object.at("sampler"));
    for (const auto& detail : object.at("details").items()) {
        summary.snapshot.details.emplace_back(detail.key(), restore_detail(detail.value()));
    }
    if (object.contains("best")) {
        auto best = restore_fields<Best>(object.at("best"));
        for (const Source source : {Source::sampler, Source::perturbation, Source::polish}) {
            if (object.at("best").at("source").get<std::string>() == name_of(source)) {
                best.source = source;
            }
        }
        summary.snapshot.best = std::make_shared<Best>(std::move(best));
    }
    return summary;
}

/// Removes a line from the front of `text`, and returns it with its line end.
std::string_view take_line(std::string_view& text) {
    const std::string_view line = text.substr(0, text.find('\n') + 1);
    text.remove_prefix(line.size());
    return line;
}

std::string heading_line(std::string_view summary, std::string_view state) {
    Digest checksum;
    checksum.add(summary);
    checksum.add(state);
    return std::string(checkpoint_magic).append(checkpoint_version) + checksum.hexadecimal() + '\n';
}

}  // namespace

void write_checkpoint(const std::string& path, const CheckpointSummary& summary,
                      std::string_view state) {
    const std::string line = summary_line(summary);
    replace_file(path, {heading_line(line, state), line, state});
}

Checkpoint read_checkpoint(const std::string& path) {
    std::string bytes = read_whole_file(path);
    if (!bytes.starts_with(checkpoint_magic)) {
        throw InputError(path + " is not a qals checkpoint, or its start is damaged");
    }
    std::string_view state = bytes;
    const std::string_view heading = take_line(state);
    const std::string_view line = take_line(state);
    if (!heading.empty() &&
        !heading.substr(checkpoint_magic.size()).starts_with(checkpoint_version)) {
        throw InputError(path + " is a checkpoint in a later format than this qals knows. Upgrade");
    }
    const std::string damaged =
        path + " is a damaged checkpoint. Use another copy, or start afresh";
    if (heading != heading_line(line, state)) throw InputError(damaged);
    try {
        CheckpointSummary summary = parse_summary(line);
        bytes.erase(0, bytes.size() - state.size());
        return {path, std::move(summary), std::move(bytes)};
    } catch (const nlohmann::json::exception&) {
        throw InputError(damaged);
    }
}

}  // namespace qals
