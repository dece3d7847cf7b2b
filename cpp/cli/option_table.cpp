// Every option, declared once. Parsing, checking, --help and checkpoints all work from this table.

#include <filesystem>
#include <sstream>

#include "cli/bindings.hpp"
#include "io/answer_file.hpp"

namespace qals {
namespace {

/// The methods that work in counted steps.
constexpr Tasks resumable = all_methods & ~tasks(Method::kk, Method::greedy);
constexpr Tasks all_tasks = problem_tasks | tasks(Subcommand::bench_pipe, Subcommand::random);

/// Adds options that have their heading, their tasks and their condition in common.
struct Group {
    std::vector<Option>& table;
    std::string_view title;
    Tasks users;
    Condition condition = {};

    [[nodiscard]] Group with(Tasks others) const { return {table, title, others, condition}; }
    [[nodiscard]] Group only_for(auto... each) const { return with(tasks(each...)); }
    [[nodiscard]] Group only_if(Condition needed) const { return {table, title, users, needed}; }

    void add(std::string_view name, std::string_view value, std::string_view help, Binding binding,
             char letter = 0) const {
        table.push_back({title, name, value, help, users, std::move(binding), condition, letter});
    }
    /// Adds an option that a checkpoint stores.
    void remember(std::string_view name, std::string_view value, std::string_view help,
                  Binding binding, char letter = 0) const {
        add(name, value, help, std::move(binding), letter);
        table.back().remembered = true;
    }
};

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
    const Binding finite = bind::real(mark, {bind::any_number.contains, "a number, or inf"});
    return {[&mark, finite](const std::string& text) {
                mark = Tsp::no_road;
                if (text != "inf") finite.set(text);
            },
            [&mark, finite] { return mark == Tsp::no_road ? "inf" : finite.show(); }};
}

void add_input_options(std::vector<Option>& table, Options& options) {
    ReadSettings& read = options.read;
    const Group any{table, "The problem", problem_tasks};
    const Group file = any.only_if({[](const Options& o) { return !o.file.empty(); },
                                    "applies only to a problem that is read from a file"});
    const Group made = any.only_if({[](const Options& o) { return o.file.empty(); },
                                    "applies only to a generated problem, not to a file"});

    any.add("input", "FILE", "the same as FILE", bind::text(options.file), 'i');
    any.add("problem", "KIND", "what FILE holds, or what to generate",
            bind::row_of(read.kind, kind_table));
    file.add("format", "NAME", "FILE's format, if the detected one is wrong",
             bind::text(read.format));
    file.add("instance", "K", "which of the file's problems: its name, or its place from 1",
             bind_instance(read));
    file.add("column", "NAME", "which column holds the numbers: its name, or its position",
             bind::text(read.column));
    file.add("decimal", "MARK", "the file's decimal mark, if that is ambiguous",
             bind::choice(read.decimal_mark,
                          {{"point", DecimalMark::point}, {"comma", DecimalMark::comma}}));
    file.add("spin", "", "the variables are -1 and +1, and the diagonal is the field",
             bind::constant(read.spin, true));
    file.add("no-road", "V", "the distance that means that there is no road",
             bind_no_road(read.no_road));
    file.add("directed", "", "a listed edge runs one way, and opposite ones add up in a cut",
             bind::constant(read.directed, true));
    file.add("undirected", "", "a listed edge runs both ways, and counts once if repeated",
             bind::constant(read.directed, false));
    any.remember("start", "CITY", "where a tour begins: a city's name, or its number from 1",
                 bind::text(read.start));
    any.remember("end", "CITY", "seek a path that ends there, and not a round trip",
                 bind::text(read.end));
    any.remember("open", "", "seek a path, which does not return to its start",
                 bind::constant(read.open, true));
    any.add("maximize", "", "seek the largest objective", bind::constant(read.sense, Sense::max),
            'm');
    any.add("minimize", "", "seek the smallest objective", bind::constant(read.sense, Sense::min));
    made.with(problem_tasks | task(Subcommand::bench_pipe))
        .add("n", "N", "the size of a generated problem", bind::whole(options.n, 1, 1U << 31));
    made.add("range", "R", "the largest number or weight of a generated problem",
             bind::whole(options.range, 1));
    made.remember("instance-seed", "S", "the seed of a generated problem (default: --seed)",
                  bind::whole(options.instance_seed, 0));
    made.with(all_methods)
        .add("save-instance", "FILE", "write the generated problem to FILE",
             bind::text(options.save_instance));
}

void add_search_options(std::vector<Option>& table, Options& options) {
    Settings& run = options.run;
    const Group all{table, "The search", all_methods};
    const Group saved = all.with(resumable);
    const Condition fresh{[](const Options& o) { return o.resume.empty(); },
                          "cannot be used with --resume, which brings its own solution"};
    const Condition saving{[](const Options& o) { return !o.run.checkpoint.empty(); },
                           "needs --checkpoint FILE"};

    all.remember("method", "NAME", "how to search", bind::row_of(run.method, method_table));
    all.only_for(Method::guided)
        .remember("polish", "WORD", "whether the classical engine improves the samples",
                  bind::choice(run.guided.polish, {{"on", true}, {"off", false}}));
    all.only_for(Method::guided, Method::classical)
        .remember("recover", "WORD", "whether to look for constraints inside a plain QUBO",
                  bind::choice(run.recover, {{"on", true}, {"off", false}}));
    all.only_for(Method::guided, Method::classical)
        .remember("bound", "WORD", "whether any time goes to a bound on the objective",
                  bind::choice(run.bound, {{"on", true}, {"off", false}}));
    all.only_for(Method::guided, Method::classical, Method::exact)
        .only_if(
            {[](const Options& o) {
                 return o.run.solutions == 1U || answer_format_of(o.output) != AnswerFormat::sol;
             },
             "lists several answers, and a .sol file holds one. End --output in .csv or .json"})
        .remember("solutions", "K", "keep the K best distinct solutions, at most 100000",
                  bind::whole(run.solutions, 1, most_solutions));
    all.add("seen", "K", "list the K best distinct solutions that the search happens to meet",
            bind::whole(run.seen, 1, most_solutions));
    all.only_for(Method::paper, Method::embedding, Method::hybrid, Subcommand::convert)
        .remember("penalty", "A",
                  "the weight of the constraints when a problem that has them becomes a QUBO",
                  bind::real(run.penalty, bind::positive));
    all.with(all_tasks).remember("seed", "S",
                                 "with the same --iterations and --threads, and a local sampler, a "
                                 "seed gives the same answer; a run that the clock ends or paces "
                                 "can differ (default: drawn, and reported; 0 for --method exact)",
                                 bind::whole(run.seed, 0), 'r');
    all.remember("threads", "T", "the most threads to use (default: one per usable core)",
                 bind::whole(run.threads, 1, 1024));
    all.only_for(Method::guided, Method::paper, Method::classical)
        .only_if(fresh)
        .add("initial", "FILE", "start from this solution, or from an earlier result",
             bind::text(options.initial));
    saved.add("checkpoint", "FILE", "save the search there as it goes, and at exit",
              bind::text(run.checkpoint));
    saved.only_if(saving).add("checkpoint-every", "S", "seconds between saves",
                              bind::real(run.checkpoint_seconds, bind::not_negative));
    saved.add("resume", "FILE", "carry on from a checkpoint", bind::text(options.resume));

    const Group stop{
        table, "When to stop (by default: at a proven optimum, on a long stall, or after 10 s)",
        all_methods};
    stop.add("time-limit", "S", "wall seconds from the start of the process",
             bind::real(run.limits.seconds, bind::positive), 't');
    stop.with(resumable).add("iterations", "I",
                             "iterations in all, counting those before a --resume",
                             bind::whole(run.limits.iterations, 0));
    stop.add("target", "V", "an objective that is good enough", bind::objective(run.limits.target),
             'T');
    stop.only_for(Method::guided, Method::classical, Method::exact)
        .only_if({[](const Options& o) { return o.run.bound && o.run.guided.polish; },
                  "needs a bound, and none is sought with --bound off or --polish off"})
        .add("gap", "G",
             "stop once the bound is within this share of the objective, and not for a stall; "
             "0.01 is 1%, and 0 asks for a proof",
             bind::real(run.limits.gap, {bind::probability.contains,
                                         "a fraction from 0 to 1, such as 0.05 for 5%"}));
}

/// A user's own sampler or child may well be a QPU.
bool may_be_qpu(const Options& o) {
    const SamplerSettings& sampler = o.run.sampler;
    return sampler.name == "qpu" || sampler.name.find(':') != std::string::npos ||
           !sampler.child_command.empty() || sampler.child_fds;
}

/// The guided search can spend a budget in pretence, by the timing model of a saved chip.
bool may_have_budget(const Options& o) {
    std::error_code ignored;
    return may_be_qpu(o) || (o.is_for(task(Method::guided)) &&
                             std::filesystem::exists(o.run.sampler.topology, ignored));
}

bool never(const Options& /*options*/) { return false; }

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

void add_sampler_options(std::vector<Option>& table, Options& options) {
    SamplerSettings& sampler = options.run.sampler;
    constexpr Tasks with_chip =
        tasks(Method::guided, Method::paper, Method::embedding, Subcommand::random);
    const Group child{table, "The sampler", with_chip | task(Method::hybrid)};
    const Group reading = child.only_for(Method::guided, Method::paper, Method::embedding);
    const Group pieces = child.only_for(Method::guided);
    const Group qpu = child.only_if({may_be_qpu, "needs --sampler qpu"});
    const Group billed =
        child.only_if({may_have_budget, "needs --sampler qpu, or a saved chip as --topology"});
    const Group local =
        child.only_if({[](const Options& o) { return o.run.sampler.name != "qpu"; },
                       "has no effect with --sampler qpu, which reports its own graph"});
    constexpr bind::Range noise_level{bind::probability.contains,
                                      "a number from 0 to 1, such as 0.02"};
    constexpr bind::Range turning_point{[](double x) { return x > 0 && x < 1; },
                                        "a number above 0 and below 1"};

    child.remember("sampler", "NAME",
                   "neal (simulated annealing), qpu (D-Wave's cloud), exhaustive, random, or "
                   "MODULE:CALLABLE for any dimod sampler",
                   bind_sampler_name(sampler.name));
    reading.remember("reads", "K", "samples per call",
                     bind::whole(options.run.reads, 1, 1'000'000));
    local.with(with_chip | task(Subcommand::bench_pipe))
        .remember("topology", "GRAPH",
                  "the local sampler's chip: pegasus:M, zephyr:M, chimera:M, complete:N, or a "
                  "saved working graph",
                  bind::text(sampler.topology));
    pieces.remember("chains", "", "sample clique pieces through an embedding, as a QPU must",
                    bind::constant(sampler.chains, true));
    pieces.remember("max-clique", "K", "the most variables in a piece that needs chains",
                    bind::whole(sampler.max_clique, 2, 1'000'000));
    pieces.remember("in-flight", "K",
                    "the most sampler jobs pending at once (default: 4 on a QPU, else 1)",
                    bind::whole(sampler.in_flight, 1, 64));
    reading.remember(
        "noise", "SIGMA",
        "a local sampler sees Gaussian errors of this size, on weights scaled as for a chip",
        bind::real(sampler.noise, noise_level));
    pieces.remember(
        "reverse", "S",
        "reverse annealing from the current solution, turning at S; a local sampler imitates it",
        bind::real(sampler.reverse, turning_point));
    child.remember("sampler-param", "KEY=VALUE", "a parameter for the sampler; may be repeated",
                   bind_sampler_parameter(sampler.parameters));
    table.back().is_harmless = [](const Options& o) { return !may_be_qpu(o); };
    child.add("sampler-timeout", "S", "seconds to wait for one answer",
              bind::real(sampler.timeout_seconds, bind::positive));
    child.remember("child", "COMMAND", "a shell command to run in place of solver.py",
                   bind::text(sampler.child_command));
    table.back().is_harmless = never;
    child.add("child-fds", "R,W", "", bind_child_fds(sampler.child_fds));
    qpu.remember("solver", "NAME", "which D-Wave solver", bind::text(sampler.solver));
    qpu.with(with_chip).remember("annealing-time", "US", "microseconds per read on the QPU",
                                 bind::real(sampler.annealing_time_us, bind::positive));
    billed.remember("qpu-seconds", "S", "a hard budget of billed QPU time",
                    bind::real(sampler.qpu_seconds, bind::not_negative));
    table.back().is_harmless = never;
}

void add_paper_options(std::vector<Option>& table, PaperSettings& settings) {
    const Group group{table, "--method paper (by default, the values in the paper's tables)",
                      task(Method::paper)};
    // The domains that Algorithm 1 gives. A rate above 1 would take p below its floor.
    constexpr bind::Range floor_of_p{[](double x) { return x > 0 && x < 0.5; },
                                     "a number above 0 and below 0.5"};
    constexpr bind::Range rate{[](double x) { return x > 0 && x <= 1; },
                               "a number above 0 and at most 1"};

    group.remember("p-delta", "P", "the least probability of changing the permutation",
                   bind::real(settings.p_delta, floor_of_p));
    group.remember("eta", "X", "the rate at which that probability falls",
                   bind::real(settings.eta, rate));
    group.remember("q", "P", "the probability of perturbing a candidate",
                   bind::real(settings.q, bind::probability));
    group.remember("period", "N", "the paper's N: iterations between falls of the probability",
                   bind::whole(settings.period, 1));
    group.remember("lambda0", "X", "the first weight of the tabu matrix",
                   bind::real(settings.lambda0, bind::not_negative));
    group.add("i-max", "I", "the most iterations", bind::whole(settings.i_max, 1));
    group.add("n-max", "N", "converge after this many repeated or worse candidates",
              bind::whole(settings.n_max, 1));
    group.add("d-min", "D", "but only if fewer than this many were worse",
              bind::whole(settings.d_min, 0));
    group.remember("map-back", "WORD", "undo the permutation rightly, or as the paper prints it",
                   bind::choice(settings.map_back,
                                {{"correct", MapBack::correct}, {"printed", MapBack::printed}}));
    group.remember(
        "tabu", "WORD", "the form of the tabu matrix",
        bind::choice(settings.tabu,
                     {{"binary", Tabu::binary}, {"spin", Tabu::spin}, {"none", Tabu::none}}));
    group.remember("qubits", "WORD", "the first n working qubits, or a well-coupled patch",
                   bind::choice(settings.qubits, {{"first", QubitChoice::first},
                                                  {"compact", QubitChoice::compact}}));
}

}  // namespace

