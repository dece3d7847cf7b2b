#pragma once

#include <filesystem>
#include <numeric>
#include <random>
#include <set>

#include "cli/commands.hpp"

namespace qals {

/// What a checkpoint stores for an option that must be repeated.
inline constexpr std::string_view withheld = "(withheld)";

/// Levenshtein's distance, by Wagner and Fischer's table, of which one row is kept.
inline std::size_t edit_distance(std::string_view from, std::string_view to) {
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
inline std::string_view nearest_name(std::string_view typed,
                                     const std::vector<std::string_view>& names) {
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

inline std::string task_phrase(const Options& options) {
    if (!options.subcommand) return "--method " + std::string(name_of(options.run.method));
    return "qals " + std::string(traits_of(*options.subcommand).name);
}

/// Such as "--method guided|paper and qals convert".
inline std::string users_of(const Option& option) {
    std::string methods;
    std::string commands;
    for (std::size_t k = 0; k < method_table.size(); ++k) {
        if ((option.used_by & task(Method(k))) != 0)
            methods.append(methods.empty() ? "--method " : "|").append(name_of(Method(k)));
    }
    for (std::size_t k = 0; k < subcommand_table.size(); ++k) {
        if ((option.used_by & task(Subcommand(k))) != 0)
            commands.append(commands.empty() ? "qals " : "|").append(subcommand_table.at(k).name);
    }
    return methods + (methods.empty() || commands.empty() ? "" : " and ") + commands;
}

inline void assign(const Option& option, const std::string& value) {
    try {
        option.binding.set(value);
    } catch (const InputError& expected) {
        throw InputError("--" + std::string(option.name) + " needs " + expected.what() + ", not '" +
                         value + "'");
    }
}

/// A mistyped subcommand would otherwise be reported as a file too many.
inline void refuse_mistyped_subcommand(const std::string& word) {
    std::vector<std::string_view> names{"study", "report"};
    for (const SubcommandTraits& row : subcommand_table) names.push_back(row.name);
    const std::string_view nearest = nearest_name(word, names);
    std::error_code ignored;
    if (nearest.empty() || word.find_first_of("./") != std::string::npos ||
        std::filesystem::exists(word, ignored)) {
        return;
    }
    throw InputError("there is no file '" + word + "'. Did you mean qals " + std::string(nearest) +
                     ", with that word first?");
}

/// The parsed arguments. Every refusal is an InputError.
class CommandLine {
public:
    explicit CommandLine(std::span<const std::string> arguments) {
        // 32 bits, so that the seed survives JSON readers that hold every number in a double.
        options_.run.seed = std::random_device()();

        Words rest = arguments;
        options_.subcommand = subcommand_of(arguments);
        if (options_.subcommand) rest = rest.subspan(1);
        for (bool only_files = false; !rest.empty();) {
            const std::string& word = rest.front();
            rest = rest.subspan(1);
            if (only_files || word == "-" || !word.starts_with('-')) {
                take_file(word);
            } else if (word == "--") {
                only_files = true;
            } else if (word.starts_with("--")) {
                const std::size_t equals = word.find('=');
                const Option& option = find(word.substr(0, equals).substr(2));
                take(option,
                     equals == word.npos ? std::nullopt : std::optional(word.substr(equals + 1)),
                     rest);
            } else {
                take_letters(word, rest);
            }
        }
        // An exact method is expected to repeat its answer, and the seed chooses among ties.
        const bool seeds_instance = options_.file.empty() && !options_.instance_seed;
        if (options_.run.method == Method::exact && !given("seed") && !seeds_instance)
            options_.run.seed = 0;
        options_.run.sampler.qpu_seconds_given = given("qpu-seconds");
        // Whoever grants QPU time means it to be used, however long the jobs queue.
        if (given("qpu-seconds")) options_.run.default_seconds.reset();
        if (options_.output == "-") options_.output.clear();
        if (options_.output.ends_with(".json")) options_.json = true;
    }

    // The table points into `options_`.
    CommandLine(const CommandLine&) = delete;
    CommandLine& operator=(const CommandLine&) = delete;

    [[nodiscard]] const Options& options() const { return options_; }
    [[nodiscard]] bool given(std::string_view name) const { return given_.contains(name); }

    /// Refuses options that would have no effect.
    void check() const {
        for (const Option& option : table_) {
            if (!given(option.name)) continue;
            // Only the Python package passes --child-fds, for a sampler that its caller lends.
            const std::string flag =
                option.name == "child-fds" ? "a lent child" : "--" + std::string(option.name);
            if (!options_.is_for(option.used_by)) {
                throw InputError(flag + " has no effect with " + task_phrase(options_) +
                                 ". It is for " + users_of(option));
            }
            if (option.condition.holds != nullptr && !option.condition.holds(options_)) {
                throw InputError(flag + " " + std::string(option.condition.otherwise));
            }
        }
        if (given("maximize") && given("minimize")) {
            throw InputError("--maximize and --minimize contradict each other: give one");
        }
    }

    /// The values on which the search's state depends.
    [[nodiscard]] OptionValues remembered() const {
        OptionValues values;
        for (const Option& option : table_) {
            if (!option.remembered || !options_.is_for(option.used_by)) continue;
            if (option.is_harmless == nullptr || option.is_harmless(options_)) {
                values.emplace(option.name, option.binding.show());
            } else if (given(option.name)) {
                values.emplace(option.name, withheld);
            }
        }
        return values;
    }

    /// Takes from `saved` what this command line leaves open.
    void recall(const OptionValues& saved) {
        const auto saved_sampler = saved.find("sampler");
        const bool has_new_sampler = given("sampler") && saved_sampler != saved.end() &&
                                     (saved_sampler->second != options_.run.sampler.name ||
                                      (saved.contains("child") && !given("child")));
        for (const Option& option : table_) {
            const auto found = saved.find(std::string(option.name));
            if (!option.remembered || given(option.name) || found == saved.end() ||
                found->second.empty() || !options_.is_for(option.used_by)) {
                continue;
            }
            // A file must never be able to start spending money, or to name code that then runs.
            const std::string& value = found->second;
            if (option.name == "sampler" &&
                (value == "qpu" || value.find(':') != std::string::npos)) {
                throw InputError(options_.resume + " was made with --sampler " + value +
                                 ". Say which sampler is to carry on, with --sampler");
            }
            // What belonged to the old sampler lapses with it.
            const auto holds = option.condition.holds;
            if (has_new_sampler &&
                (holds != nullptr ? !holds(options_) : option.is_harmless != nullptr))
                continue;
            if (value == withheld) {
                const std::string flag = "--" + std::string(option.name);
                throw InputError(options_.resume + " was made with " + flag +
                                 ", which a checkpoint does not store. Give " + flag + " again");
            }
            assign(option, value);
        }
    }

private:
    using Words = std::span<const std::string>;

    void take_letters(const std::string& word, Words& rest) {
        if (word.size() == 2 && std::string_view("nSvqwlas").find(word[1]) != std::string::npos) {
            throw InputError("unknown option " + word +
                             ". Of qbsolv's letters, qals takes -i -o -m " +
                             "-T -t -r; its own options, such as --n, have two dashes");
        }
        // Otherwise -target would be -t with the value "arget".
        if (std::ranges::count(table_, word.substr(1), &Option::name) > 0) {
            throw InputError("unknown option " + word + ". Did you mean -" + word + "?");
        }
        for (std::size_t at = 1; at < word.size(); ++at) {
            const auto found = std::ranges::find(table_, word[at], &Option::letter);
            if (found == table_.end())
                throw InputError("unknown option " + word + ". See qals --help");
            if (!found->value.empty() && at + 1 < word.size())
                return take(*found, word.substr(at + 1), rest);
            take(*found, std::nullopt, rest);
        }
    }

    void take_file(const std::string& word) {
        if (!options_.is_for(problem_tasks)) {
            throw InputError(task_phrase(options_) + " reads no file, but got '" + word + "'");
        }
        if (!options_.subcommand) refuse_mistyped_subcommand(word);
        Words none;
        take(find("input"), word, none);
    }

    void take(const Option& option, std::optional<std::string> value, Words& rest) {
        const std::string flag = "--" + std::string(option.name);
        if (option.value.empty() && value) throw InputError(flag + " takes no value");
        if (!option.value.empty() && !value) {
            if (rest.empty() || rest.front().starts_with("--")) {
                throw InputError(flag + " needs a value: " + flag + " " +
                                 std::string(option.value));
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

    [[nodiscard]] const Option& find(std::string_view name) const {
        const auto found = std::ranges::find(table_, name, &Option::name);
        if (found != table_.end()) return *found;
        std::vector<std::string_view> names{"help", "version"};
        for (const Option& option : table_) {
            if (!option.help.empty()) names.push_back(option.name);
        }
        const std::string nearest(nearest_name(name, names));
        throw InputError("unknown option --" + std::string(name) + ". " +
                         (nearest.empty() ? "See qals --help" : "Did you mean --" + nearest + "?"));
    }

    Options options_;
    std::vector<Option> table_ = option_table(options_);
    std::set<std::string_view> given_;
};

}  // namespace qals
