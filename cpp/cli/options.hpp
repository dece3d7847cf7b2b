#pragma once

#include <functional>

#include "io/read_problem.hpp"
#include "run/settings.hpp"

namespace qals {

enum class Subcommand : std::uint8_t { evaluate, convert, bench_pipe, random };

/// A task is what one invocation does: solve by a method, or run a subcommand. This is a set of
/// them, with a bit for each.
using Tasks = unsigned;

constexpr Tasks task(Method method) { return 1U << static_cast<unsigned>(method); }
constexpr Tasks task(Subcommand subcommand) {
    return 1U << (method_table.size() + static_cast<unsigned>(subcommand));
}
constexpr Tasks tasks(auto... each) { return (task(each) | ...); }

inline constexpr Tasks all_methods = (1U << method_table.size()) - 1;
inline constexpr Tasks problem_tasks =
    all_methods | tasks(Subcommand::evaluate, Subcommand::convert);

/// The command line's values, with their defaults. option_table.cpp says what each means.
struct Options {
    [[nodiscard]] bool is_for(Tasks users) const {
        return (users & (subcommand ? task(*subcommand) : task(run.method))) != 0;
    }

    std::optional<Subcommand> subcommand;

    std::string file;
    ReadSettings read;
    std::optional<std::size_t> n;
    std::optional<std::int64_t> range;
    std::optional<std::uint64_t> instance_seed;
    std::string save_instance;

    Settings run;  ///< its seed is drawn before the command line is read
    std::string initial;
    std::string resume;

    bool json = false;
    bool quiet = false;
    bool verbose = false;
    std::string output;
    std::optional<int> progress_fd;

    std::string solution;
    std::uint32_t bits = 32;
    std::uint64_t count = 1;
};

/// Ties an option to its field of Options.
struct Binding {
    /// Throws InputError with what it expected: "a whole number from 1 to 9".
    std::function<void(const std::string&)> set;
    /// The field's value as `set` would take it; empty when unset.
    std::function<std::string()> show = [] { return std::string(); };
    /// The words that it takes, if it is a choice: "on|off".
    std::string choices = {};
};

/// What else must be so for an option to have any effect.
struct Condition {
    bool (*holds)(const Options&) = nullptr;
    std::string_view otherwise = {};  ///< follows the option's name in the refusal
};

/// One option. Parsing, checking and --help all come from this.
struct Option {
    std::string_view group;  ///< its heading in --help
    std::string_view name;
    std::string_view value;  ///< its placeholder in --help; empty for a switch
    std::string_view help;   ///< empty for an option that is not listed
    Tasks used_by;
    Binding binding;
    Condition condition = {};
    char letter = 0;  ///< qbsolv's short form
    /// The search's state depends on it, so a checkpoint stores it and --resume restores it.
    bool remembered = false;
    /// Unless this holds, its value may spend money, name code or hold a secret. A checkpoint then
    /// only says that it was given, and --resume asks for it again.
    bool (*is_harmless)(const Options&) = nullptr;
};

/// Every option, in the order of --help, bound to its field of `options`.
std::vector<Option> option_table(Options& options);

}  // namespace qals
