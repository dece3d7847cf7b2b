// Decodes and checks the frames that the child sends. Arrays are read where they lie.

#include <algorithm>
#include <cmath>
#include <cstring>
#include <map>
#include <msgpack.hpp>

#include "base/error.hpp"
#include "base/utf8.hpp"
#include "bridge/messages.hpp"

namespace qals {
namespace {

// Searches index tables by label, so a huge one would cost memory.
constexpr std::uint32_t qubit_label_limit = 1U << 24U;
constexpr std::size_t max_map_fields = 256;
// The parser keeps a few bytes for each open container, so this bounds its memory.
constexpr std::size_t max_nesting = std::size_t{1} << 20U;

/// An array, a map or an extension, still packed.
struct NestedValue {
    ByteView bytes;
};
using PackedValue =
    std::variant<std::int64_t, double, bool, std::string_view, ByteView, NestedValue>;
using PackedMap = std::map<std::string_view, PackedValue>;

[[noreturn]] void reject_frame(const std::string& what) { throw ProtocolError("sent " + what); }

/// The length of the header of a map that begins with this byte, or 0 if none does.
std::size_t map_header_bytes(std::uint8_t first) {
    if (first >> 4U == 0x8) return 1;
    if (first == 0xde) return 3;
    return first == 0xdf ? 5 : 0;
}

/// Keeps the outermost value of a parse, and only checks what is inside it. The library's own
/// tree would allocate for whatever size a container claims.
struct OuterValue : msgpack::null_visitor {
    PackedValue value = NestedValue{};
    bool nil = false;
    std::size_t items = 0;  ///< of an array or a map
    std::size_t depth = 0;

    bool visit_nil() {
        nil = depth == 0;
        return true;
    }
    bool visit_boolean(bool flag) { return keep(flag); }
    bool visit_negative_integer(std::int64_t number) { return keep(number); }
    bool visit_positive_integer(std::uint64_t number) {
        if (number > std::numeric_limits<std::int64_t>::max())
            return keep(static_cast<double>(number));
        return keep(static_cast<std::int64_t>(number));
    }
    bool visit_float32(float number) { return keep(double{number}); }
    bool visit_float64(double number) { return keep(number); }
    bool visit_str(const char* text, std::uint32_t size) {
        return keep(std::string_view(text, size));
    }
    bool visit_bin(const char* bytes, std::uint32_t size) {
        return keep(ByteView(reinterpret_cast<const std::uint8_t*>(bytes), size));
    }
    bool start_array(std::uint32_t size) {
        if (depth == 0) items = size;
        if (++depth > max_nesting) reject_frame("a frame that is nested too deeply");
        return true;
    }
    bool end_array() {
        --depth;
        return true;
    }
    bool start_map(std::uint32_t size) { return start_array(size); }
    bool end_map() { return end_array(); }
    static void parse_error(std::size_t /*parsed*/, std::size_t /*at*/) {
        reject_frame("a frame that is not msgpack");
    }
    static void insufficient_bytes(std::size_t /*parsed*/, std::size_t /*at*/) {
        reject_frame("a frame that ends inside a value");
    }

    bool keep(PackedValue scalar) {
        if (depth == 0) value = scalar;
        return true;
    }
};

/// Takes the first value off `bytes`.
OuterValue take_value(ByteView& bytes) {
    OuterValue outer;
    std::size_t size = 0;
    msgpack::parse(reinterpret_cast<const char*>(bytes.data()), bytes.size(), size, outer);
    if (auto* nested = std::get_if<NestedValue>(&outer.value)) nested->bytes = bytes.first(size);
    bytes = bytes.subspan(size);
    return outer;
}

/// The non-nil fields of the one map that fills `bytes`, as views into it. Any input is safe:
/// nothing recurses, and no length is believed beyond the bytes that are there.
PackedMap unpack_map(ByteView bytes) {
    if (bytes.empty() || map_header_bytes(bytes[0]) == 0)
        reject_frame("a frame that holds no msgpack map");
    ByteView after = bytes;
    if (take_value(after).items > max_map_fields) reject_frame("a message with too many fields");
    if (!after.empty()) reject_frame("a frame with bytes left over after its map");

    PackedMap fields;
    for (bytes = bytes.subspan(map_header_bytes(bytes[0])); !bytes.empty();) {
        const PackedValue key = take_value(bytes).value;
        const auto* name = std::get_if<std::string_view>(&key);
        if (name == nullptr) reject_frame("a map whose keys are not strings");
        const OuterValue field = take_value(bytes);
        if (!field.nil) fields.insert_or_assign(*name, field.value);
    }
    return fields;
}

/// The values of an array of exactly two finite numbers.
std::array<double, 2> unpack_range(ByteView bytes) {
    constexpr std::uint8_t array_of_two = 0x92;
    if (bytes[0] != array_of_two) reject_frame("a range that is not two numbers");
    bytes = bytes.subspan(1);
    std::array<double, 2> ends{NAN, NAN};
    for (double& end : ends) {
        const PackedValue value = take_value(bytes).value;
        if (const auto* whole = std::get_if<std::int64_t>(&value))
            end = static_cast<double>(*whole);
        if (const auto* real = std::get_if<double>(&value)) end = *real;
        if (!std::isfinite(end)) reject_frame("a range that is not two numbers");
    }
    return ends;
}

/// A message's fields, by name and type.
class MessageFields {
public:
    explicit MessageFields(ByteView body) : fields_(unpack_map(body)) {}

