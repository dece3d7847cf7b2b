// What a C++ caller relies on, and the rules for infeasible answers that no single run shows.

#include <algorithm>
#include <csignal>
#include <filesystem>
#include <iostream>
#include <limits>

#include "io/generate.hpp"
#include "model/encoding.hpp"
#include "run/solve.hpp"
#include "search/run.hpp"

namespace {

using namespace qals;

void check(bool holds, const std::string& claim) {
    if (!holds) throw std::logic_error("it is not so that " + claim);
}

template <class Error, class Call>
bool throws(Call call) {
    try {
        call();
    } catch (const Error&) {
        return true;
    }
    return false;
}

Problem graph() { return generate_problem(Kind::maxcut, 300, 9, 1).problem; }

Settings classical(std::optional<std::uint64_t> iterations) {
    Settings settings;
    settings.method = Method::classical;
    settings.threads = 1;
    settings.limits.iterations = iterations;
    return settings;
}

void a_run_ends_by_the_clock_or_by_its_caller() {
    Settings settings = classical({});
    settings.limits.seconds = 0.05;
    check(solve(graph(), settings).reason == StopReason::time, "the time limit holds");
    check(std::signal(SIGINT, SIG_DFL) == SIG_DFL, "solve leaves signals alone");

    settings.limits.seconds = 100;
    Stopper stopper;
    Observer observer;
    observer.stopper = &stopper;
    observer.progress = [&](const Snapshot& now, std::optional<double>) {
        if (now.best) stopper.interrupt();
    };
    check(solve(graph(), settings, observer).reason == StopReason::interrupted, "it interrupts");
    check(throws<Interrupted>([&] { solve(graph(), settings, observer); }), "no answer throws");
}

void bad_settings_throw() {
    Settings settings = classical(1);
    settings.initial = Solution{{0, 1}, {}};
    check(throws<InputError>([&] { solve(graph(), settings); }), "a short start is refused");
    settings = {};
    settings.method = Method::kk;
    check(throws<InputError>([&] { solve(graph(), settings); }), "kk refuses a graph");
}

void two_halves_equal_the_whole(const std::string& path) {
    Settings first = classical(5);
    first.checkpoint = path;
    solve(graph(), first);
    Settings second = classical(10);
    second.resume = read_checkpoint(path);
    std::filesystem::remove(path);
    const Result halves = solve(graph(), second);
    const Result whole = solve(graph(), classical(10));
    check(halves.values() == whole.values() && halves.snapshot.updates == whole.snapshot.updates,
          "a resume replays");
}

/// The ring 0 1 2 3 has length 40, and 0 1 3 2 is much shorter but lacks the road from 2 to 0.
Problem ring() {
    Tsp tsp{Table(4), {}};
    constexpr double none = Tsp::no_road;
    constexpr std::array<std::array<double, 4>, 4> roads{
        {{0, 10, none, 11}, {11, 0, 10, -3}, {none, 11, 0, 10}, {10, none, 11, 0}}};
    for (std::size_t cell = 0; cell < 16; ++cell) {
        tsp.distance(cell / 4, cell % 4) = roads.at(cell / 4).at(cell % 4);
    }
    return Problem(tsp, Sense::min, {"a", "b", "c", "d"});
}

void feasibility_outranks_the_objective() {
    const Problem problem = ring();
    const Solution two_missing{{}, {0, 2, 3, 1}};  // 21
    const Solution one_missing{{}, {0, 1, 3, 2}};  // 18
    const Solution backwards{{}, {0, 3, 2, 1}};    // 44
    const Solution forwards{{}, {0, 1, 2, 3}};     // 40
    SearchSettings settings;
    settings.limits.target = Value::exact(41);
    Stopper stopper;
    Run run(problem, settings, stopper, {});
    check(run.offer(two_missing, Source::start) && run.offer(one_missing, Source::sampler),
          "the less infeasible wins");
    check(!run.stopped(), "an infeasible answer meets no target");
    check(run.offer(backwards, Source::sampler) && !run.offer(one_missing, Source::polish),
          "a long feasible tour beats a short infeasible one");
    check(run.offer(forwards, Source::polish) && stopper.reason() == StopReason::target,
          "a feasible answer meets the target");
    const Gains gains = run.snapshot().best->gains;
    check(gains.sampler == 0 && gains.polish == 4, "gains count between feasible answers");

    Stopper second_stopper;
    Run second(problem, settings, second_stopper, {});
    second.offer(one_missing, Source::polish);
    second.prove(Proof::exact);
    check(second_stopper.reason() == StopReason::infeasible && !second.snapshot().proven_optimal,
          "a proof with an infeasible best is no optimum");
    const std::vector<Violation> broken = problem.violations(one_missing);
    check(broken.size() == 1 && broken[0].constraint == "road from c to a", "a road is named");
}

void the_qubos_minimum_is_the_best_feasible_tour() {
    const Problem problem = ring();
    const Quadratic qubo = problem.rules().encoding({})->written_out();
    double lowest = std::numeric_limits<double>::infinity();
    Bits bits(16);
    for (unsigned state = 0; state < 1U << 16; ++state) {
        for (unsigned i = 0; i < 16; ++i) bits[i] = state >> i & 1;
        lowest = std::min(lowest, qubo.score(bits).to_double());
    }
    check(lowest == 40, "no missing road or broken row pays");
}

}  // namespace

int main(int /*argc*/, char** argv) {
    try {
        std::signal(SIGINT, SIG_DFL);
        a_run_ends_by_the_clock_or_by_its_caller();
        bad_settings_throw();
        two_halves_equal_the_whole(std::string(argv[0]) + ".ckpt");
        feasibility_outranks_the_objective();
        the_qubos_minimum_is_the_best_feasible_tour();
    } catch (const std::exception& error) {
        std::cerr << error.what() << '\n';
        return 1;
    }
}
