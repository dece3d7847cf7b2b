// Encodes the frames that the parent sends.

#include <algorithm>
#include <msgpack.hpp>

#include "base/error.hpp"
#include "bridge/messages.hpp"

namespace qals {
namespace {

static_assert(MSGPACK_VERSION_MAJOR >= 7, "older releases send a whole float as an integer");

/// Builds a frame: its length, and then one map, whose first key is "type".
class FrameWriter {
public:
    FrameWriter(std::string_view type, std::uint32_t more_fields) {
        frame_.packed.resize(frame_header_bytes);
        out().pack_map(1 + more_fields).pack("type").pack(type);
    }

    msgpack::packer<Frame> out() { return {frame_}; }
    /// An empty std::optional is packed as nil.
    void add(std::string_view name, const auto& value) { out().pack(name).pack(value); }

    template <class Number>
    void add_array(std::string_view name, const std::vector<Number>& numbers) {
        const ByteView bytes(reinterpret_cast<const std::uint8_t*>(numbers.data()),
                             numbers.size() * sizeof(Number));
        out().pack(name).pack_bin(static_cast<std::uint32_t>(bytes.size()));
        if (!bytes.empty()) frame_.arrays.emplace_back(frame_.packed.size(), bytes);
    }

    template <class Number>
    void add_copy(std::string_view name, const std::vector<Number>& numbers) {
        const auto size = static_cast<std::uint32_t>(numbers.size() * sizeof(Number));
        out().pack(name).pack_bin(size);
        frame_.write(reinterpret_cast<const char*>(numbers.data()), size);
    }

    /// Two numbers for each part: its slots, and its tile or else the largest number.
    void add_parts(const std::vector<Part>& parts) {
        using Row = std::array<std::uint32_t, 2>;
        out().pack("parts").pack_bin(static_cast<std::uint32_t>(parts.size() * sizeof(Row)));
        for (const Part& part : parts) {
            const Row row = {part.slots, part.tile.value_or(~0U)};
            frame_.write(reinterpret_cast<const char*>(row.data()), sizeof row);
        }
    }

    Frame finish() {
        std::size_t size = frame_.packed.size() - frame_header_bytes;
        for (const auto& [place, bytes] : frame_.arrays) size += bytes.size();
        for (std::size_t k = frame_header_bytes; k-- > 0; size >>= 8U)
            frame_.packed[k] = static_cast<std::uint8_t>(size);
        return std::move(frame_);
    }

private:
    Frame frame_;
};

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

Frame encode_hello(const SamplerSettings& settings, double qpu_spent_us) {
    FrameWriter frame("hello", settings.in_flight ? 15 : 14);
    frame.add("version", protocol_version);
    frame.add("sampler", settings.name);
    frame.add("topology", settings.topology);
    frame.add("solver", settings.solver);
    frame.add("chains", settings.chains);
    frame.add("hybrid", settings.hybrid);
    frame.add("annealing_time_us", settings.annealing_time_us);
    frame.add("noise", settings.noise);
    frame.add("reverse", settings.reverse);
    if (settings.in_flight) frame.add("in_flight", *settings.in_flight);
    frame.add("qpu_budget_us", settings.qpu_seconds * 1e6);
    frame.add("qpu_spent_us", qpu_spent_us);
    frame.add("timeout_seconds", settings.timeout_seconds);
    frame.add("time_limit_seconds", settings.seconds_left);
    frame.out().pack("parameters").pack_map(static_cast<std::uint32_t>(settings.parameters.size()));
    for (const auto& [key, value] : settings.parameters) frame.add(key, value);
    return frame.finish();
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

Frame encode_request(const Request& request, std::optional<std::uint64_t> id) {
    constexpr std::array<std::string_view, 5> layouts = {"qubits", "clique", "embedding", "hybrid",
                                                         "packed"};
    FrameWriter frame("sample", id ? 12 : 8);
    if (id) {
        frame.add("id", *id);
        frame.add("gauge", request.gauge);
        frame.add("from_zeros", request.from_zeros);
        frame.add_parts(request.parts);
    }
    frame.add("layout", layouts.at(static_cast<std::size_t>(request.layout)));
    frame.add("reads", reads_expected(request));
    frame.add("seed", request.seed);
    frame.add_array("qubits", request.qubits);
    frame.add_array("linear", request.linear);
    frame.add_array("heads", request.heads);
    frame.add_array("tails", request.tails);
    frame.add_array("weights", request.weights);
    return frame.finish();
}

Frame encode_cancel() { return FrameWriter("cancel", 0).finish(); }

/// Domains, rows and terms are tables of doubles, whose columns statement.py names.
Frame encode_highs_model(const Constrained& model, Sense sense, bool is_counted,
                         std::string_view role, std::uint64_t seed) {
    Values domains;
    for (std::size_t i = 0; i < model.size(); ++i) {
        const Domain& one = model.domains[i];
        const Domain& stated = i < model.stated_domains.size() ? model.stated_domains[i] : one;
        domains.insert(domains.end(), {one.lower, one.upper, one.real ? 1.0 : 0.0,
                                       one.spin ? 1.0 : 0.0, stated.lower, stated.upper});
    }
    Values terms;
    Indices factors;
    const auto add_term = [&](double row, double weight, std::span<const Variable> own) {
        terms.insert(terms.end(), {row, weight, static_cast<double>(own.size())});
        factors.insert(factors.end(), own.begin(), own.end());
    };
    for (std::size_t k = 0; k < model.objective.size(); ++k)
        add_term(-1, as_cost(model.objective[k].weight, sense), model.objective[k].factors);
    Values rows;
    for (double index = 0; const Constraint& row : model.rows) {
        rows.insert(rows.end(), {row.lower, row.upper, row.weight, row.squared ? 1.0 : 0.0,
                                 model.tolerance(row, row.lower), model.tolerance(row, row.upper)});
        for (std::size_t k = row.begin; k < row.end; ++k)
            add_term(index, model.sides[k].weight, model.sides[k].factors);
        ++index;
    }
    FrameWriter frame(role, 6);
    frame.add("counted", is_counted);
    frame.add("seed", seed);
    frame.add_copy("domains", domains);
    frame.add_copy("rows", rows);
    frame.add_copy("terms", terms);
    frame.add_copy("factors", factors);
    return frame.finish();
}

Frame encode_highs_reply(const Values& best, bool is_feasible) {
    FrameWriter frame("reply", 2);
    frame.add_copy("values", best);
    frame.add("feasible", is_feasible);
    return frame.finish();
}

}  // namespace qals