    /// Null if the field is missing or has another type.
    template <class Type>
    [[nodiscard]] const Type* find(std::string_view name) const {
        const auto found = fields_.find(name);
        return found == fields_.end() ? nullptr : std::get_if<Type>(&found->second);
    }

    template <class Type>
    [[nodiscard]] std::optional<Type> optional(std::string_view name) const {
        if (const auto* value = find<Type>(name)) return *value;
        if (!fields_.contains(name)) return std::nullopt;
        if constexpr (std::is_same_v<Type, double>) {
            if (const auto* whole = find<std::int64_t>(name)) return static_cast<double>(*whole);
        }
        reject(name, std::is_same_v<Type, ByteView> ? "is not msgpack bin" : "has the wrong type");
    }

    template <class Type>
    [[nodiscard]] Type required(std::string_view name) const {
        if (const auto value = optional<Type>(name)) return *value;
        reject(name, "is missing");
    }

    [[nodiscard]] std::string line(std::string_view name) const {
        return printable_line(optional<std::string_view>(name).value_or(""));
    }

    [[nodiscard]] bool flag(std::string_view name) const {
        return optional<bool>(name).value_or(false);
    }

    [[nodiscard]] std::optional<std::uint64_t> count(std::string_view name) const {
        const auto value = optional<std::int64_t>(name);
        if (value && *value < 0) reject(name, "is negative");
        return value;
    }

    [[nodiscard]] std::optional<double> amount(std::string_view name) const {
        const auto value = optional<double>(name);
        if (value && (!std::isfinite(*value) || *value < 0)) reject(name, "is out of range");
        return value;
    }

    template <class Number>
    [[nodiscard]] std::vector<Number> array(std::string_view name, std::size_t per_entry) const {
        const auto bytes = required<ByteView>(name);
        if (bytes.size() % (per_entry * sizeof(Number)) != 0) reject(name, "ends inside an entry");
        std::vector<Number> values(bytes.size() / sizeof(Number));
        if (!bytes.empty()) std::memcpy(values.data(), bytes.data(), bytes.size());
        return values;
    }

    template <class Label = Qubit>
    [[nodiscard]] std::vector<Label> labels(std::string_view name, std::size_t per_entry) const {
        std::vector<Label> values = array<Label>(name, per_entry);
        if (std::ranges::any_of(values, [](Label q) { return q >= Label{qubit_label_limit}; })) {
            reject(name, "holds a label of 2^24 or more");
        }
        return values;
    }

