// Gives one input to everything that reads untrusted bytes. A refusal is fine; a crash, any other
// exception, or a problem that does not survive being written and read again is a finding.
#include <array>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <functional>

#include "base/error.hpp"
#include "base/random.hpp"
#include "bridge/messages.hpp"
#include "io/constrained/models.hpp"
#include "io/input_file.hpp"
#include "io/read_problem.hpp"
#include "io/read_solution.hpp"
#include "io/write_problem.hpp"

namespace qals {

void io::convert(std::string_view /*format*/, std::string_view /*bytes*/, InputFile& /*file*/) {
    throw InputError("this is for Python to read");
}

namespace {

void require(bool holds, const char* claim) {
    if (holds) return;
    std::fprintf(stderr, "not true: %s\n", claim);
    std::abort();
}

void allow_refusal(const std::function<void()>& read) {
    try {
        read();
    } catch (const InputError& error) {
        require(std::string_view(error.what()).find('\n') == std::string_view::npos,
                "a refusal is one line");
    }
}

Solution plain_solution(const Problem& problem) {
    if (problem.is_permutation()) return {{}, identity_permutation(problem.size())};
    const auto* model = problem.as<Constrained>();
    if (model != nullptr) return {.values = model->values_of(Bits(model->bit_count(), 1))};
    return {.bits = Bits(problem.size(), 1)};
}

void check_round_trip(const Problem& problem) {
    const Problem again = [&] {
        const std::string text = qbsolv_text(problem);
        try {
            return parse_problem("written", text, {}).problem;
        } catch (const InputError& error) {
            // Spins have larger weights as bits, which may pass the limit.
            // A label with a separate accent needs Python.
            const std::string_view cause = error.what();
            require(cause.find("1e300") != cause.npos || cause.ends_with("Python to read"),
                    error.what());
            throw;
        }
    }();
    require(again.labels() == problem.labels(), "labels survive a conversion");
    require(again.sense() == problem.sense(), "the sense survives a conversion");
}

void check_model(const Problem& problem, const Constrained& model, const Score& score) {
    require(std::isfinite(score.objective.to_double() + score.infeasibility),
            "its score is finite");
    if (model.size() == 0 || model.size() > 100 || !io::fits_lp(model)) return;
    const std::string text = io::lp_text(model, problem.sense(), problem.labels());
    ReadSettings as_model;
    as_model.kind = Kind::constrained;
    const Problem again = parse_problem("written.lp", text, as_model).problem;
    // The objective's constant is written as one more variable.
    require(again.size() - problem.size() <= 1, "the variables survive as LP");
    require(again.sense() == problem.sense(), "the sense survives as LP");
}

void fuzz_problem(std::string_view bytes, const ReadSettings& settings) {
    allow_refusal([&] {
        const Problem problem = parse_problem("input", bytes, settings).problem;
        const Score score = problem.judge(plain_solution(problem));
        require(!score.objective.to_string().empty(), "it has a score");
        if (const auto* model = problem.as<Constrained>()) check_model(problem, *model, score);
        if (problem.as<Quadratic>() == nullptr) return;
        require(problem.labels().size() == problem.size(), "each variable has a label");
        if (problem.size() <= 100) check_round_trip(problem);
    });
}

/// The flags follow from the input, so that a finding replays from its file alone.
ReadSettings some_settings(std::uint64_t choice) {
    const std::vector<std::string> formats = format_names();
    Rng rng(choice);
    ReadSettings settings;
    if (below(rng, 2) == 0) settings.kind = static_cast<Kind>(below(rng, kind_table.size()));
    if (below(rng, 2) == 0) settings.format = formats[below(rng, formats.size())];
    if (below(rng, 4) == 0) settings.decimal_mark = static_cast<DecimalMark>(below(rng, 2));
    if (below(rng, 16) == 0) settings.column = "2";
    if (below(rng, 16) == 0) settings.instance = 2;
    settings.spin = below(rng, 8) == 0;
    if (below(rng, 8) == 0) settings.no_road = 0;
    if (below(rng, 4) == 0) settings.directed = below(rng, 2) == 0;
    if (below(rng, 2) == 0) settings.sense = Sense::min;
    return settings;
}

void fuzz_solution(std::string_view bytes, std::uint64_t choice) {
    constexpr std::array<std::string_view, 5> problems{
        "p qubo 0 5 2 1\n0 0 1\n1 1 1\n1 4 2\n", "4,5,6,7\n", "name,x,y\na,0,0\nb,1,0\nc,0,1\n",
        "2\n0 1\n2 0\n0 3\n4 0\n", "max x + y st x + z <= 9 bounds -2 <= y <= 5 gen x y bin z end"};
    const LoadedProblem loaded = parse_problem("fixed", problems[choice % problems.size()], {});
    allow_refusal([&] {
        const auto read = parse_solution("input", bytes, loaded.problem, loaded.declared);
        require(loaded.problem.admits(read.solution), "a solution fits its problem");
    });
}

/// The input is a frame as it stands, and again as the body under a correct header.
void fuzz_frame(ByteView bytes) {
    std::vector<std::uint8_t> framed;
    for (const int shift : {24, 16, 8, 0})
        framed.push_back(static_cast<std::uint8_t>(bytes.size() >> shift));
    framed.insert(framed.end(), bytes.begin(), bytes.end());
    for (const ByteView frame : {bytes, ByteView(framed)}) {
        try {
            if (frame_size(frame) == frame.size()) decode_frame(frame);
        } catch (const ProtocolError&) {
            continue;
        }
    }
}

}  // namespace
}  // namespace qals

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    const std::string_view bytes(reinterpret_cast<const char*>(data), size);
    const std::uint64_t choice = std::hash<std::string_view>{}(bytes);
    qals::fuzz_problem(bytes, {});
    qals::fuzz_problem(bytes, qals::some_settings(choice));
    // Few inputs would otherwise reach the readers of roads and of units.
    qals::ReadSettings stated;
    stated.kind = choice % 4 == 0 ? qals::Kind::npp : qals::Kind::tsp;
    qals::fuzz_problem(bytes, stated);
    qals::fuzz_solution(bytes, choice);
    qals::fuzz_frame({data, size});
    return 0;
}
