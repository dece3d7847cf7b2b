#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "io/text/strings.hpp"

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

    bool next() {
        for (std::size_t line = number_ + 1; !rest_.empty(); ++line) {
            content_ = take_line(rest_);
            if (content_.empty() || content_[0] == '*') continue;
            indented_ = content_[0] == ' ' || content_[0] == '\t';
            if (!fixed_ || !indented_ || !split_at_columns()) split_at_blanks();
            if (fields_.empty() || fields_[0] == "*") continue;
            content_ = trimmed(content_);
            number_ = line;
            return true;
        }
        return false;
    }

    [[nodiscard]] const std::size_t& number() const { return number_; }
    [[nodiscard]] std::string_view content() const { return content_; }
    /// The fields that are not empty.
    [[nodiscard]] std::size_t size() const { return fields_.size(); }
    [[nodiscard]] std::string_view operator[](std::size_t k) const { return fields_[k]; }
    void keep_fields(std::size_t count) { fields_.resize(count); }

    /// The section that this line starts. What follows its keyword is the `argument`.
    [[nodiscard]] std::optional<MpsSection> heading() const {
        if (size() > 2 && indented_) return std::nullopt;
        const auto is = [&](Names names) { return is_one_of(fields_[0], names); };
        if (size() <= 2 || fixed_) {
            if (is({"objsense", "objsens"})) return MpsSection::sense;
            if (is({"lazycons"})) return MpsSection::rows;  // Gurobi adds how lazy
            if (is({"objname"})) return MpsSection::objective_name;
            if (is({"quadobj", "qsection"})) return MpsSection::triangle;
            if (is({"qmatrix"})) return MpsSection::matrix;
            if (is({"qcmatrix"})) return MpsSection::row_matrix;
        }
        if (!indented_ && is({"csection"})) return MpsSection::other;
        if (size() > 1) return std::nullopt;
        if (is({"rows"})) return MpsSection::rows;
        if (is({"usercuts"})) return MpsSection::cuts;
        if (is({"columns"})) return MpsSection::columns;
        if (is({"rhs"})) return MpsSection::right_sides;
        if (is({"ranges"})) return MpsSection::ranges;
        if (is({"bounds"})) return MpsSection::bounds;
        if (is({"sos", "sets"})) return MpsSection::sos;
        if (is({"indicators"})) return MpsSection::indicators;
        if (is({"gencons", "pwlobj", "pwlnam", "pwlcon", "scenarios"})) return MpsSection::other;
        if (is({"endata"})) return MpsSection::end;
        return std::nullopt;
    }

    [[nodiscard]] std::string_view argument() const {
        return trimmed(content_.substr(fields_[0].size()));
    }

private:
    void split_at_blanks() {
        fields_.clear();
        const auto is_blank = [](unsigned char c) { return c <= ' '; };
        const char* const end = content_.data() + content_.size();
        for (const char* at = content_.data(); (at = std::find_if_not(at, end, is_blank)) != end;) {
            const char* const start = at;
            at = std::find_if(at, end, is_blank);
            fields_.emplace_back(start, at);
        }
    }

    bool split_at_columns() {
        constexpr std::array<std::size_t, 7> gaps{0,  3,  13, 23,
                                                  38, 48, 72};  // one before each field
        fields_.clear();
        for (std::size_t k = 0; k + 1 < gaps.size() && gaps[k] < content_.size(); ++k) {
            if (content_[gaps[k]] > ' ') return false;
            const std::string_view field = trimmed(content_.substr(gaps[k], gaps[k + 1] - gaps[k]));
            if (!field.empty()) fields_.push_back(field);
        }
        return true;
    }

    std::string_view rest_;
    std::string_view content_;
    std::vector<std::string_view> fields_;
    std::size_t number_ = 0;
    bool fixed_;
    bool indented_ = false;
};

}  // namespace qals::io
