#pragma once

#include <functional>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include "cli/options.hpp"

namespace qals {

/// A set of tasks.
class Tasks {
public:
    constexpr Tasks(std::initializer_list<Task> tasks) {
        for (const Task task : tasks) mask_ |= 1U << place_of(task);
    }

    [[nodiscard]] constexpr bool contains(Task task) const { return overlaps({task}); }
    [[nodiscard]] constexpr bool overlaps(Tasks other) const { return (mask_ & other.mask_) != 0; }
    constexpr Tasks operator|(Tasks other) const {
        other.mask_ |= mask_;
        return other;
    }

private:
    static constexpr std::size_t place_of(Task task) {
        const auto number = [](auto one) { return static_cast<std::size_t>(one); };
        return std::visit(number, task) + (task.index() == 0 ? 0 : method_table.size());
    }

    unsigned mask_ = 0;
};

inline constexpr Tasks sampling_methods{Method::guided, Method::paper, Method::embedding,
                                        Method::hybrid};
inline constexpr Tasks all_methods =
    sampling_methods |
    Tasks{Method::classical, Method::exact, Method::ckk, Method::kk, Method::greedy};
inline constexpr Tasks problem_tasks =
    all_methods | Tasks{Subcommand::evaluate, Subcommand::convert};
inline constexpr Tasks all_tasks =
    problem_tasks | Tasks{Subcommand::bench_pipe, Subcommand::random};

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

    Option&& only_if(Condition needed) && {
        condition = needed;
        return std::move(*this);
    }
    Option&& or_letter(char short_form) && {
        letter = short_form;
        return std::move(*this);
    }
    Option&& remember(bool (*harmless)(const Options&) = nullptr) && {
        is_harmless = harmless;
        remembered = true;
        return std::move(*this);
    }
};

struct OptionGroup {
    std::string_view title;
    std::vector<Option> options;
};

OptionGroup input_options(Options& options);
OptionGroup search_options(Options& options);
OptionGroup stop_options(Options& options);
OptionGroup sampler_options(Options& options);
OptionGroup paper_options(Options& options);
OptionGroup output_options(Options& options);
OptionGroup subcommand_options(Options& options);

}  // namespace qals
