// The form in which Python hands over a model. docs/arrays.md defines it.
#include <cmath>
#include <set>

#include "io/bytes.hpp"
#include "io/formats/entries.hpp"
#include "io/formats/square.hpp"
#include "io/json.hpp"
#include "io/limits.hpp"

namespace qals::io {
namespace {

enum class ArraysKind : std::uint8_t { binary, spin, cut, npp, tsp, qap, constrained, points };

struct ArraysHeader {
    std::uint32_t version;
    ArraysKind kind;
    std::uint8_t maximise;
    std::uint16_t decimals;
    std::uint64_t n;
    std::uint64_t m;
    double offset;
};
static_assert(sizeof(ArraysHeader) == 32);

Quadratic read_quadratic_arrays(const std::string& name, ByteReader& file,
                                const ArraysHeader& header) {
    Quadratic model;
    if (header.kind == ArraysKind::spin) model.form = Quadratic::Form::spin;
    if (header.kind == ArraysKind::cut) model.form = Quadratic::Form::cut;
    std::vector<double> constants{header.offset};
    model.linear = file.array<double>(header.n);
    if (header.kind == ArraysKind::cut && model.linear != std::vector<double>(header.n)) {
        file.fail("a cut has no linear weights. Send zeros.");
    }
    const std::string_view heads = file.take(header.m, sizeof(Variable));
    const std::string_view tails = file.take(header.m, sizeof(Variable));
    const std::string_view weights = file.take(header.m, sizeof(double));
    model.terms.reserve(header.m);
    DiagonalSums linear(model.linear);
    for (std::size_t k = 0; k < header.m; ++k) {
        const Term term{ByteReader::item<Variable>(heads, k), ByteReader::item<Variable>(tails, k),
                        ByteReader::item<double>(weights, k)};
        if (std::max(term.first, term.second) >= header.n) {
            file.fail("term " + std::to_string(k) + " names a variable beyond the " +
                      std::to_string(header.n) + " declared.");
        }
        if (term.first != term.second) {
            model.terms.push_back(term);
        } else if (header.kind == ArraysKind::binary) {
            linear.add(term.first, term.weight);
        } else if (header.kind == ArraysKind::spin) {
            constants.push_back(term.weight);
        }
    }
    linear.finish(name);
    model.offset = rounded_sum(name, constants);
    return model;
}

Partition read_partition_array(ByteReader& file, const ArraysHeader& header) {
    Partition partition{file.array<std::int64_t>(header.n), header.decimals};
    if (header.decimals > max_partition_decimals)
        file.fail("the numbers have more than 18 decimals. Round them.");
    std::int64_t room = max_partition_total;
    for (const std::int64_t number : partition.numbers) {
        if (number < 0) file.fail("a number to partition is negative. Pass its magnitude.");
        if (number > room) file.fail("the numbers add up to 2^62 or more. Scale them down.");
        room -= number;
    }
    return partition;
}

Table next_table(ByteReader& file, std::size_t n) {
    if (n == 0 || n > max_table_size) {
        file.fail("a table needs 1 to " + std::to_string(max_table_size) + " rows, but has " +
                  std::to_string(n) + ".");
    }
    const std::string_view bytes = file.take(n * n, sizeof(double));
    Table table(n);
    std::memcpy(&table(0, 0), bytes.data(), bytes.size());
    return table;
}

Tsp read_tsp_arrays(ByteReader& file, const ArraysHeader& header) {
    if (header.m != 0 && header.m != header.n)
        file.fail("there must be one point for each city, or none.");
    Tsp tsp{next_table(file, header.n), file.array<std::array<double, 2>>(header.m)};
    for (std::size_t i = 0; i < header.n; ++i) tsp.distance(i, i) = 0;
    return tsp;
}

Tsp read_point_arrays(ByteReader& file, const ArraysHeader& header) {
    if (header.n == 0 || header.n > max_cities) {
        file.fail("a tour needs from 1 to the limit of " + std::to_string(max_cities) +
                  " points, but has " + std::to_string(header.n) + ".");
    }
    auto points = file.array<std::array<double, 2>>(header.n);
    Coordinates cities{{}, Metric::hypotenuse};
    cities.positions.reserve(points.size());
    for (const auto& [x, y] : points) cities.positions.push_back({x, y, 0});
    return {Distances(std::move(cities)), std::move(points)};
}

/// Version 4 added the reals.
std::vector<Domain> next_domains(ByteReader& file, const ArraysHeader& header) {
    enum Type : std::uint8_t { integer, spin, real };
    const auto lower = file.array<double>(header.n);
    const auto upper = file.array<double>(header.n);
    const auto types = file.array<std::uint8_t>(header.n);
    std::vector<Domain> domains(header.n);
    for (std::size_t i = 0; i < header.n; ++i) {
        const auto refuse = [&](const std::string& cause) {
            file.fail("variable " + std::to_string(i) + cause);
        };
        if (types[i] > (header.version < 4 ? spin : real)) refuse(" is of an unknown type.");
        const Domain domain{widened_to_infinity(lower[i]), widened_to_infinity(upper[i]),
                            types[i] == spin, types[i] == real};
        const bool whole = std::floor(lower[i]) == lower[i] && std::floor(upper[i]) == upper[i];
        if (!(whole || domain.real) || !(lower[i] <= upper[i]) || domain.lower == unbounded ||
            domain.upper == -unbounded)
            refuse(domain.real ? " needs bounds, the lower first."
                               : " needs whole bounds, the lower first.");
        if (domain.spin && (lower[i] != -1 || upper[i] != 1))
            refuse(" is a spin, so its bounds are -1 and 1.");
        domains[i] = domain;
    }
    return domains;
}

std::vector<Constraint> next_rows(ByteReader& file, std::size_t count) {
    const auto lower = file.array<double>(count);
    const auto upper = file.array<double>(count);
    const auto weight = file.array<double>(count);
    const auto squared = file.array<std::uint8_t>(count);
    std::vector<Constraint> rows(count);
    for (std::size_t r = 0; r < count; ++r) {
        if (!(lower[r] <= upper[r]) || lower[r] == unbounded || upper[r] == -unbounded)
            file.fail("no value lies within the bounds of row " + std::to_string(r) + ".");
        if (!(weight[r] > 0) || squared[r] > 1) {
            file.fail("row " + std::to_string(r) +
                      " needs a positive weight, and a penalty of 0 or 1.");
        }
        rows[r] = {.name = "c" + std::to_string(r + 1),
                   .lower = lower[r],
                   .upper = upper[r],
                   .weight = weight[r],
                   .squared = squared[r] == 1};
    }
    return rows;
}

/// Hands out the file's monomials in turn.
class StoredMonomials {
public:
    StoredMonomials(ByteReader& file, std::size_t count, std::size_t variables)
        : file_(file),
          degrees_(file.take(count, sizeof(std::uint32_t))),
          weights_(file.take(count, sizeof(double))),
          variables_(variables) {}

