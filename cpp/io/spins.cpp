#include "io/meaning.hpp"

#include <algorithm>

#include "base/error.hpp"

namespace qals::io {
namespace {

/// Whether the problem is a QUBO or a polynomial over 0/1, with no rows.
bool is_over_bits(const ParsedProblem& reading) {
    if (const auto* model = std::get_if<Quadratic>(&reading.data))
        return model->form == Quadratic::Form::binary;
    const auto* model = std::get_if<Constrained>(&reading.data);
    const auto is_bit = [](const Domain& one) {
        return one.lower == 0 && one.upper == 1 && !one.real;
    };
    return model != nullptr && model->rows.empty() && std::ranges::all_of(model->domains, is_bit);
}

bool is_over_spins(const ParsedProblem& reading) {
    if (const auto* model = std::get_if<Quadratic>(&reading.data))
        return model->form == Quadratic::Form::spin;
    const auto* model = std::get_if<Constrained>(&reading.data);
    return model != nullptr && std::ranges::all_of(model->domains, &Domain::spin);
}

/// The diagonal, which is linear over 0/1, becomes the field.
void turn_bits_to_spins(ParsedProblem& reading) {
    if (auto* model = std::get_if<Quadratic>(&reading.data)) {
        model->form = Quadratic::Form::spin;
    } else {
        std::ranges::fill(std::get<Constrained>(reading.data).domains, Domain{-1, 1, true});
    }
}

}  // namespace

void apply_spin_flag(const std::string& name, ParsedProblem& reading) {
    if (is_over_spins(reading)) return;
    const std::string file = name + ": the input (" + reading.format + ") ";
    if (!is_over_bits(reading)) throw InputError(file + "holds no QUBO. Leave out --spin.");
    if (reading.leeway.value_or(Leeway::none) == Leeway::none)
        throw InputError(file + "says that its variables are 0 and 1. Leave out --spin.");
    turn_bits_to_spins(reading);
}

}  // namespace qals::io
