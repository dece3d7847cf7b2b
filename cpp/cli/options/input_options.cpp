#include "cli/options/bindings.hpp"

namespace qals {
namespace {

Binding bind_instance(ReadSettings& read) {
    const Binding place = bind::whole(read.instance, 1);
    const Binding name = bind::text(read.instance_name);
    return {[&read, place, name](const std::string& text) {
                read.instance.reset();
                read.instance_name.clear();
                const bool is_place = text.find_first_not_of("+-0123456789") == std::string::npos;
                (is_place ? place : name).set(text);
            },
            [place, name] { return place.show() + name.show(); }};
}

/// Infinity never needs the flag, so "inf" says that every finite distance is a road.
Binding bind_no_road(std::optional<double>& mark) {
    const Binding finite = bind::real(mark, {[](double) { return true; }, "a number, or inf"});
    return {[&mark, finite](const std::string& text) {
                mark = Tsp::no_road;
                if (text != "inf") finite.set(text);
            },
            [&mark, finite] { return mark == Tsp::no_road ? "inf" : finite.show(); }};
}

/// A switch that a checkpoint can store.
Binding bind_switch(bool& field) {
    return {bind::constant(field, true).set, [&field] { return std::string(field ? "on" : ""); }};
}

}  // namespace

OptionGroup input_options(Options& options) {
    constexpr Condition read{[](const Options& o) { return !o.file.empty(); },
                             "applies only to a problem that is read from a file"};
    constexpr Condition generated{[](const Options& o) { return o.file.empty(); },
                                  "applies only to a generated problem, not to a file"};
    return {
        "The problem",
        {
            Option{"input", "FILE", "the same as FILE", problem_tasks, bind::text(options.file)}
                .or_letter('i'),
            Option{"problem", "KIND", "what FILE holds, or what to generate", problem_tasks,
                   bind::choice(options.read.kind, {{"qubo", Kind::qubo},
                                                    {"maxcut", Kind::maxcut},
                                                    {"npp", Kind::npp},
                                                    {"tsp", Kind::tsp},
                                                    {"qap", Kind::qap},
                                                    {"constrained", Kind::constrained}})},
            Option{"format", "NAME", "FILE's format, if the detected one is wrong", problem_tasks,
                   bind::text(options.read.format)}
                .only_if(read),
            Option{"instance", "K", "which of the file's problems: its name, or its place from 1",
                   problem_tasks, bind_instance(options.read)}
                .only_if(read),
            Option{"column", "NAME", "which column holds the numbers: its name, or its position",
                   problem_tasks, bind::text(options.read.column)}
                .only_if(read),
            Option{"decimal", "MARK", "the file's decimal mark, if that is ambiguous",
                   problem_tasks,
                   bind::choice(options.read.decimal_mark,
                                {{"point", DecimalMark::point}, {"comma", DecimalMark::comma}})}
                .only_if(read),
            Option{"spin", "", "the variables are -1 and +1, and the diagonal is the field",
                   problem_tasks, bind::constant(options.read.spin, true)}
                .only_if(read),
            Option{"no-road", "V", "the distance that means that there is no road", problem_tasks,
                   bind_no_road(options.read.no_road)}
                .only_if(read),
            Option{"directed", "", "a listed edge runs one way, and opposite ones add up in a cut",
                   problem_tasks, bind::constant(options.read.directed, true)}
                .only_if(read),
            Option{"undirected", "", "a listed edge runs both ways, and counts once if repeated",
                   problem_tasks, bind::constant(options.read.directed, false)}
                .only_if(read),
            Option{"start", "CITY", "where a tour begins: a city's name, or its number from 1",
                   problem_tasks, bind::text(options.read.start)}
                .remember(),
            Option{"end", "CITY", "seek a path that ends there, and not a round trip",
                   problem_tasks, bind::text(options.read.end)}
                .remember(),
            Option{"open", "", "seek a path, which does not return to its start", problem_tasks,
                   bind_switch(options.read.open)}
                .remember(),
            Option{"maximize", "", "seek the largest objective", problem_tasks,
                   bind::constant(options.read.sense, Sense::max)}
                .or_letter('m'),
            Option{"minimize", "", "seek the smallest objective", problem_tasks,
                   bind::constant(options.read.sense, Sense::min)},
            Option{"n", "N", "the size of a generated problem",
                   problem_tasks | Tasks{Subcommand::bench_pipe},
                   bind::whole(options.n, 1, 1U << 31)}
                .only_if(generated),
            Option{"range", "R", "the largest number or weight of a generated problem",
                   problem_tasks, bind::whole(options.range, 1)}
                .only_if(generated),
            Option{"instance-seed", "S", "the seed of a generated problem (default: --seed)",
                   problem_tasks, bind::whole(options.instance_seed, 0)}
                .only_if(generated)
                .remember(),
            Option{"save-instance", "FILE", "write the generated problem to FILE", all_methods,
                   bind::text(options.save_instance)}
                .only_if(generated),
        }};
}

}  // namespace qals
