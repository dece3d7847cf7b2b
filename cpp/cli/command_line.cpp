#include "cli/command_line.hpp"

#include <algorithm>
#include <array>
#include <filesystem>
#include <numeric>
#include <random>
#include <system_error>

#include "base/error.hpp"

namespace qals {
namespace {

/// What a checkpoint stores for an option that must be repeated.
constexpr std::string_view withheld = "(withheld)";

/// In the order of `Subcommand`.
constexpr std::array<std::string_view, 4> subcommand_names{"evaluate", "convert", "bench-pipe",
                                                           "random"};

std::size_t edit_distance(std::string_view from, std::string_view to) {
    std::vector<std::size_t> row(to.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    for (const char letter : from) {
        std::size_t diagonal = row[0]++;
        for (std::size_t j = 1; j < row.size(); ++j) {
            const std::size_t replaced = diagonal + (letter == to[j - 1] ? 0 : 1);
            diagonal = row[j];
            row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
        }
    }
    return row.back();
}

/// The likeliest meaning of a misspelt or shortened name, or nothing if none is close.
std::string_view nearest_name(std::string_view typed, const std::vector<std::string_view>& names) {
    std::string_view nearest;
    std::size_t least = typed.size() / 2 + 1;
    for (const std::string_view name : names) {
        const bool related = std::min(typed.size(), name.size()) > 2 &&
                             (name.starts_with(typed) || typed.ends_with(name));
        const std::size_t distance = std::min(edit_distance(typed, name), related ? 2 : least);
        if (distance >= least) continue;
        least = distance;
        nearest = name;
    }
    return nearest;
}

std::string task_phrase(const Options& options) {
    if (!options.subcommand) return "--method " + std::string(name_of(options.run.method));
    return "qals " +
           std::string(subcommand_names.at(static_cast<std::size_t>(*options.subcommand)));
}

/// Such as "--method guided|paper and qals convert".
std::string users_of(const Option& option) {
    std::string methods;
    std::string commands;
    for (std::size_t k = 0; k < method_table.size(); ++k) {
        if (option.used_by.contains(Method(k)))
            methods.append(methods.empty() ? "--method " : "|").append(name_of(Method(k)));
    }
    for (std::size_t k = 0; k < subcommand_names.size(); ++k) {
        if (option.used_by.contains(Subcommand(k)))
            commands.append(commands.empty() ? "qals " : "|").append(subcommand_names.at(k));
    }
    return methods + (methods.empty() || commands.empty() ? "" : " and ") + commands;
}

void assign(const Option& option, const std::string& value) {
    try {
        option.binding.set(value);
    } catch (const InputError& expected) {
        throw InputError("--" + std::string(option.name) + " needs " + expected.what() + ", not '" +
                         value + "'");
    }
}

/// A mistyped subcommand would otherwise be reported as a file too many.
void refuse_mistyped_subcommand(const std::string& word) {
    std::vector<std::string_view> names{"study", "report"};
    names.insert(names.end(), subcommand_names.begin(), subcommand_names.end());
    const std::string_view nearest = nearest_name(word, names);
    std::error_code ignored;
    if (nearest.empty() || word.find_first_of("./") != std::string::npos ||
        std::filesystem::exists(word, ignored)) {
        return;
    }
    throw InputError("there is no file '" + word + "'. Did you mean qals " + std::string(nearest) +
                     ", with that word first?");
}

}  // namespace

std::optional<Subcommand> subcommand_named(std::string_view word) {
    for (std::size_t k = 0; k < subcommand_names.size(); ++k) {
        if (word == subcommand_names.at(k)) return Subcommand(k);
    }
    return std::nullopt;
}

CommandLine::CommandLine(std::span<const std::string> arguments)
    : groups_{subcommand_options(options_), input_options(options_),   search_options(options_),
              stop_options(options_),       sampler_options(options_), paper_options(options_),
              output_options(options_)} {
    for (const OptionGroup& group : groups_) {
        for (const Option& option : group.options) table_.push_back(&option);
    }
    // 32 bits, so that the seed survives JSON readers that hold every number in a double.
    options_.run.seed = std::random_device()();

    Words rest = arguments;
    options_.subcommand = subcommand_named(rest.empty() ? "" : rest.front());
    if (options_.subcommand) rest = rest.subspan(1);
    for (bool only_files = false; !rest.empty();) {
        const std::string& word = rest.front();
        rest = rest.subspan(1);
        if (only_files || word == "-" || !word.starts_with('-')) {
            take_file(word);
        } else if (word == "--") {
            only_files = true;
        } else if (word.starts_with("--")) {
            take_long(word, rest);
        } else {
            take_letters(word, rest);
        }
    }
    // An exact method is expected to repeat its answer, and the seed chooses among ties.
    const bool seeds_instance = options_.file.empty() && !options_.instance_seed;
    if (options_.run.method == Method::exact && !given("seed") && !seeds_instance)
        options_.run.seed = 0;
    if (options_.output == "-") options_.output.clear();
    if (options_.output.ends_with(".json")) options_.json = true;
}

void CommandLine::take_long(const std::string& word, Words& rest) {
    const std::size_t equals = word.find('=');
    const Option& option = find(word.substr(0, equals).substr(2));
    if (equals == std::string::npos) {
        take(option, std::nullopt, rest);
    } else {
        take(option, word.substr(equals + 1), rest);
    }
}

void CommandLine::take_letters(const std::string& word, Words& rest) {
    if (word.size() == 2 && std::string_view("nSvqwlas").find(word[1]) != std::string::npos) {
        throw InputError("unknown option " + word + ". Of qbsolv's letters, qals takes -i -o -m " +
                         "-T -t -r; its own options, such as --n, have two dashes");
    }
    // Otherwise -target would be -t with the value "arget".
    const auto spelt_out = [&word](const Option* option) { return word.substr(1) == option->name; };
    if (std::ranges::any_of(table_, spelt_out)) {
        throw InputError("unknown option " + word + ". Did you mean -" + word + "?");
    }
    for (std::size_t at = 1; at < word.size(); ++at) {
        const auto found = std::ranges::find(table_, word[at], &Option::letter);
        if (found == table_.end()) throw InputError("unknown option " + word + ". See qals --help");
        if (!(*found)->value.empty() && at + 1 < word.size()) {
            take(**found, word.substr(at + 1), rest);
            return;
        }
        take(**found, std::nullopt, rest);
    }
}

void CommandLine::take_file(const std::string& word) {
    if (!problem_tasks.contains(options_.task())) {
        throw InputError(task_phrase(options_) + " reads no file, but got '" + word + "'");
    }
    if (!options_.subcommand) refuse_mistyped_subcommand(word);
    Words none;
    take(find("input"), word, none);
}

void CommandLine::take(const Option& option, std::optional<std::string> value, Words& rest) {
    const std::string flag = "--" + std::string(option.name);
    if (option.value.empty() && value) throw InputError(flag + " takes no value");
    if (!option.value.empty() && !value) {
        if (rest.empty() || rest.front().starts_with("--")) {
            throw InputError(flag + " needs a value: " + flag + " " + std::string(option.value));
        }
        value = rest.front();
        rest = rest.subspan(1);
    }
    if (option.name == "input" && !options_.file.empty()) {
        throw InputError("one problem at a time: got both '" + options_.file + "' and '" +
                         value.value_or("") + "'. For many, see qals study");
    }
    if (option.name == "method" && options_.subcommand) {
        throw InputError("--method has no effect with " + task_phrase(options_));
    }
    assign(option, value.value_or(""));
    given_.insert(option.name);
}

const Option& CommandLine::find(std::string_view name) const {
    const auto found = std::ranges::find(table_, name, &Option::name);
    if (found != table_.end()) return **found;
    std::vector<std::string_view> names{"help", "version"};
    for (const Option* option : table_) {
        if (!option->help.empty()) names.push_back(option->name);
    }
    const std::string nearest(nearest_name(name, names));
    throw InputError("unknown option --" + std::string(name) + ". " +
                     (nearest.empty() ? "See qals --help" : "Did you mean --" + nearest + "?"));
}

void CommandLine::check() const {
    for (const Option* option : table_) {
        if (!given(option->name)) continue;
        // Only the Python package passes --child-fds, for a sampler that its caller lends.
        const std::string flag =
            option->name == "child-fds" ? "a lent child" : "--" + std::string(option->name);
        if (!option->used_by.contains(options_.task())) {
            throw InputError(flag + " has no effect with " + task_phrase(options_) +
                             ". It is for " + users_of(*option));
        }
        if (option->condition.holds != nullptr && !option->condition.holds(options_)) {
            throw InputError(flag + " " + std::string(option->condition.otherwise));
        }
    }
    if (given("maximize") && given("minimize")) {
        throw InputError("--maximize and --minimize contradict each other: give one");
    }
}

OptionValues CommandLine::remembered() const {
    OptionValues values;
    for (const Option* option : table_) {
        if (!option->remembered || !option->used_by.contains(options_.task())) continue;
        if (option->is_harmless == nullptr || option->is_harmless(options_)) {
            values.emplace(option->name, option->binding.show());
        } else if (given(option->name)) {
            values.emplace(option->name, withheld);
        }
    }
    return values;
}

void CommandLine::recall(const OptionValues& saved) {
    const auto saved_sampler = saved.find("sampler");
    const bool has_new_sampler = given("sampler") && saved_sampler != saved.end() &&
                                 (saved_sampler->second != options_.run.sampler.name ||
                                  (saved.contains("child") && !given("child")));
    for (const Option* option : table_) {
        const auto found = saved.find(std::string(option->name));
        if (!option->remembered || given(option->name) || found == saved.end() ||
            found->second.empty() || !option->used_by.contains(options_.task())) {
            continue;
        }
        // A file must never be able to start spending money, or to name code that then runs.
        const std::string& value = found->second;
        if (option->name == "sampler" && (value == "qpu" || value.find(':') != std::string::npos)) {
            throw InputError(options_.resume + " was made with --sampler " + value +
                             ". Say which sampler is to carry on, with --sampler");
        }
        // What belonged to the old sampler lapses with it.
        const auto holds = option->condition.holds;
        if (has_new_sampler &&
            (holds != nullptr ? !holds(options_) : option->is_harmless != nullptr))
            continue;
        if (value == withheld) {
            const std::string flag = "--" + std::string(option->name);
            throw InputError(options_.resume + " was made with " + flag +
                             ", which a checkpoint does not store. Give " + flag + " again");
        }
        assign(*option, value);
    }
}

}  // namespace qals
