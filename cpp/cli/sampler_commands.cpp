// The two commands that use the sampler without a problem: random and bench-pipe.

#include <charconv>
#include <iomanip>
#include <sstream>

#include "base/child_process.hpp"
#include "base/files.hpp"
#include "base/numbers.hpp"
#include "base/random.hpp"
#include "base/words.hpp"
#include "bridge/messages.hpp"
#include "cli/commands.hpp"
#include "run/locate.hpp"

namespace qals {
namespace {

SamplerSettings sampler_settings(const Options& options) {
    SamplerSettings settings = with_own_child(options.run.sampler);
    settings.note = [&options](const std::string& line) { note(options, line); };
    return settings;
}

constexpr std::uint32_t max_random_bits = 64;
constexpr std::uint64_t max_random_count = 10'000'000;

/// One call with one read and all weights zero, cut into as many numbers as fit or are wanted.
void draw_numbers(Sampler& sampler, const Options& options, std::vector<std::uint64_t>& numbers) {
    Request request;
    request.qubits = sampler.chip().qubits;
    if (request.qubits.size() < options.bits) {
        throw InputError("--bits " + std::to_string(options.bits) + ": the sampler has only " +
                         std::to_string(request.qubits.size()) + " qubits. Ask for fewer bits");
    }
    const std::size_t count =
        std::min<std::size_t>(request.qubits.size() / options.bits, options.count - numbers.size());
    request.qubits.resize(count * options.bits);
    request.linear.resize(request.qubits.size());
    request.seed = derive_seed(options.run.seed, numbers.size());

    const Samples samples = sampler.sample(request);
    for (std::size_t k = 0; k < count; ++k) {
        std::uint64_t number = 0;
        for (const std::uint8_t bit : samples.read(0).subspan(k * options.bits, options.bits)) {
            number = (number << 1U) | bit;
        }
        numbers.push_back(number);
    }
}

void write_numbers(const Options& options, const std::vector<std::uint64_t>& numbers,
                   const SamplerUsage& usage) {
    if (options.json) {
        JsonObject object;
        object.add("format_version", 1).add("bits", options.bits).add("seed", options.run.seed);
        object.add("sampler", sampler_json(usage)).add("numbers", numbers);
        return write_output(options.output, object.line());
    }
    std::string text;
    for (const std::uint64_t number : numbers) text.append(std::to_string(number)).push_back('\n');
    write_output(options.output, text);
    const std::string origin =
        usage.remote
            ? "remote, " + std::to_string(static_cast<std::uint64_t>(usage.qpu_access_us)) +
                  " us billed"
            : "local, so pseudorandom; seed " + std::to_string(options.run.seed);
    note(options, "made by the sampler " + usage.name + " (" + origin + ") in " +
                      counted(usage.calls, "call"));
}

// bench-pipe times the round trip of one problem in three ways: through the real protocol, through
// the paper's text triplets, and as a bare copy of the protocol's bytes.
constexpr std::size_t variables_in_papers_timing = 5000;
// The three take turns, so that a change in the machine's load meets them all.
constexpr int timing_rounds = 5;
constexpr int fast_trips_per_round = 100;

/// Random weights on the first `variables` qubits and all their couplers.
Request chip_problem(const Chip& chip, std::size_t variables) {
    if (variables > chip.qubits.size()) {
        throw InputError("--n " + std::to_string(variables) + ": the chip has only " +
                         std::to_string(chip.qubits.size()) +
                         " qubits. Lower --n, or give a larger --topology");
    }
    Rng rng;
    Request request;
    request.qubits = chip.qubits;
    request.qubits.resize(variables);
    const auto slot_of = [&](Qubit qubit) {
        return static_cast<std::uint32_t>(std::ranges::lower_bound(chip.qubits, qubit) -
                                          chip.qubits.begin());
    };
    for (std::size_t k = 0; k < variables; ++k) request.linear.push_back((2 * uniform(rng)) - 1);
    for (const auto& [low, high] : chip.couplers) {
        if (slot_of(high) >= variables) continue;
        request.heads.push_back(slot_of(low));
        request.tails.push_back(slot_of(high));
        request.weights.push_back((2 * uniform(rng)) - 1);
    }
    return request;
}

/// A child of pipe_baselines.py, on blocking pipes as wide as the protocol's.
class BaselineChild {
public:
    explicit BaselineChild(std::vector<std::string> command)
        : process_(std::move(command), streams_) {}

    void write(std::string_view bytes) {
        if (!write_every_byte(streams_.input.get(), bytes)) fail();
        bytes_moved_ += bytes.size();
    }

    void read(std::span<char> space) {
        bytes_moved_ += space.size();
        while (!space.empty()) {
            const ssize_t count = ::read(streams_.output.get(), space.data(), space.size());
            if (count > 0) space = space.subspan(static_cast<std::size_t>(count));
            if (count == 0 || (count < 0 && errno != EINTR)) fail();
        }
    }

    [[nodiscard]] std::size_t bytes_moved() const { return bytes_moved_; }

private:
    [[noreturn]] static void fail() { throw SamplerError("a child of bench-pipe ended early"); }

