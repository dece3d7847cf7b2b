#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

namespace qals::io {

enum class MpsSection : std::uint8_t {
    name,
    sense,
    objective_name,
    rows,
    cuts,
    columns,
    right_sides,
    ranges,
    bounds,
    triangle,    ///< QUADOBJ and QSECTION: one triangle of Q, for x'Qx / 2
    matrix,      ///< QMATRIX: all of Q, for x'Qx / 2
    row_matrix,  ///< QCMATRIX: all of Q, for x'Qx
    sos,
    indicators,
    other,
    end,
};

/// A cursor over the lines of an MPS file that are neither blank nor comments.
class MpsLines {
public:
    /// In the `fixed` layout fields are known by their columns, so names may hold blanks.
    MpsLines(std::string_view body, bool fixed) : rest_(body), fixed_(fixed) {}

    bool next();
    [[nodiscard]] const std::size_t& number() const { return number_; }
    [[nodiscard]] std::string_view content() const { return content_; }
    /// The fields that are not empty.
    [[nodiscard]] std::size_t size() const { return fields_.size(); }
    [[nodiscard]] std::string_view operator[](std::size_t k) const { return fields_[k]; }
    void keep_fields(std::size_t count) { fields_.resize(count); }

    /// The section that this line starts. What follows its keyword is the `argument`.
    [[nodiscard]] std::optional<MpsSection> heading() const;
    [[nodiscard]] std::string_view argument() const;

private:
    void split_at_blanks();
    bool split_at_columns();

    std::string_view rest_;
    std::string_view content_;
    std::vector<std::string_view> fields_;
    std::size_t number_ = 0;
    bool fixed_;
    bool indented_ = false;
};

}  // namespace qals::io
