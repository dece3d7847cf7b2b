#include "cli/load.hpp"

#include "base/error.hpp"
#include "cli/files.hpp"
#include "cli/messages.hpp"
#include "io/generate.hpp"
#include "io/tour_ends.hpp"
#include "io/write_problem.hpp"

namespace qals {
namespace {

LoadedProblem generate_from(const Options& options) {
    if (!options.read.kind || !options.n) {
        throw InputError("give a FILE, or --problem KIND --n N to generate one. See qals --help");
    }
    LoadedProblem made =
        generate_problem(*options.read.kind, *options.n, options.range,
                         options.instance_seed.value_or(options.run.seed), options.read.sense);
    if (options.read.sense && options.read.sense != made.problem.sense()) {
        throw InputError("a generated " + std::string(name_of(made.problem.kind())) +
                         " problem has a fixed sense: leave out --maximize and --minimize");
    }
    if (const std::string flag = io::flag_for_ends(options.read); !flag.empty()) {
        const Tsp* tsp = made.problem.as<Tsp>();
        if (tsp == nullptr) throw InputError(flag + " is for a tsp problem. Leave it out");
        const std::string round_trip = made.problem.rules().description();
        made.problem =
            Problem(Tsp{tsp->distance, {}, io::tour_ends(options.read, tsp->size(), {})});
        if (const std::size_t at = made.how_read.find(round_trip); at != std::string::npos) {
            made.how_read.replace(at, round_trip.size(), made.problem.rules().description());
        }
    }
    if (!options.save_instance.empty()) {
        write_output(options.save_instance, instance_text(made.problem));
    }
    return made;
}

/// "tsp and qap".
std::string penalised_kinds() {
    std::string names;
    for (const KindTraits& kind : kind_table) {
        if (kind.as_qubo != AsQubo::penalised) continue;
        names.append(names.empty() ? "" : " and ").append(kind.name);
    }
    return names;
}

}  // namespace

LoadedProblem load_problem(const Options& options) {
    LoadedProblem loaded =
        options.file.empty() ? generate_from(options) : read_problem(options.file, options.read);
    if (options.run.penalty && loaded.problem.traits().as_qubo != AsQubo::penalised) {
        throw InputError("--penalty has no effect on a " +
                         std::string(name_of(loaded.problem.kind())) + " problem. It is for " +
                         penalised_kinds());
    }
    note(options, loaded.how_read);
    // Even with --quiet: a script is where a misread file would otherwise go unnoticed.
    for (const std::string& warning : loaded.warnings) say(MessageKind::warning, warning);
    return loaded;
}

}  // namespace qals
