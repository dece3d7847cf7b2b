#include "io/constrained/scanner.hpp"

#include <algorithm>

#include "io/text/strings.hpp"

namespace qals::io {

/// In CPLEX and Gurobi. It keeps looking ahead cheap in a line without blanks.
constexpr std::size_t longest_name = 255;

Scanner::Scanner(std::string_view body, const Dialect& dialect) : dialect_(&dialect), rest_(body) {
    skip_blanks();
}

void Scanner::skip_blanks() {
    std::size_t line = line_;
    std::size_t k = 0;
    for (; k < rest_.size(); ++k) {
        const char c = rest_[k];
        if (c == '\n') {
            ++line;
            starts_line_ = true;
        } else if (c == dialect_->comment && (starts_line_ || c != '*')) {  // else it multiplies
            k = std::min(rest_.find('\n', k), rest_.size()) - 1;
        } else if (static_cast<unsigned char>(c) > ' ') {
            line_ = line;
            break;
        }
    }
    indented_ = k > 0 && rest_[k - 1] != '\n';
    rest_.remove_prefix(k);
}

std::string_view Scanner::advance(std::size_t length) {
    if (length == 0) return {};
    const std::string_view token = rest_.substr(0, length);
    rest_.remove_prefix(length);
    starts_line_ = false;
    skip_blanks();
    return token;
}

std::string_view Scanner::excerpt() const {
    const std::string_view start = rest_.substr(0, 80);
    return start.substr(0, start.find_first_of("\r\n"));
}

bool Scanner::take(std::string_view symbol) {
    return peek() == symbol[0] && rest_.starts_with(symbol) && !advance(symbol.size()).empty();
}

double Scanner::take_signs() {
    double sign = 1;
    while (at_sign()) sign = advance(1)[0] == '-' ? -sign : sign;
    return sign;
}

std::string_view Scanner::word() const {
    std::size_t k = 0;
    while (k <= longest_name && static_cast<unsigned char>(at(k)) > ' ' && at(k) != '\\') ++k;
    return rest_.substr(0, k);
}

std::size_t Scanner::number_length() const {
    if (!is_digit(at(peek() == '.' ? 1 : 0)) || at_odd_name()) return 0;
    // 1,5 and 1.2.3 stay in one piece, to be refused as numbers and not split into a product.
    std::size_t k = 0;
    while (is_digit(at(k)) || at(k) == '.' || (at(k) == ',' && is_digit(at(k + 1)))) ++k;
    const std::size_t exponent = k + (at(k + 1) == '+' || at(k + 1) == '-' ? 2 : 1);
    if (to_lower(at(k)) != 'e' || !is_digit(at(exponent))) return k;
    for (k = exponent; is_digit(at(k));) ++k;
    return k;
}

std::string_view Scanner::take_number() { return advance(number_length()); }

/// Just past the bracket that closes the one at `open`, or `open` if none does so within a name.
std::size_t Scanner::subscript_end(std::size_t open) const {
    int depth = 0;
    for (std::size_t k = open; k < open + longest_name; ++k) {
        if (static_cast<unsigned char>(at(k)) <= ' ') break;
        if (at(k) == '[') ++depth;
        if (at(k) == ']' && --depth == 0) return k + 1;
    }
    return open;
}

std::string_view Scanner::take_name() {
    if (at_odd_name()) return advance(word().size());
    if (peek() == '/' || number_length() > 0) return {};
    for (std::size_t k = 0;;) {
        while (!dialect_->ends_name[static_cast<unsigned char>(at(k))]) ++k;
        const std::size_t end = k > 0 && at(k) == '[' ? subscript_end(k) : k;
        if (end == k) return advance(k);
        k = end;
    }
}

bool Scanner::take_word(std::string_view wanted) {
    if (to_lower(peek()) != wanted[0]) return false;
    Scanner ahead(*this);
    if (!is_one_of(ahead.take_name(), {wanted})) return false;
    *this = ahead;
    return true;
}

std::string_view Scanner::take_label() {
    constexpr std::string_view stops = ":<>=\\";
    if (at_odd_name()) return {};
    std::size_t k = word().ends_with(':') ? word().size() - 1 : 0;
    while (static_cast<unsigned char>(at(k)) > ' ' && stops.find(at(k)) == nowhere)
        k = std::max(k + 1, at(k) == '[' ? subscript_end(k) : 0);
    Scanner ahead(*this);
    const std::string_view label = ahead.advance(k);
    if (k == 0 || !ahead.take(":")) return {};
    *this = ahead;
    return label;
}

std::optional<Relation> Scanner::take_relation() {
    if (take("<=") || take("=<") || take("<")) return Relation::at_most;
    if (take(">=") || take("=>") || take(">")) return Relation::at_least;
    if (take("==") || take("=")) return Relation::equal;
    return std::nullopt;
}

void Scanner::skip_token() {
    if (take_number().empty() && take_name().empty() && !at_end()) advance(1);
}

}  // namespace qals::io
