#include "io/constrained/mps_lines.hpp"

#include <algorithm>
#include <array>

#include "io/text/strings.hpp"

namespace qals::io {

bool MpsLines::next() {
    for (std::size_t line = number_ + 1; !rest_.empty(); ++line) {
        content_ = rest_.substr(0, rest_.find('\n'));
        rest_.remove_prefix(std::min(content_.size() + 1, rest_.size()));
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

void MpsLines::split_at_blanks() {
    fields_.clear();
    const auto is_blank = [](unsigned char c) { return c <= ' '; };
    const char* const end = content_.data() + content_.size();
    for (const char* at = content_.data(); (at = std::find_if_not(at, end, is_blank)) != end;) {
        const char* const start = at;
        at = std::find_if(at, end, is_blank);
        fields_.emplace_back(start, at);
    }
}

bool MpsLines::split_at_columns() {
    constexpr std::array<std::size_t, 7> gaps{0, 3, 13, 23, 38, 48, 72};  // one before each field
    fields_.clear();
    for (std::size_t k = 0; k + 1 < gaps.size() && gaps[k] < content_.size(); ++k) {
        if (content_[gaps[k]] > ' ') return false;
        const std::string_view field = trimmed(content_.substr(gaps[k], gaps[k + 1] - gaps[k]));
        if (!field.empty()) fields_.push_back(field);
    }
    return true;
}

std::optional<MpsSection> MpsLines::heading() const {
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

std::string_view MpsLines::argument() const { return trimmed(content_.substr(fields_[0].size())); }

}  // namespace qals::io