std::vector<Option> option_table(Options& options) {
    std::vector<Option> table;
    const Group evaluate{table, "This command", task(Subcommand::evaluate)};
    const Group random = evaluate.only_for(Subcommand::random);
    evaluate.add("solution", "FILE",
                 "a result, a bit string, a .sol or .csv file, a TSPLIB tour or a QAPLIB solution",
                 bind::text(options.solution));
    random.add("bits", "K", "bits per number", bind::whole(options.bits, 1));
    random.add("count", "N", "how many numbers", bind::whole(options.count, 1));

    add_input_options(table, options);
    add_search_options(table, options);
    add_sampler_options(table, options);
    add_paper_options(table, options.run.paper);

    const Group all{table, "Output", all_tasks};
    const Group solving = all.with(all_methods);
    all.with(all_tasks & ~task(Subcommand::convert))
        .add("json", "", "give the result as one JSON object", bind::constant(options.json, true));
    all.add("output", "FILE",
            "write the whole result to FILE; as JSON if it ends in .json, or just the answer if in "
            ".sol or .csv",
            bind::text(options.output), 'o');
    solving.add("trace", "FILE", "write one JSON line per iteration to FILE",
                bind::text(options.run.trace));
    solving.add("progress-fd", "N", "write progress to this descriptor, as JSON lines",
                bind::whole(options.progress_fd, 0));
    solving.add("verbose", "", "add the sampler's work, the credit and the engine to the summary",
                bind::constant(options.verbose, true));
    all.add("quiet", "", "no notes and no progress line; errors and warnings still appear",
            bind::constant(options.quiet, true));
    return table;
}

}  // namespace qals