    [[noreturn]] static void reject(std::string_view name, const std::string& fault) {
        throw ProtocolError("sent a message whose \"" + std::string(name) + "\" " + fault);
    }

private:
    PackedMap fields_;
};

template <class Item>
void sort_distinct(std::vector<Item>& items) {
    if (!std::is_sorted(items.begin(), items.end())) std::sort(items.begin(), items.end());
    items.erase(std::unique(items.begin(), items.end()), items.end());
}

/// Each row of "tiles" is a tiling's number, a size, a chain length and a count of qubits.
std::vector<Tiling> decode_tilings(const MessageFields& fields, const std::vector<Qubit>& working) {
    std::vector<Tiling> tilings;
    if (!fields.optional<ByteView>("tiles")) return tilings;
    constexpr std::size_t columns = 4;
    const auto rows = fields.labels<std::uint32_t>("tiles", columns);
    const std::vector<Qubit> qubits = fields.labels("tile_qubits", 1);
    if (!std::ranges::all_of(qubits,
                             [&](Qubit q) { return std::ranges::binary_search(working, q); })) {
        MessageFields::reject("tile_qubits", "holds a label that is not one of its qubits");
    }
    std::span<const Qubit> rest = qubits;
    for (std::size_t k = 0; k < rows.size(); k += columns) {
        if (rows[k] == tilings.size()) tilings.emplace_back();
        const std::uint32_t size = rows[k + 1];
        const std::uint32_t count = rows[k + 3];
        if (rows[k] + 1 != tilings.size() || size == 0 || size > count || count > rest.size()) {
            MessageFields::reject("tiles", "holds a row that is not a tile");
        }
        tilings.back().push_back({.id = static_cast<std::uint32_t>(k / columns),
                                  .size = size,
                                  .chain_length = rows[k + 2],
                                  .qubits = {rest.begin(), rest.begin() + count}});
        rest = rest.subspan(count);
    }
    return tilings;
}

/// A count of at least 1, or nothing.
std::optional<std::uint32_t> decode_limit(const MessageFields& fields, std::string_view name) {
    const auto limit = fields.count(name);
    if (!limit) return std::nullopt;
    if (*limit == 0) MessageFields::reject(name, "is 0");
    return static_cast<std::uint32_t>(std::min<std::uint64_t>(*limit, 1'000'000));
}

Chip decode_chip(const MessageFields& fields) {
    Chip chip;
    chip.qubits = fields.labels("qubits", 1);
    sort_distinct(chip.qubits);
    const Qubit last = chip.qubits.empty() ? Qubit() : chip.qubits.back();
    std::vector<bool> works(static_cast<std::size_t>(last) + 1);
    for (const Qubit qubit : chip.qubits) works[static_cast<std::size_t>(qubit)] = true;

    const std::vector<Qubit> ends = fields.labels("couplers", 2);
    chip.couplers.reserve(ends.size() / 2);
    for (std::size_t k = 0; k < ends.size(); k += 2) {
        const auto [low, high] = std::minmax(ends[k], ends[k + 1]);
        if (low == high || high > last || !works[static_cast<std::size_t>(high)] ||
            !works[static_cast<std::size_t>(low)]) {
            MessageFields::reject("couplers", "holds a pair that is not two of its qubits");
        }
        chip.couplers.emplace_back(low, high);
    }
    sort_distinct(chip.couplers);

    const std::size_t size = chip.qubits.size();
    const bool complete = 2 * chip.couplers.size() + size == size * size;
    chip.clique_size = fields.count("clique_size").value_or(complete ? size : 0);
    chip.graph_id = fields.line("graph_id");
    const auto job_us = fields.amount("job_us");
    const auto read_us = fields.amount("read_us");
    const auto max_reads = decode_limit(fields, "max_reads");
    if (job_us && read_us && max_reads) chip.timing = {*job_us, *read_us, *max_reads};
    if (const auto in_flight = decode_limit(fields, "in_flight")) {
        chip.in_flight = *in_flight;
        chip.packs = fields.flag("packs");
    }
    if (chip.packs) chip.tilings = decode_tilings(fields, chip.qubits);
    return chip;
}

SolverRanges decode_ranges(const MessageFields& fields) {
    SolverRanges ranges;
    const auto packed = fields.optional<NestedValue>("ranges");
    if (!packed) return ranges;
    for (const auto& [name, value] : unpack_map(packed->bytes)) {
        const auto* range = std::get_if<NestedValue>(&value);
        if (range == nullptr) MessageFields::reject("ranges", "is not a map of pairs");
        ranges.emplace_back(printable_line(name), unpack_range(range->bytes));
    }
    return ranges;
}

Greeting decode_greeting(const MessageFields& fields) {
    const auto version = fields.required<std::int64_t>("version");
    if (version != protocol_version) {
        throw ProtocolError("speaks protocol version " + std::to_string(version) +
                            ", but this qals speaks version " + std::to_string(protocol_version));
    }
    const bool takes_ids = fields.count("in_flight").has_value();
    return {.name = fields.line("name"),
            .topology = fields.line("topology"),
            .chip = decode_chip(fields),
            .ranges = decode_ranges(fields),
            .remote = fields.flag("remote"),
            .chains = fields.flag("chains"),
            .takes_ids = takes_ids,
            .noise = takes_ids && fields.flag("noise"),
            .reverse = takes_ids && fields.flag("reverse")};
}

/// Eight bytes at a time, since this runs over every sample.
bool only_zeros_and_ones(ByteView bytes) {
    std::uint64_t seen = 0;
    for (; bytes.size() >= sizeof seen; bytes = bytes.subspan(sizeof seen)) {
        std::uint64_t word = 0;
        std::memcpy(&word, bytes.data(), sizeof word);
        seen |= word;
    }
    for (const std::uint8_t byte : bytes) seen |= byte;
    return (seen & ~0x0101010101010101ULL) == 0;
}

Answer decode_answer(const MessageFields& fields) {
    const auto bits = fields.required<ByteView>("bits");
    if (!only_zeros_and_ones(bits)) throw ProtocolError("returned values other than 0 and 1");
    return {.bits = {bits.begin(), bits.end()}, .seconds = fields.amount("seconds")};
}

Refusal decode_refusal(const MessageFields& fields) {
    std::string message = fields.line("message");
    if (message.empty()) message = "the sampler failed, and gave no reason";
    const std::string kind = fields.line("kind");
    if (kind == "usage") return {std::make_exception_ptr(InputError(message))};
    if (kind == "budget") return {std::make_exception_ptr(BudgetSpent(message)), true};
    return {std::make_exception_ptr(SamplerError(message))};
}

}  // namespace

std::string printable_line(std::string_view text) {
    constexpr std::size_t longest = 600;
    std::string line;
    while (!text.empty() && line.size() < longest) {
        const auto [code, bytes] = first_letter(text);
        const std::size_t size = code > ' ' && (code < 0x7f || code >= 0xa0) ? bytes : 0;
        line += text.substr(0, size);
        if (size == 0 && !line.empty() && line.back() != ' ') line += ' ';
        text.remove_prefix(std::max<std::size_t>(size, 1));
    }
    if (line.ends_with(' ')) line.pop_back();
    return text.empty() ? line : line + "...";
}

std::optional<std::size_t> frame_size(ByteView bytes) {
    if (bytes.size() < frame_header_bytes) return std::nullopt;
    std::size_t size = 0;
    for (const std::uint8_t byte : bytes.first(frame_header_bytes)) size = (size << 8U) | byte;
    if (size == 0 ||
        (bytes.size() > frame_header_bytes && map_header_bytes(bytes[frame_header_bytes]) == 0)) {
        const ByteView start = bytes.first(std::min<std::size_t>(bytes.size(), 40));
        const std::string shown = printable_line(std::string(start.begin(), start.end()));
        throw ProtocolError("wrote something other than a frame to its standard output (\"" +
                            shown + "\")");
    }
    if (size > max_frame_bytes) {
        throw ProtocolError("announced a frame of " + std::to_string(size) +
                            " bytes, above the limit of 1 GB");
    }
    return frame_header_bytes + size;
}

ChildMessage decode_frame(ByteView frame) {
    if (frame_size(frame) != frame.size()) throw ProtocolError("sent a frame of the wrong length");
    const MessageFields fields(frame.subspan(frame_header_bytes));
    ChildMessage message;
    message.totals = {.jobs = fields.count("jobs"),
                      .reads = fields.count("reads"),
                      .qpu_access_us = fields.amount("qpu_access_us"),
                      .chains_read = fields.count("chains_read"),
                      .chains_broken = fields.count("chains_broken"),
                      .remote = fields.flag("remote")};
    // An older child may use this key for something of its own.
    if (const auto* id = fields.find<std::int64_t>("id")) message.id = *id;
    const auto type = fields.required<std::string_view>("type");
    if (type == "samples") {
        message.content = decode_answer(fields);
    } else if (type == "hello") {
        message.content = decode_greeting(fields);
    } else if (type == "error") {
        message.content = decode_refusal(fields);
    } else if (type == "note") {
        message.content = fields.line("message");
    } else {
        throw ProtocolError("sent a message of unknown type \"" + printable_line(type) + "\"");
    }
    return message;
}

HighsReport decode_highs_report(ByteView frame) {
    const MessageFields fields(frame.subspan(frame_header_bytes));
    HighsReport report{.seconds = fields.amount("seconds").value_or(0),
                       .values = fields.array<double>("values", 1),
                       .bound = fields.optional<double>("bound"),
                       .reach = fields.optional<double>("reach").value_or(-unbounded),
                       .end = fields.line("end"),
                       .conflict = fields.array<Variable>("conflict", 1)};
    if (!std::ranges::all_of(report.values, [](double value) { return std::isfinite(value); }))
        MessageFields::reject("values", "holds something other than a number");
    return report;
}

}  // namespace qals