    ChildStreams streams_;
    ChildProcess process_;
    std::size_t bytes_moved_ = 0;
};

template <class Number>
void write_text_field(BaselineChild& child, Number number) {
    std::array<char, 32> text{};
    char* const end = std::to_chars(text.data(), &text.back(), number).ptr;
    *end = '\n';
    child.write({text.data(), end + 1});
}

/// The paper's send_to_annealer: a write for each row, column and value, and a read for each bit.
void text_round_trip(BaselineChild& child, const Request& request) {
    const auto write_entry = [&](std::size_t row, std::size_t column, double value) {
        write_text_field(child, static_cast<std::uint32_t>(request.qubits[row]));
        write_text_field(child, static_cast<std::uint32_t>(request.qubits[column]));
        write_text_field(child, value);
    };
    for (std::size_t k = 0; k < request.linear.size(); ++k) write_entry(k, k, request.linear[k]);
    for (std::size_t k = 0; k < request.weights.size(); ++k) {
        write_entry(request.heads[k], request.tails[k], request.weights[k]);
    }
    child.write("#\n");
    std::array<char, 2> bit{};
    for (std::size_t k = 0; k < request.linear.size(); ++k) child.read(bit);
}

/// The round trips that were made in one way.
struct Trips {
    std::size_t bytes = 0;  ///< of one, in both directions
    std::vector<double> milliseconds = {};

    void time(int count, const auto& trip) {
        for (int k = 0; k < count; ++k) {
            const auto start = std::chrono::steady_clock::now();
            trip();
            const auto taken = std::chrono::steady_clock::now() - start;
            milliseconds.push_back(std::chrono::duration<double, std::milli>(taken).count());
        }
    }
    double ms() { return median(milliseconds); }
    double mb_per_s() { return static_cast<double>(bytes) / ms() / 1000; }
};

std::string timings_json(const Request& request, Trips& msgpack, Trips& text, Trips& raw) {
    JsonObject object;
    object.add("format_version", 1).add("n", request.linear.size());
    object.add("couplers", request.weights.size());
    object.add("bytes", msgpack.bytes).add("text_bytes", text.bytes);
    object.add("msgpack_ms", msgpack.ms()).add("text_ms", text.ms()).add("raw_ms", raw.ms());
    object.add("msgpack_mb_per_s", msgpack.mb_per_s()).add("text_mb_per_s", text.mb_per_s());
    object.add("raw_mb_per_s", raw.mb_per_s()).add("text_over_msgpack", text.ms() / msgpack.ms());
    return object.add("msgpack_over_raw", msgpack.ms() / raw.ms()).line();
}

std::string timings_table(const Request& request, Trips& msgpack, Trips& text, Trips& raw) {
    std::ostringstream out;
    out << std::fixed << "Round trip of " << request.linear.size() << " variables and "
        << request.weights.size() << " couplers, with no annealing\n\n"
        << "                  median ms       bytes      MB/s\n";
    const auto row = [&out](const char* name, Trips& trips) {
        out << std::left << std::setw(16) << name << std::right << std::setprecision(3)
            << std::setw(11) << trips.ms() << std::setw(12) << trips.bytes << std::setprecision(1)
            << std::setw(10) << trips.mb_per_s() << '\n';
    };
    row("msgpack frames", msgpack);
    row("text triplets", text);
    row("raw copy", raw);
    out << "\ntext / msgpack  " << text.ms() / msgpack.ms() << "\nmsgpack / raw   "
        << std::setprecision(2) << msgpack.ms() / raw.ms() << '\n';
    return out.str();
}

}  // namespace

int random_command(const Options& options) {
    if (options.bits > max_random_bits) throw InputError("--bits is at most 64");
    if (options.count > max_random_count) throw InputError("--count is at most 10000000");
    const StopFlag never;
    Sampler sampler(sampler_settings(options), never);
    std::vector<std::uint64_t> numbers;
    try {
        while (numbers.size() < options.count) draw_numbers(sampler, options, numbers);
    } catch (const std::runtime_error& error) {
        // The numbers so far may have been paid for.
        if (!numbers.empty()) write_numbers(options, numbers, sampler.usage());
        if (dynamic_cast<const BudgetSpent*>(&error) != nullptr) throw SamplerError(error.what());
        throw;
    }
    write_numbers(options, numbers, sampler.usage());
    return exit_status::answer;
}

int bench_pipe_command(const Options& options) {
    const std::size_t n = options.n.value_or(variables_in_papers_timing);
    SamplerSettings settings = sampler_settings(options);
    settings.name = "random";  // one read of coin flips: as near to no sampling as the child gets
    const StopFlag no_stop;
    Sampler sampler(settings, no_stop);

    const Request request = chip_problem(sampler.chip(), n);
    require_frame_room(request);
    const Frame frame = encode_request(request);
    std::string bytes;
    for (const ByteView piece : frame.pieces()) bytes.append(piece.begin(), piece.end());
    std::vector<char> reply(n);

    const std::string script =
        std::filesystem::path(settings.solver_path).replace_filename("wire/pipe_baselines.py");
    BaselineChild text_child({settings.python, script, "text", std::to_string(n)});
    BaselineChild raw_child(
        {settings.python, script, "raw", std::to_string(bytes.size()), std::to_string(n)});
    Trips text;
    Trips msgpack{.bytes = bytes.size() + reply.size()};
    Trips raw = msgpack;
    for (int round = 0; round < timing_rounds; ++round) {
        text.time(1, [&] { text_round_trip(text_child, request); });
        msgpack.time(fast_trips_per_round, [&] { sampler.sample(request); });
        raw.time(fast_trips_per_round, [&] {
            raw_child.write(bytes);
            raw_child.read(reply);
        });
    }
    text.bytes = text_child.bytes_moved() / timing_rounds;
    write_output(options.output,
                 (options.json ? timings_json : timings_table)(request, msgpack, text, raw));
    return exit_status::answer;
}

}  // namespace qals
