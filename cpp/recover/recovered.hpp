#pragma once

#include <functional>
#include <optional>

#include "recover/findings.hpp"

namespace qals {

/// The model with rows that a QUBO's penalties spell out. Where its rows hold, its objective is the
/// QUBO's energy. It is a guess, so only the QUBO may judge an answer.
class Recovered {
public:
    /// From the numbers alone, if much of the QUBO is penalties. `before_long` is called ahead of
    /// the part that may take many passes over the couplings.
    static std::optional<Recovered> of(
        const Qubo& qubo, const std::function<void()>& before_long = [] {});

    /// To be minimised, over the bits that are no slack or product, some joined into integers.
    [[nodiscard]] const Constrained& model() const { return model_; }
    /// The same with each product bit as a further variable that a row defines, which keeps it
    /// within degree two.
    [[nodiscard]] const Constrained& quadratic_model() const {
        return quadratic_ ? *quadratic_ : model_;
    }
    /// The QUBO's bits that make each variable of either model.
    [[nodiscard]] const std::vector<recover::Ladder>& variables() const { return variables_; }
    /// Whether no term of the objective outweighs a row's penalty. If one does, the QUBO's minimum
    /// may well break a row.
    [[nodiscard]] bool is_firm() const { return is_firm_; }
    /// Whether it is a polynomial of spins, whose auxiliaries were minimised out.
    [[nodiscard]] bool is_parity() const { return !eliminated_.empty(); }

    /// A spin is 0 or 1 here.
    [[nodiscard]] Values values_of(const Bits& bits) const;
    /// With the best values of the slack and product bits.
    [[nodiscard]] Bits bits_of(const Values& values) const;

    [[nodiscard]] std::size_t bit_count() const { return bit_count_; }
    [[nodiscard]] std::size_t integers() const { return integers_; }
    [[nodiscard]] std::size_t slack_bits() const { return slack_bits_; }
    [[nodiscard]] std::size_t product_bits() const { return products_.size() + eliminated_.size(); }
    /// The product bits that differ from their product.
    [[nodiscard]] std::size_t broken_products(const Bits& bits) const;
    /// With those, since a row defines each.
    [[nodiscard]] std::size_t broken_rows(const Bits& bits) const;

private:
    /// Bits that take up what the rest of a row leaves of its target.
    struct SlackBits {
        std::size_t row;
        recover::Links bits;
        double target;
    };

    explicit Recovered(const recover::Findings& found);
    Recovered(recover::Parities found, std::size_t bit_count);

    std::size_t bit_count_;
    std::size_t integers_ = 0;
    std::size_t slack_bits_ = 0;
    std::vector<recover::ProductBit> products_;
    std::vector<recover::Eliminated> eliminated_;
    std::vector<SlackBits> slacks_;
    std::vector<recover::Ladder> variables_;
    bool is_firm_ = true;
    Constrained model_;
    std::optional<Constrained> quadratic_;
};

}  // namespace qals
