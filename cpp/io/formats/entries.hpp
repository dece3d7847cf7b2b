#pragma once

#include <cstddef>
#include <cstdint>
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
/// Whether every entry off the diagonal has its mirror image, so that both triangles are listed.
bool lists_both_triangles(const Entries& entries, Mirror mirror = Mirror::same_weight);
bool has_diagonal(const Entries& entries);
void double_off_diagonal(Entries& entries);

/// Whether every declared index can be a variable, in memory that still follows the entries.
bool is_modest(IndexRange declared, std::size_t entries);

/// Makes a problem whose labels are the entries' indices. Indices in `declared` that no entry uses
/// stay as variables if they are modest in number. A diagonal entry is linear, or nothing in a cut.
Reading assemble(const std::string& name, Entries entries, Quadratic::Form form,
                 IndexRange declared);

/// Whether a double holds the sum: exactly for integers, and otherwise so nearly that the smaller
/// of the two keeps six digits.
bool adds_safely(double left, double right);

/// Adds to a weight, and refuses a sum that is not safe.
void add_weight(const std::string& name, double& sum, double weight);

/// Adds `weight` times two variables, which may be the same: x x = x, and s s = 1.
void add_product(const std::string& name, Quadratic& model, Term term);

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
    void add(const std::string& name, std::span<const Label> factors, double weight);
    /// Variables ascend if all are indices, and otherwise stand in the order of first appearance.
    /// With a product of three or more, the problem is a `Constrained`.
    Reading assemble(const std::string& name, Quadratic::Form form) &&;

private:
    [[nodiscard]] Reading assemble_polynomial(Quadratic::Form form, bool numbered) const;

    LabelIndex index_;
    Entries entries_;
    Polynomial longer_;
    double offset_ = 0;
};

/// Refuses labels of which two are the same.
LabelIndex index_distinct(const std::string& name, const std::vector<Label>& labels);

}  // namespace qals::io
