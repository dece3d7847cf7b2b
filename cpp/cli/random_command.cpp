#include "cli/random_command.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "base/random.hpp"
#include "cli/files.hpp"
#include "cli/json_text.hpp"
#include "cli/locate.hpp"

namespace qals {
namespace {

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

std::string random_numbers_json(const Options& options, const std::vector<std::uint64_t>& numbers,
                                const SamplerUsage& usage) {
    JsonObject sampler;
    sampler.add("name", usage.name).add("calls", usage.calls).add("reads", usage.reads);
    sampler.add("seconds", usage.seconds).add("qpu_access_us", usage.qpu_access_us);
    sampler.add("graph_id", usage.graph_id);
    return JsonObject()
        .add("format_version", 1)
        .add("bits", options.bits)
        .add("seed", options.run.seed)
        .add("sampler", sampler)
        .add("numbers", numbers)
        .line();
}

void write_numbers(const Options& options, const std::vector<std::uint64_t>& numbers,
                   const SamplerUsage& usage) {
    if (options.json)
        return write_output(options.output, random_numbers_json(options, numbers, usage));
    std::string text;
    for (const std::uint64_t number : numbers) text.append(std::to_string(number)).push_back('\n');
    write_output(options.output, text);
    const std::string origin =
        usage.remote
            ? "remote, " + std::to_string(static_cast<std::uint64_t>(usage.qpu_access_us)) +
                  " us billed"
            : "local, so pseudorandom; seed " + std::to_string(options.run.seed);
    note(options, "made by the sampler " + usage.name + " (" + origin + ") in " +
                      std::to_string(usage.calls) + (usage.calls == 1 ? " call" : " calls"));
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
    return 0;
}

}  // namespace qals
