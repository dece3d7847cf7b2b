// dimod's binary file, versions 1 and 2, as BinaryQuadraticModel.to_file documents it.
#include "io/bytes.hpp"
#include "io/formats/entries.hpp"
#include "io/json.hpp"
#include "io/limits.hpp"
#include "io/text/strings.hpp"

namespace qals::io {
namespace {

/// The width in bytes of a NumPy type whose name holds `family`.
std::size_t numpy_width(const Json& type, std::string_view family) {
    const std::string name = type.text();
    if (contains(name, family) && name.ends_with("64")) return 8;
    if (contains(name, family) && name.ends_with("32")) return 4;
    type.fail("is " + shown(name) +
              ", which qals does not read. Save the model again with a current dimod.");
}

std::uint64_t next_bqm_index(ByteReader& file, std::size_t width) {
    return width == 4 ? file.number<std::uint32_t>() : file.number<std::uint64_t>();
}

double next_bqm_bias(ByteReader& file, std::size_t width) {
    return width == 4 ? file.number<float>() : file.number<double>();
}

/// Each variable lists all its neighbours, so a pair stands in the file twice.
Quadratic read_bqm_body(ByteReader& file, const Json& header) {
    const std::size_t bias = numpy_width(header["dtype"], "float");
    const std::size_t index = numpy_width(header["itype"], "int");
    const std::size_t start = numpy_width(header["ntype"], "int");
    const std::uint64_t n = header["shape"][std::size_t{0}].below(max_variables + 1);
    const std::uint64_t pairs = header["shape"][1].below(max_entries + 1);

    Quadratic model;
    if (!is_one_of(header["vartype"].text(), {"spin", "binary"}))
        header["vartype"].fail("is neither SPIN nor BINARY.");
    if (is_one_of(header["vartype"].text(), {"spin"})) model.form = Quadratic::Form::spin;
    model.offset = next_bqm_bias(file, bias);
    std::vector<std::uint64_t> starts;
    for (std::uint64_t i = 0; i < n; ++i) {
        starts.push_back(next_bqm_index(file, start));
        model.linear.push_back(next_bqm_bias(file, bias));
    }
    starts.push_back(2 * pairs);
    const std::string damaged = "its lists of neighbours are damaged. Save the model again.";
    if (starts[0] != 0 || !std::is_sorted(starts.begin(), starts.end())) file.fail(damaged);
    for (Variable i = 0; i < n; ++i) {
        for (std::uint64_t at = starts[i]; at < starts[i + 1]; ++at) {
            const std::uint64_t neighbour = next_bqm_index(file, index);
            const double weight = next_bqm_bias(file, bias);
            if (neighbour < i) model.terms.push_back({static_cast<Variable>(neighbour), i, weight});
        }
    }
    if (model.terms.size() != pairs) file.fail(damaged);
    return model;
}

std::vector<Label> bqm_labels(const std::string& name, const Json& list, std::size_t size) {
    if (list.size() != size)
        list.fail("does not hold one label for each variable. Save the model again.");
    std::vector<Label> labels;
    for (std::size_t i = 0; i < size; ++i) labels.push_back(list[i].label());
    index_distinct(name, labels);
    return labels;
}

}  // namespace

Reading read_bqm(const std::string& name, std::string_view bytes) {
    ByteReader file(name, bytes);
    if (!bytes.starts_with(bqm_signature))
        file.fail("this is not dimod's binary format. Check --format.");
    file.take(bqm_signature.size());
    const auto version = file.number<std::uint8_t>();
    file.take(1);
    if (version != 1 && version != 2) {
        file.fail("version " + std::to_string(version) +
                  " of dimod's format is unknown. Save it with to_file(version=2).");
    }
    const auto next_json = [&] {
        return Json::parse(name, file.take(file.number<std::uint32_t>()));
    };
    const Json header = next_json();
    Reading reading{"dimod binary model", read_bqm_body(file, header)};
    reading.counting = counted_once;
    const std::size_t size = std::get<Quadratic>(reading.data).size();
    if (header["variables"].is_list()) {
        reading.labels = bqm_labels(name, header["variables"], size);
    } else if (header["variables"].is_true()) {
        if (file.take(4) != "VARS") file.fail("its labels are missing. Save the model again.");
        reading.labels = bqm_labels(name, next_json(), size);
    } else {
        reading.labels = numbered_labels({0, size});
    }
    return reading;
}

}  // namespace qals::io
