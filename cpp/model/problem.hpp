#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "model/partition.hpp"
#include "model/qap.hpp"
#include "model/quadratic.hpp"
#include "model/qubo.hpp"
#include "model/tsp.hpp"

namespace qals {

enum class Kind : std::uint8_t { qubo, maxcut, npp, tsp, qap };
enum class Sense : std::uint8_t { min, max };

/// A label that is neither an integer nor a string, such as a dimod tuple, kept as JSON text.
struct JsonLabel {
    std::string text;

    bool operator==(const JsonLabel&) const = default;
};
using Label = std::variant<std::int64_t, std::string, JsonLabel>;

/// A problem as its user stated it.
class Problem {
public:
    using Data = std::variant<Quadratic, Partition, Tsp, Qap>;

    /// `labels` is one per variable for a Quadratic, and city names or empty for the others.
    /// Only a Quadratic can be maximised.
    explicit Problem(Data data, Sense sense = Sense::min, std::vector<Label> labels = {});

    [[nodiscard]] Kind kind() const;
    [[nodiscard]] Sense sense() const { return sense_; }
    [[nodiscard]] const std::vector<Label>& labels() const { return labels_; }
    [[nodiscard]] const Data& data() const { return data_; }
    /// Variables, numbers, cities or facilities.
    [[nodiscard]] std::size_t size() const;
    [[nodiscard]] bool is_permutation() const { return kind() == Kind::tsp || kind() == Kind::qap; }

    /// The data if it is a `T`, otherwise null.
    template <class T>
    [[nodiscard]] const T* as() const {
        return std::get_if<T>(&data_);
    }

    /// The rows to minimise, for a Quadratic. Built on first use, which is not thread-safe.
    [[nodiscard]] const Qubo& qubo() const;

    /// The objective in the problem's own terms, from the original input.
    [[nodiscard]] Value score(const Solution& solution) const;
    [[nodiscard]] bool better(const Value& candidate, const Value& other) const {
        return sense_ == Sense::min ? candidate < other : candidate > other;
    }
    /// Whether `solution` has the right length and holds bits or a permutation, as it should.
    [[nodiscard]] bool admits(const Solution& solution) const;

private:
    Data data_;
    Sense sense_;
    std::vector<Label> labels_;
    mutable std::shared_ptr<const Qubo> qubo_;
};

std::string_view name_of(Kind kind);

}  // namespace qals
