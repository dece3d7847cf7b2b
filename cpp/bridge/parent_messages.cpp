// Encodes the frames that the parent sends.

#include <algorithm>
#include <array>

#include "base/error.hpp"
#include "bridge/messages.hpp"

namespace qals {
namespace {

Packer begin_frame(Frame& frame, std::string_view type, std::size_t more_fields) {
    frame.packed.assign(frame_header_bytes, 0);
    frame.arrays.clear();
    Packer packer(frame.packed);
    packer.map(1 + more_fields).text("type").text(type);
    return packer;
}

template <class Number>
void add_array(Frame& frame, std::string_view name, const std::vector<Number>& numbers) {
    const ByteView bytes(reinterpret_cast<const std::uint8_t*>(numbers.data()),
                         numbers.size() * sizeof(Number));
    Packer(frame.packed).text(name).binary(bytes.size());
    if (!bytes.empty()) frame.arrays.emplace_back(frame.packed.size(), bytes);
}

void end_frame(Frame& frame) {
    std::size_t size = frame.packed.size() - frame_header_bytes;
    for (const auto& [place, bytes] : frame.arrays) size += bytes.size();
    for (std::size_t k = 0; k < frame_header_bytes; ++k) {
        frame.packed[k] = static_cast<std::uint8_t>(size >> (8 * (frame_header_bytes - 1 - k)));
    }
}

/// Two numbers for each part: its slots, and its tile or else the largest number.
void add_parts(Frame& frame, const std::vector<Part>& parts) {
    Packer out(frame.packed);
    out.text("parts").binary(parts.size() * 2 * sizeof(std::uint32_t));
    for (const Part& part : parts) {
        const std::array<std::uint32_t, 2> row = {part.slots, part.tile.value_or(~0U)};
        out.write(reinterpret_cast<const char*>(row.data()), sizeof row);
    }
}

}  // namespace

std::vector<ByteView> Frame::pieces() const {
    std::vector<ByteView> all;
    all.reserve((2 * arrays.size()) + 1);
    std::size_t done = 0;
    for (const auto& [place, bytes] : arrays) {
        all.push_back(ByteView(packed).subspan(done, place - done));
        all.push_back(bytes);
        done = place;
    }
    if (done < packed.size()) all.push_back(ByteView(packed).subspan(done));
    return all;
}

void encode_hello(const SamplerSettings& settings, double qpu_spent_us, Frame& frame) {
    Packer out = begin_frame(frame, "hello", settings.in_flight ? 15 : 14);
    out.text("version").integer(protocol_version);
    out.text("sampler").text(settings.name);
    out.text("topology").text(settings.topology);
    out.text("solver").text(settings.solver);
    out.text("chains").boolean(settings.chains);
    out.text("hybrid").boolean(settings.hybrid);
    out.text("annealing_time_us").real(settings.annealing_time_us);
    out.text("noise").real(settings.noise);
    out.text("reverse").real(settings.reverse);
    if (settings.in_flight) out.text("in_flight").integer(*settings.in_flight);
    out.text("qpu_budget_us").real(settings.qpu_seconds * 1e6);
    out.text("qpu_spent_us").real(qpu_spent_us);
    out.text("timeout_seconds").real(settings.timeout_seconds);
    out.text("time_limit_seconds").real(settings.seconds_left);
    out.text("parameters").map(settings.parameters.size());
    for (const auto& [key, value] : settings.parameters) out.text(key).text(value);
    end_frame(frame);
}

void require_frame_room(const Request& request) {
    constexpr std::size_t room_for_scalars = 1024;
    const std::size_t slots = request.linear.size();
    const std::size_t size =
        (12 * slots) + (16 * request.weights.size()) + (8 * request.parts.size());
    if (std::max(size, slots * request.reads) + room_for_scalars > max_frame_bytes) {
        throw InputError(
            "a sampler call would exceed 1 GB. Use fewer --reads or a smaller problem.");
    }
}

void encode_request(const Request& request, Frame& frame, std::optional<std::uint64_t> id) {
    constexpr std::array layouts = {"qubits", "clique", "embedding", "hybrid", "packed"};
    Packer out = begin_frame(frame, "sample", id ? 12 : 8);
    if (id) {
        out.text("id").integer(*id);
        out.text("gauge").boolean(request.gauge);
        out.text("from_zeros").boolean(request.from_zeros);
        add_parts(frame, request.parts);
    }
    out.text("layout").text(layouts.at(static_cast<std::size_t>(request.layout)));
    out.text("reads").integer(reads_expected(request));
    out.text("seed").integer(request.seed);
    add_array(frame, "qubits", request.qubits);
    add_array(frame, "linear", request.linear);
    add_array(frame, "heads", request.heads);
    add_array(frame, "tails", request.tails);
    add_array(frame, "weights", request.weights);
    end_frame(frame);
}

void encode_cancel(Frame& frame) {
    begin_frame(frame, "cancel", 0);
    end_frame(frame);
}

}  // namespace qals
