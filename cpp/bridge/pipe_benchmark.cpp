#include "bridge/pipe_benchmark.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <chrono>
#include <filesystem>

#include "base/child_process.hpp"
#include "base/error.hpp"
#include "base/random.hpp"
#include "bridge/messages.hpp"

namespace qals {
namespace {

// The three take turns, so that a change in the machine's load meets them all.
constexpr int timing_rounds = 5;
constexpr int fast_trips_per_round = 100;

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

std::vector<std::uint8_t> frame_bytes(const Request& request) {
    Frame frame;
    require_frame_room(request);
    encode_request(request, frame);
    std::vector<std::uint8_t> bytes;
    for (const ByteView piece : frame.pieces())
        bytes.insert(bytes.end(), piece.begin(), piece.end());
    return bytes;
}

/// A child of pipe_baselines.py, on blocking pipes as wide as the protocol's.
class BaselineChild {
public:
    BaselineChild(const SamplerSettings& settings, std::vector<std::string> arguments)
        : process_(command(settings, std::move(arguments)), streams_) {}

    void write(const void* data, std::size_t size) {
        for (std::size_t done = 0; done < size;) {
            done += moved(
                ::write(streams_.input.get(), static_cast<const char*>(data) + done, size - done));
        }
    }

    void read(std::span<char> space) {
        while (!space.empty()) {
            space = space.subspan(moved(::read(streams_.output.get(), space.data(), space.size())));
        }
    }

    [[nodiscard]] std::size_t bytes_moved() const { return bytes_moved_; }

private:
    static std::vector<std::string> command(const SamplerSettings& settings,
                                            std::vector<std::string> words) {
        std::filesystem::path script = settings.solver_path;
        words.insert(words.begin(),
                     {settings.python, script.replace_filename("wire/pipe_baselines.py")});
        return words;
    }

    std::size_t moved(ssize_t count) {
        if (count < 0 && errno == EINTR) return 0;
        if (count <= 0) throw SamplerError("a child of bench-pipe ended early");
        bytes_moved_ += static_cast<std::size_t>(count);
        return static_cast<std::size_t>(count);
    }

    ChildStreams streams_;
    ChildProcess process_;
    std::size_t bytes_moved_ = 0;
};

template <class Number>
void write_text_field(BaselineChild& child, Number number) {
    std::array<char, 32> text{};
    char* const end = std::to_chars(text.data(), &text.back(), number).ptr;
    *end = '\n';
    child.write(text.data(), static_cast<std::size_t>(end - text.data()) + 1);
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
    child.write("#\n", 2);
    std::array<char, 2> bit{};
    for (std::size_t k = 0; k < request.linear.size(); ++k) child.read(bit);
}

class TripTimes {
public:
    template <class Trip>
    void add(int trips, Trip trip) {
        for (int k = 0; k < trips; ++k) {
            const auto start = std::chrono::steady_clock::now();
            trip();
            times_.emplace_back(std::chrono::steady_clock::now() - start);
        }
    }

    double median_ms() {
        std::ranges::sort(times_);
        return times_[times_.size() / 2].count();
    }

private:
    std::vector<std::chrono::duration<double, std::milli>> times_;
};

}  // namespace

PipeTimings time_pipes(SamplerSettings settings, std::size_t variables) {
    settings.name = "random";  // one read of coin flips: as near to no sampling as the child gets
    const StopFlag never;
    Sampler sampler(settings, never);
    const Request request = chip_problem(sampler.chip(), variables);
    const std::vector<std::uint8_t> frame = frame_bytes(request);
    std::vector<char> reply(variables);
    BaselineChild text(settings, {"text", std::to_string(variables)});
    BaselineChild raw(settings, {"raw", std::to_string(frame.size()), std::to_string(variables)});

    TripTimes text_times;
    TripTimes msgpack_times;
    TripTimes raw_times;
    for (int round = 0; round < timing_rounds; ++round) {
        text_times.add(1, [&] { text_round_trip(text, request); });
        msgpack_times.add(fast_trips_per_round, [&] { sampler.sample(request); });
        raw_times.add(fast_trips_per_round, [&] {
            raw.write(frame.data(), frame.size());
            raw.read(reply);
        });
    }
    return {.couplers = request.weights.size(),
            .binary_bytes = frame.size() + reply.size(),
            .text_bytes = text.bytes_moved() / timing_rounds,
            .msgpack_ms = msgpack_times.median_ms(),
            .text_ms = text_times.median_ms(),
            .raw_ms = raw_times.median_ms()};
}

}  // namespace qals
