#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "io/constrained/name_table.hpp"
#include "io/formats/readers.hpp"
#include "io/text/lines.hpp"

namespace qals::io {

/// A matrix's entries as a file lists them: in its own indices, with the diagonal among them.
using Entries = std::vector<Term>;

/// Reads the `count` lines "i j w" that follow. If `weight_is_optional`, all may be "i j" instead.
Entries read_entries(Lines& lines, std::uint64_t count, IndexRange range, bool weight_is_optional);

enum class Mirror : std::uint8_t { same_weight, any_weight };
/// The same for an entry and its mirror image.
std::uint64_t hash_of(const Term& entry, Mirror mirror);
/// Whether every entry off the diagonal has its mirror image, so that both triangles are listed.
bool lists_both_triangles(const Entries& entries, Mirror mirror = Mirror::same_weight);
bool has_diagonal(const Entries& entries);
void double_off_diagonal(Entries& entries);

/// Whether every declared index can be a variable, in memory that still follows the entries.
bool is_modest(IndexRange declared, std::size_t entries);

/// Makes a problem whose labels are the entries' indices. Indices in `declared` that no entry uses
/// stay as variables if they are modest in number. A diagonal entry is linear, or nothing in a cut.
ParsedProblem assemble(const std::string& name, Entries entries, Quadratic::Form form,
                       IndexRange declared);

/// The exact sum, rounded once. Refuses one that would lose a whole unit that way.
double rounded_sum(const std::string& name, std::span<const double> weights);

/// Adds up the repeats of each diagonal entry as `rounded_sum` does, in whatever order they come.
class DiagonalSums {
public:
    explicit DiagonalSums(std::vector<double>& sums) : sums_(&sums) {}

    void add(Variable variable, double weight);
    void finish(const std::string& name);

private:
    std::vector<double>* sums_;
    std::map<Variable, std::vector<double>> lost_;  ///< to rounding, and put back at the end
};

std::vector<Label> numbered_labels(IndexRange range);

/// Numbers labels in the order of their first appearance.
class LabelIndex {
public:
    /// The label's number, which is `size()` before the call if it is new.
    Variable add(const Label& label);
    [[nodiscard]] std::optional<Variable> find(const Label& label) const;
    [[nodiscard]] std::size_t size() const { return labels_.size(); }
    [[nodiscard]] const std::vector<Label>& labels() const { return labels_; }

private:
    NameTable numbers_;
    std::vector<Label> labels_;
};

/// Entries whose variables have labels of any kind.
class LabelledEntries {
public:
    void add(const Label& first, const Label& second, double weight);
    /// A product of any number of variables. Two that are the same are an entry on the diagonal.
    void add(std::span<const Label> factors, double weight);
    /// Variables ascend if all are indices, and otherwise stand in the order of first appearance.
    /// With a product of three or more, the problem is a `Constrained`.
    ParsedProblem assemble(const std::string& name, Quadratic::Form form) &&;

private:
    [[nodiscard]] ParsedProblem assemble_polynomial(bool numbered) const;

    LabelIndex index_;
    Entries entries_;
    Polynomial longer_;
    std::vector<double> constants_;
};

/// Refuses labels of which two are the same.
LabelIndex index_distinct(const std::string& name, const std::vector<Label>& labels);

}  // namespace qals::io
