#include "cli/checksum.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

#include "model/random.hpp"

namespace qals {
namespace {

class Digest {
public:
    void add(std::uint64_t word) { state_ = derive_seed(state_ ^ word, 0); }
    void add(double number) { add(std::bit_cast<std::uint64_t>(number + 0.0)); }
    void add(std::int64_t number) { add(static_cast<std::uint64_t>(number)); }

    template <class Number>
    void add(const std::vector<Number>& numbers) {
        for (const Number number : numbers) add(number);
    }

    void add(std::string_view bytes) {
        add(std::uint64_t{bytes.size()});
        for (std::size_t at = 0; at < bytes.size(); at += sizeof(std::uint64_t)) {
            std::uint64_t word = 0;
            std::memcpy(&word, bytes.data() + at, std::min(sizeof word, bytes.size() - at));
            add(word);
        }
    }

    void add(const Quadratic& quadratic) {
        add(static_cast<std::uint64_t>(quadratic.form));
        add(quadratic.offset);
        add(quadratic.linear);
        std::uint64_t sum = 0;
        for (const Term& term : quadratic.terms) {
            const auto [low, high] = std::minmax(term.first, term.second);
            Digest one;
            one.add(std::uint64_t{low} << 32 | high);
            one.add(term.weight);
            sum += one.state_;
        }
        add(sum);
    }

    void add(const Partition& partition) {
        add(partition.numbers);
        add(std::int64_t{partition.decimals});
    }

    void add(const Tsp& tsp) { add(tsp.distance.cells()); }

    void add(const Qap& qap) {
        add(qap.flow.cells());
        add(qap.distance.cells());
    }

    [[nodiscard]] std::string hexadecimal() const {
        constexpr std::string_view digits = "0123456789abcdef";
        std::string text;
        for (int shift = 60; shift >= 0; shift -= 4) text += digits[(state_ >> shift) & 15];
        return text;
    }

private:
    std::uint64_t state_ = 0;
};

}  // namespace

std::string checksum(std::string_view first, std::string_view second) {
    Digest digest;
    digest.add(first);
    digest.add(second);
    return digest.hexadecimal();
}

std::string fingerprint(const Problem& problem) {
    Digest digest;
    digest.add(name_of(problem.kind()));
    digest.add(static_cast<std::uint64_t>(problem.sense()));
    digest.add(std::uint64_t{problem.size()});
    std::visit([&digest](const auto& data) { digest.add(data); }, problem.data());
    return digest.hexadecimal();
}

}  // namespace qals
