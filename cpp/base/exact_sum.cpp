#include "base/exact_sum.hpp"

#include <algorithm>
#include <bit>

namespace qals {
namespace {

constexpr int mantissa_bits = 53;
constexpr int least_exponent = -1074;

/// `mantissa` times 2^`exponent`.
struct Binary {
    std::int64_t mantissa;
    int exponent;
};

Binary binary_of(double number) {
    constexpr std::int64_t hidden_bit = std::int64_t{1} << (mantissa_bits - 1);
    const auto bits = std::bit_cast<std::int64_t>(number);
    const auto biased = static_cast<int>(bits >> (mantissa_bits - 1) & 0x7FF);
    const std::int64_t mantissa = (bits & (hidden_bit - 1)) | (biased != 0 ? hidden_bit : 0);
    return {bits < 0 ? -mantissa : mantissa, std::max(biased, 1) - 1 + least_exponent};
}

}  // namespace

void LongSum::add(double number) {
    const Binary binary = binary_of(number);
    add_scaled(binary.mantissa, binary.exponent);
}

void LongSum::add_product(double left, double right) {
    const Binary one = binary_of(left);
    const Binary two = binary_of(right);
    const Int128 product = Int128{one.mantissa} * two.mantissa;
    const int exponent = one.exponent + two.exponent;
    add_scaled(static_cast<std::int64_t>(product & ((Int128{1} << mantissa_bits) - 1)), exponent);
    add_scaled(static_cast<std::int64_t>(product >> mantissa_bits), exponent + mantissa_bits);
}

void LongSum::add_whole(Int128 number) {
    add_scaled(static_cast<std::uint32_t>(number), 0);
    add_scaled(static_cast<std::uint32_t>(number >> limb_bits), limb_bits);
    add_scaled(static_cast<std::int64_t>(number >> 2 * limb_bits), 2 * limb_bits);
}

void LongSum::subtract(const LongSum& other) {
    for (std::size_t k = 0; k < limbs_.size(); ++k) limbs_[k] -= other.limbs_[k];
    carry(limbs_);
}

void LongSum::add_scaled(std::int64_t mantissa, int exponent) {
    const auto place = static_cast<unsigned>(point + exponent);
    const Int128 shifted = Int128{mantissa} << place % limb_bits;
    const std::size_t first = place / limb_bits;
    limbs_[first] += static_cast<std::uint32_t>(shifted);
    limbs_[first + 1] += static_cast<std::uint32_t>(shifted >> limb_bits);
    limbs_[first + 2] += static_cast<std::int64_t>(shifted >> 2 * limb_bits);
    if (++uncarried_ % (1U << 29) == 0) carry(limbs_);
}

/// Leaves the sign in the last limb, and 32 bits in each of the others.
void LongSum::carry(Limbs& limbs) {
    for (std::size_t k = 0; k + 1 < limbs.size(); ++k) {
        limbs[k + 1] += limbs[k] >> limb_bits;
        limbs[k] = static_cast<std::uint32_t>(limbs[k]);
    }
}

LongSum::Magnitude LongSum::magnitude() const {
    Magnitude sum{limbs_, false, -1};
    carry(sum.limbs);
    sum.negative = sum.limbs.back() < 0;
    if (sum.negative) {
        for (std::int64_t& limb : sum.limbs) limb = -limb;
        carry(sum.limbs);
    }
    for (auto k = static_cast<int>(sum.limbs.size()) - 1; k >= 0 && sum.top < 0; --k) {
        const auto limb = static_cast<std::uint64_t>(sum.limbs[k]);
        if (limb != 0) sum.top = k * limb_bits + static_cast<int>(std::bit_width(limb)) - 1;
    }
    return sum;
}

double LongSum::rounded() const {
    const Magnitude sum = magnitude();
    // The first bit that a double drops decides, unless all below it are 0.
    const int half = std::max(sum.top - mantissa_bits, point + least_exponent - 1);
    const int first = half / limb_bits;
    UInt128 window = 0;
    for (int k = sum.top / limb_bits; k >= first; --k) window = window << limb_bits | sum.limbs[k];
    const auto kept = static_cast<std::uint64_t>(window >> half % limb_bits);
    const bool more = window != UInt128{kept} << half % limb_bits ||
                      std::any_of(sum.limbs.begin(), sum.limbs.begin() + first,
                                  [](std::int64_t limb) { return limb != 0; });
    const bool up = (kept & 1) != 0 && (more || (kept & 2) != 0);
    const double size =
        std::ldexp(static_cast<double>((kept >> 1) + (up ? 1 : 0)), half + 1 - point);
    return sum.negative ? -size : size;
}

bool LongSum::is_whole() const {
    std::int64_t carried = 0;
    for (int k = 0; k < fraction_limbs; ++k, carried >>= limb_bits) {
        carried += limbs_[k];
        if (static_cast<std::uint32_t>(carried) != 0) return false;
    }
    return true;
}

std::optional<Int128> LongSum::narrow() const {
    if (!is_whole()) return std::nullopt;
    const Magnitude sum = magnitude();
    if (sum.top >= point + 126) return std::nullopt;
    Int128 size = 0;
    for (int k = 3; k >= 0; --k) size = size << limb_bits | sum.limbs[fraction_limbs + k];
    return sum.negative ? -size : size;
}

std::string LongSum::digits() const {
    Magnitude sum = magnitude();
    std::string text;
    for (bool more = true; more;) {
        more = false;
        std::int64_t rest = 0;
        for (int k = sum.top / limb_bits; k >= fraction_limbs; --k) {
            rest = rest << limb_bits | sum.limbs[k];
            sum.limbs[k] = rest / 10;
            rest %= 10;
            more = more || sum.limbs[k] != 0;
        }
        text += static_cast<char>('0' + rest);
    }
    if (sum.negative) text += '-';
    return {text.rbegin(), text.rend()};
}

std::strong_ordering LongSum::operator<=>(const LongSum& other) const {
    LongSum difference = *this;
    difference.subtract(other);
    if (difference.limbs_ == Limbs{}) return std::strong_ordering::equal;
    return difference.limbs_.back() < 0 ? std::strong_ordering::less
                                        : std::strong_ordering::greater;
}

/// Rump's extraction: rounded to a coarse enough grid, the numbers add exactly in doubles. What the
/// rounding leaves over is added in the same way, until nothing is left.
void ExactSum::add_all(std::span<double> numbers) {
    constexpr std::size_t ways = 4;  // one sum would wait for each addition
    for (; numbers.size() % ways != 0; numbers = numbers.subspan(1)) add(numbers.front());
    for (double shift = 0;;) {
        std::array<double, ways> sums{};
        std::array<double, ways> left{};
        for (std::size_t k = 0; k < numbers.size(); k += ways) {
#pragma GCC unroll 4
            for (std::size_t way = 0; way < ways; ++way) {
                double& number = numbers[k + way];
                const double coarse = shift == 0 ? 0 : number + shift - shift;
                sums[way] += coarse;
                number -= coarse;
                left[way] += std::abs(number);
            }
        }
        add((sums[0] + sums[1]) + (sums[2] + sums[3]));
        const double magnitude = (left[0] + left[1]) + (left[2] + left[3]);
        if (magnitude == 0) return;
        if (magnitude > 0x1p1000) break;
        shift = std::ldexp(8.0, std::ilogb(magnitude));
    }
    for (const double number : numbers) add(number);
}

}  // namespace qals