    void move_to(Polynomial& polynomial, std::size_t count) {
        for (const std::size_t end = next_ + count; next_ < end; ++next_) {
            const auto degree = ByteReader::item<std::uint32_t>(degrees_, next_);
            const std::string_view stored = file_.take(degree, sizeof(Variable));
            factors_.resize(degree);
            for (std::size_t k = 0; k < degree; ++k) {
                factors_[k] = ByteReader::item<Variable>(stored, k);
                if (factors_[k] < variables_) continue;
                file_.fail("term " + std::to_string(next_) + " names a variable beyond the " +
                           std::to_string(variables_) + " declared.");
            }
            const auto weight = ByteReader::item<double>(weights_, next_);
            if (weight != 0) polynomial.add(factors_, weight);
        }
    }

private:
    ByteReader& file_;
    std::string_view degrees_;
    std::string_view weights_;
    std::size_t variables_;
    std::size_t next_ = 0;
    std::vector<Variable> factors_;
};

/// Kind 6, a model with rows, which are named c1, c2 and so on.
Constrained read_constrained_arrays(ByteReader& file, const ArraysHeader& header) {
    const std::size_t rows = header.m;
    Constrained model;
    model.must_suit_dimod = true;
    model.domains = next_domains(file, header);
    model.rows = next_rows(file, rows);
    const auto sizes = file.array<std::uint64_t>(rows + 1);
    std::uint64_t count = 0;
    for (const std::uint64_t size : sizes) {
        if (size > max_entries - count) file.fail("the number of terms is over the limit.");
        count += size;
    }
    StoredMonomials monomials(file, count, header.n);
    monomials.move_to(model.objective, sizes[0]);
    for (std::size_t r = 0; r < rows; ++r) {
        model.rows[r].begin = model.sides.size();
        monomials.move_to(model.sides, sizes[r + 1]);
        model.rows[r].end = model.sides.size();
    }
    return model;
}

std::string as_one_line(std::string text) {
    std::replace_if(text.begin(), text.end(), [](unsigned char c) { return c < ' '; }, '?');
    return text;
}

/// The remarks "semi", a list of variables, and "sos", a list of [1 or 2, name, variables].
void read_special_sets(const Json& said, const Labels& labels, Constrained& model) {
    const auto variables_in = [&](const Json& list) {
        Indices places;
        for (std::size_t k = 0; k < list.size(); ++k) {
            const double place = list[k].number();
            if (!is_whole(place) || place < 0 || place >= static_cast<double>(model.size()) ||
                model.domains[static_cast<Variable>(place)].spin)
                list[k].fail("this must be the index of an integer or a real.");
            places.push_back(static_cast<Variable>(place));
        }
        if (std::set(places.begin(), places.end()).size() < places.size())
            list.fail("a variable is listed twice.");
        return places;
    };
    for (const Variable i : said.has("semi") ? variables_in(said["semi"]) : Indices())
        allow_zero(model, i, as_one_line(plain_text(labels[i])));
    for (std::size_t k = 0; said.has("sos") && k < said["sos"].size(); ++k) {
        const Json set = said["sos"][k];
        if (set.size() != 3 || (set[0].number() != 1 && set[0].number() != 2))
            set.fail("a set is a list of 1 or 2, a name, and its variables.");
        const auto type = set[0].number() == 1 ? SpecialSet::Type::sos1 : SpecialSet::Type::sos2;
        model.sets.push_back({type, as_one_line(set[1].text()), variables_in(set[2])});
    }
}

/// The JSON object that may follow the arrays.
void read_arrays_remarks(const std::string& name, const Json& said, std::size_t n,
                         ParsedProblem& reading) {
    if (said.has("format")) reading.format = as_one_line(said["format"].text());
    if (said.has("table") && said["table"].is_true()) {
        reading.leeway = Leeway::kind;
        reading.is_from_caller = true;
        if (auto* tsp = std::get_if<Tsp>(&reading.data); tsp && !tsp->distance.coordinates())
            mirror_triangle(tsp->distance);
    }
    if (said.has("labels")) {
        const Json labels = said["labels"];
        if (labels.size() != n) labels.fail("there must be one label for each variable or city.");
        reading.labels.clear();
        for (std::size_t i = 0; i < n; ++i) reading.labels.push_back(labels[i].label());
        index_distinct(name, reading.labels);
    }
    if (auto* model = std::get_if<Constrained>(&reading.data); model && said.has("rows")) {
        const Json names = said["rows"];
        if (names.size() != model->rows.size()) names.fail("there must be one name for each row.");
        for (std::size_t r = 0; r < names.size(); ++r)
            model->rows[r].name = as_one_line(names[r].text());
    }
    if (auto* model = std::get_if<Constrained>(&reading.data))
        read_special_sets(said, reading.labels, *model);
    if (!said.has("warnings")) return;
    const Json warnings = said["warnings"];
    for (std::size_t i = 0; i < warnings.size(); ++i)
        reading.warnings.push_back(as_one_line(warnings[i].text()));
}

}  // namespace

ParsedProblem read_arrays(const Text& text, const ReadSettings& /*settings*/) {
    const std::string& name = text.name();
    ByteReader file(text, arrays_signature);
    const auto header = file.number<ArraysHeader>();
    constexpr std::array last_kinds{ArraysKind::qap, ArraysKind::constrained, ArraysKind::points,
                                    ArraysKind::points};
    if (header.version == 0 || header.version > last_kinds.size()) {
        file.fail("version " + std::to_string(header.version) +
                  " of the arrays format is unknown. Update qals.");
    }
    const ArraysKind last = last_kinds.at(header.version - 1);
    if (header.kind > last || header.maximise > 1 || header.n > max_variables) {
        file.fail("the arrays header holds an unknown kind or sense, or a size over the limit.");
    }
    ParsedProblem reading{"arrays", Quadratic{}, header.maximise != 0 ? Sense::max : Sense::min};
    reading.directed = true;  // the format defines that opposite terms add up
    if (header.kind == ArraysKind::npp) {
        reading.data = read_partition_array(file, header);
    } else if (header.kind == ArraysKind::tsp) {
        reading.data = read_tsp_arrays(file, header);
    } else if (header.kind == ArraysKind::points) {
        reading.data = read_point_arrays(file, header);
    } else if (header.kind == ArraysKind::qap) {
        reading.data = Qap{next_table(file, header.n), next_table(file, header.n)};
    } else if (header.kind == ArraysKind::constrained) {
        if (header.offset != 0) file.fail("a model with rows has no offset. Send it as a term.");
        reading.data = read_constrained_arrays(file, header);
        reading.labels = numbered_labels({0, header.n});
        reading.leeway = Leeway::none;
    } else {
        reading.data = read_quadratic_arrays(name, file, header);
        reading.labels = numbered_labels({0, header.n});
        reading.counting = header.kind == ArraysKind::cut ? edges_counted_once : counted_once;
    }
    if (header.version >= 2 && file.rest().starts_with('{')) {
        read_arrays_remarks(name, Json::parse(name, file.rest()), header.n, reading);
    } else if (!file.rest().empty()) {
        file.fail("bytes follow the last array. Check the counts in the header.");
    }
    return reading;
}

}  // namespace qals::io
