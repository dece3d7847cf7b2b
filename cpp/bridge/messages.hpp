#pragma once

#include <bit>
#include <exception>
#include <variant>

#include "bridge/sampler.hpp"
#include "model/constrained.hpp"

// The messages of docs/protocol.md, to and from bytes. Nothing here touches a pipe.
namespace qals {

static_assert(std::endian::native == std::endian::little, "arrays are sent as they lie in memory");

constexpr std::int64_t protocol_version = 1;
constexpr std::size_t frame_header_bytes = 4;
constexpr std::size_t max_frame_bytes = std::size_t{1} << 30U;

using ByteView = std::span<const std::uint8_t>;

/// The child broke the protocol. The message completes "the sampler's child ...".
struct ProtocolError : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// An outgoing frame. A request's arrays are not copied into it, so the request must outlive it.
struct Frame {
    std::vector<std::uint8_t> packed;
    std::vector<std::pair<std::size_t, ByteView>> arrays;  ///< each with its place in `packed`

    /// Where msgpack-cxx puts its bytes.
    void write(const char* bytes, std::size_t size) {
        packed.insert(packed.end(), bytes, bytes + size);
    }
    /// The frame's bytes, in order.
    [[nodiscard]] std::vector<ByteView> pieces() const;
};

Frame encode_hello(const SamplerSettings& settings, double qpu_spent_us);
/// Only a child that takes ids gets one, and with it the other keys that came with them.
Frame encode_request(const Request& request, std::optional<std::uint64_t> id = {});
Frame encode_cancel();

/// Throws InputError if the request or its answer would not fit in a frame.
void require_frame_room(const Request& request);

struct Greeting {
    std::string name;
    std::string topology;
    Chip chip;
    SolverRanges ranges;
    bool remote = false;
    bool chains = false;
    bool takes_ids = false;
    bool noise = false;    ///< it honours --noise
    bool reverse = false;  ///< it honours --reverse
};

struct Answer {
    std::vector<std::uint8_t> bits;  ///< all 0 or 1
    std::optional<double> seconds;
};

struct Refusal {
    std::exception_ptr error;  ///< an InputError, a BudgetSpent or a SamplerError
    bool for_budget = false;
};

/// A line for the user, which may be empty.
using Remark = std::string;

/// What a child has used since its greeting.
struct ChildTotals {
    std::optional<std::uint64_t> jobs;
    std::optional<std::uint64_t> reads;
    std::optional<double> qpu_access_us;
    std::optional<std::uint64_t> chains_read;
    std::optional<std::uint64_t> chains_broken;
    bool remote = false;  ///< it has found since its greeting that calls cost money
};

struct ChildMessage {
    std::variant<Remark, Greeting, Answer, Refusal> content;
    ChildTotals totals;
    std::optional<std::uint64_t> id;  ///< of the request that it answers
};

/// The size, header included, of the frame that `bytes` begin, or nothing if too few have come to
/// tell. Throws ProtocolError as soon as they cannot begin a frame.
std::optional<std::size_t> frame_size(ByteView bytes);

/// Decodes and checks one whole frame, header included. Throws ProtocolError and nothing else.
ChildMessage decode_frame(ByteView frame);

// The conversation with HiGHS's child, which solver_bridge/highs/parent.py describes. These frames
// hold copies of their arrays.

/// The child always minimises, so it gets and gives objectives as costs.
Frame encode_highs_model(const Constrained& model, Sense sense, bool is_counted,
                         std::string_view role, std::uint64_t seed);
/// `best` is empty if the child has it already.
Frame encode_highs_reply(const Values& best, bool is_feasible);

struct HighsReport {
    double seconds = 0;  ///< of counted work since the last
    Values values;       ///< a solution, or none
    std::optional<double> bound;
    double reach = 0;  ///< a cost from `bound` to this is optimal
    std::string end;   ///< in the last report: finished, infeasible or unbounded
    Indices conflict;
};

HighsReport decode_highs_report(ByteView frame);

/// A child's text as one short line of valid UTF-8, with no control codes.
std::string printable_line(std::string_view text);

}  // namespace qals
