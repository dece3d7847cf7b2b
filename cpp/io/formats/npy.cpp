// A square matrix as numpy.save writes it.
#include <array>
#include <type_traits>

#include "io/bytes.hpp"
#include "io/formats/square.hpp"
#include "io/text/literals.hpp"
#include "io/text/strings.hpp"

namespace qals::io {
namespace {

template <class T>
double npy_item(const ByteReader& file, std::string_view data, std::size_t index) {
    const T item = ByteReader::item<T>(data, index);
    const auto value = static_cast<double>(item);
    if constexpr (std::is_integral_v<T>) {
        if (static_cast<Int128>(value) != item)
            file.fail(rounded_integer_message(std::to_string(item)));
    }
    return value;
}

struct NpyType {
    std::string_view name;
    std::size_t width;
    double (*item)(const ByteReader&, std::string_view, std::size_t);
};

template <class T>
constexpr NpyType npy_type(std::string_view name) {
    return {name, sizeof(T), npy_item<T>};
}

constexpr std::array npy_types{npy_type<double>("<f8"),       npy_type<float>("<f4"),
                               npy_type<std::int64_t>("<i8"), npy_type<std::int32_t>("<i4"),
                               npy_type<std::int16_t>("<i2"), npy_type<std::int8_t>("|i1"),
                               npy_type<std::uint8_t>("|u1"), npy_type<std::uint8_t>("|b1")};

/// A value of the header, which is a Python dict, without its quotes or brackets.
std::string_view npy_field(std::string_view header, std::string_view key) {
    for (const std::string_view item : split_outside_brackets(trimmed(header, "{} \n"), ',')) {
        const auto parts = split_outside_brackets(item, ':');
        if (trimmed(parts[0], "'") == key) return trimmed(parts.back(), "'()");
    }
    return "";
}

}  // namespace

Reading read_npy(const std::string& name, std::string_view bytes, const ReadSettings& settings) {
    ByteReader file(name, bytes);
    if (!bytes.starts_with(npy_signature)) file.fail("this is not a NumPy array. Check --format.");
    file.take(npy_signature.size());
    const bool first_version = file.take(2)[0] == 1;
    const std::string_view header =
        file.take(first_version ? file.number<std::uint16_t>() : file.number<std::uint32_t>());

    if (too_deep_at(header) != nowhere) file.fail(too_deep_message());
    const std::string_view descr = npy_field(header, "descr");
    const auto* const type = std::ranges::find(npy_types, descr, &NpyType::name);
    if (type == npy_types.end())
        file.fail("NumPy's type " + shown(descr) + " is not supported. Save it astype(float).");
    const auto shape = split_outside_brackets(npy_field(header, "shape"), ',');
    const std::int64_t side = short_integer(shape[0]).value_or(0);
    if (shape.size() != 2 || shape[0] != shape[1] || side < 1) {
        file.fail("the array of shape " + shown(npy_field(header, "shape")) +
                  " is no square matrix. Save other data with numpy.savetxt.");
    }
    const auto n = static_cast<std::size_t>(side);
    const std::string_view data = file.take(n, n * type->width);
    const bool by_columns = npy_field(header, "fortran_order") == "True";
    Reading reading =
        square_problem(name, n, settings.kind, [&](std::size_t i, std::span<double> row) {
            for (std::size_t j = 0; j < n; ++j)
                row[j] = type->item(file, data, by_columns ? j * n + i : i * n + j);
        });
    reading.format = settings.array_origin + " " + reading.format;
    return reading;
}

}  // namespace qals::io
