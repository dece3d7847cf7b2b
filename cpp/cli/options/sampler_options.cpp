#include <filesystem>
#include <sstream>

#include "cli/options/bindings.hpp"

namespace qals {
namespace {

bool has_own_child(const Options& o) {
    return !o.run.sampler.child_command.empty() || o.run.sampler.child_fds.has_value();
}

/// A user's own sampler or child may well be a QPU.
bool may_be_qpu(const Options& o) {
    return o.run.sampler.name == "qpu" || o.run.sampler.name.find(':') != std::string::npos ||
           has_own_child(o);
}

/// The guided search can spend a budget in pretence, by the timing model of a saved chip.
bool may_have_budget(const Options& o) {
    std::error_code ignored;
    return may_be_qpu(o) || (o.task() == Task(Method::guided) &&
                             std::filesystem::exists(o.run.sampler.topology, ignored));
}

bool never(const Options& /*options*/) { return false; }

Binding bind_budget(SamplerSettings& sampler) {
    Binding binding = bind::real(sampler.qpu_seconds, bind::not_negative);
    binding.set = [&sampler, set = binding.set](const std::string& text) {
        set(text);
        sampler.qpu_seconds_given = true;
    };
    return binding;
}

Binding bind_sampler_name(std::string& name) {
    return {[&name](const std::string& text) {
                const bool known = text == "neal" || text == "qpu" || text == "exhaustive" ||
                                   text == "random" || text.find(':') != std::string::npos;
                if (!known) throw InputError("one of neal|qpu|exhaustive|random|MODULE:CALLABLE");
                name = text;
            },
            [&name] { return name; }};
}

Binding bind_sampler_parameter(std::vector<std::pair<std::string, std::string>>& parameters) {
    // A checkpoint stores them as one text, with a byte between them that no argument can hold.
    return {[&parameters](const std::string& all) {
                std::istringstream items(all + '\0');
                for (std::string text; std::getline(items, text, '\0');) {
                    const std::size_t equals = text.find('=');
                    if (equals == 0 || equals == std::string::npos) throw InputError("KEY=VALUE");
                    parameters.emplace_back(text.substr(0, equals), text.substr(equals + 1));
                }
            },
            [&parameters] {
                std::string all;
                for (const auto& [key, value] : parameters)
                    all.append(all.empty() ? 0 : 1, '\0').append(key + '=' + value);
                return all;
            }};
}

Binding bind_child_fds(std::optional<std::pair<int, int>>& descriptors) {
    return {[&descriptors](std::string_view text) {
        const std::size_t comma = text.find(',');
        const auto read = bind::parse_number<int>(text.substr(0, comma));
        const auto write = bind::parse_number<int>(text.substr(comma + 1));
        if (comma == std::string::npos || !read || !write) throw InputError("two descriptors, R,W");
        descriptors = {*read, *write};
    }};
}

}  // namespace

OptionGroup sampler_options(Options& options) {
    SamplerSettings& sampler = options.run.sampler;
    constexpr Tasks with_child = sampling_methods | Tasks{Subcommand::random};
    constexpr Tasks with_chip{Method::guided, Method::paper, Method::embedding, Subcommand::random};
    constexpr Condition on_qpu{may_be_qpu, "needs --sampler qpu"};
    constexpr bind::Range noise_level{[](double x) { return x >= 0 && x <= 1; },
                                      "a number from 0 to 1, such as 0.02"};
    constexpr bind::Range turning_point{[](double x) { return x > 0 && x < 1; },
                                        "a number above 0 and below 1"};
    return {
        "The sampler",
        {
            Option{"sampler", "NAME",
                   "neal (simulated annealing), qpu (D-Wave's cloud), exhaustive, random, or "
                   "MODULE:CALLABLE for any dimod sampler",
                   with_child, bind_sampler_name(sampler.name)}
                .remember(),
            Option{"reads", "K", "samples per call",
                   Tasks{Method::guided, Method::paper, Method::embedding},
                   bind::whole(options.run.reads, 1, 1'000'000)}
                .remember(),
            Option{"topology", "GRAPH",
                   "the local sampler's chip: pegasus:M, zephyr:M, chimera:M, complete:N, or a "
                   "saved working graph",
                   with_chip | Tasks{Subcommand::bench_pipe}, bind::text(sampler.topology)}
                .only_if({[](const Options& o) { return o.run.sampler.name != "qpu"; },
                          "has no effect with --sampler qpu, which reports its own graph"})
                .remember(),
            Option{"chains", "", "sample clique pieces through an embedding, as a QPU must",
                   Tasks{Method::guided}, bind::constant(sampler.chains, true)}
                .remember(),
            Option{"max-clique", "K", "the most variables in a piece that needs chains",
                   Tasks{Method::guided}, bind::whole(sampler.max_clique, 2, 1'000'000)}
                .remember(),
            Option{"in-flight", "K",
                   "the most sampler jobs pending at once (default: 4 on a QPU, else 1)",
                   Tasks{Method::guided}, bind::whole(sampler.in_flight, 1, 64)}
                .remember(),
            Option{"noise", "SIGMA",
                   "a local sampler sees Gaussian errors of this size, on weights scaled as for "
                   "a chip",
                   Tasks{Method::guided, Method::paper, Method::embedding},
                   bind::real(sampler.noise, noise_level)}
                .remember(),
            Option{"reverse", "S",
                   "reverse annealing from the current solution, turning at S; a local sampler "
                   "imitates it",
                   Tasks{Method::guided}, bind::real(sampler.reverse, turning_point)}
                .remember(),
            Option{"sampler-param", "KEY=VALUE", "a parameter for the sampler; may be repeated",
                   with_child, bind_sampler_parameter(sampler.parameters)}
                .remember([](const Options& o) { return !may_be_qpu(o); }),
            Option{"sampler-timeout", "S", "seconds to wait for one answer", with_child,
                   bind::real(sampler.timeout_seconds, bind::positive)},
            Option{"child", "COMMAND", "a shell command to run in place of solver.py", with_child,
                   bind::text(sampler.child_command)}
                .remember(never),
            Option{"child-fds", "R,W", "", with_child, bind_child_fds(sampler.child_fds)},
            Option{"solver", "NAME", "which D-Wave solver", with_child, bind::text(sampler.solver)}
                .only_if(on_qpu)
                .remember(),
            Option{"annealing-time", "US", "microseconds per read on the QPU", with_chip,
                   bind::real(sampler.annealing_time_us, bind::positive)}
                .only_if(on_qpu)
                .remember(),
            Option{"qpu-seconds", "S", "a hard budget of billed QPU time", with_child,
                   bind_budget(sampler)}
                .only_if({may_have_budget, "needs --sampler qpu, or a saved chip as --topology"})
                .remember(never),
        }};
}

}  // namespace qals
