// A square matrix as numpy.save writes it.
#include <array>
#include <type_traits>

#include "io/bytes.hpp"
#include "io/formats/square.hpp"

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

/// A value of the header, which NumPy always writes as "'key': value, ".
std::string_view npy_field(std::string_view header, const std::string& key) {
    const std::size_t at = header.find("'" + key + "':");
    if (at == nowhere) return "";
    const std::string_view rest = trimmed(header.substr(at + key.size() + 3));
    return trimmed(rest.substr(0, rest.find_first_of(rest.starts_with('(') ? ")" : ",}")), "'( ");
}

}  // namespace

ParsedProblem read_npy(const Text& text, const ReadSettings& settings) {
    ByteReader file(text, npy_signature);
    const bool first_version = file.take(2)[0] == 1;
    const std::string_view header =
        file.take(first_version ? file.number<std::uint16_t>() : file.number<std::uint32_t>());

    const std::string_view descr = npy_field(header, "descr");
    const auto* const type = std::ranges::find(npy_types, descr, &NpyType::name);
    if (type == npy_types.end())
        file.fail("NumPy's type " + shown(descr) + " is not supported. Save it astype(float).");
    const std::string_view shape = npy_field(header, "shape");
    const std::int64_t side = short_integer(shape.substr(0, shape.find(','))).value_or(0);
    if (side < 1 || shape != std::to_string(side) + ", " + std::to_string(side)) {
        file.fail("the array of shape " + shown(shape) +
                  " is no square matrix. Save other data with numpy.savetxt.");
    }
    const auto n = static_cast<std::size_t>(side);
    const std::string_view data = file.take(n, n * type->width);
    const bool by_columns = npy_field(header, "fortran_order") == "True";
    ParsedProblem reading =
        square_problem(text.name(), n, settings.kind, [&](std::size_t i, std::span<double> row) {
            for (std::size_t j = 0; j < n; ++j)
                row[j] = type->item(file, data, by_columns ? j * n + i : i * n + j);
        });
    reading.format = settings.array_origin + " " + reading.format;
    return reading;
}

}  // namespace qals::io
