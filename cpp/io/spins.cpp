#include "io/spins.hpp"

#include <algorithm>

#include "base/error.hpp"

namespace qals::io {
namespace {

/// Whether the problem is a QUBO or a polynomial over 0/1, with no rows.
bool is_over_bits(const Reading& reading) {
    if (const auto* model = std::get_if<Quadratic>(&reading.data))
        return model->form == Quadratic::Form::binary;
    const auto* model = std::get_if<Constrained>(&reading.data);
    const auto is_bit = [](const Domain& one) { return one.lower == 0 && one.upper == 1; };
    return model != nullptr && model->rows.empty() && std::ranges::all_of(model->domains, is_bit);
}

bool is_over_spins(const Reading& reading) {
    if (const auto* model = std::get_if<Quadratic>(&reading.data))
        return model->form == Quadratic::Form::spin;
    const auto* model = std::get_if<Constrained>(&reading.data);
    return model != nullptr && std::ranges::all_of(model->domains, &Domain::spin);
}

/// The diagonal, which is linear over 0/1, becomes the field.
void turn_bits_to_spins(Reading& reading) {
    if (auto* model = std::get_if<Quadratic>(&reading.data)) {
        model->form = Quadratic::Form::spin;
    } else {
        std::ranges::fill(std::get<Constrained>(reading.data).domains, Domain{-1, 1, true});
    }
}

}  // namespace

Reading read_open_layout(TextReader read, const Text& text, ReadSettings settings) {
    const StatedVariables stated = stated_variables(text);
    const bool flagged = settings.spin;
    if (stated == StatedVariables::bits && flagged)
        text.fail(0, "it states vartype BINARY. Leave out --spin.");
    if (says_spins(stated)) {
        settings.spin = true;
        settings.kind = Kind::qubo;
    }
    Reading reading = read(text, settings);
    if (reading.layout == Layout::stated) return reading;
    if (stated == StatedVariables::bits) reading.layout = Layout::stated;
    if (settings.spin && is_over_bits(reading)) turn_bits_to_spins(reading);
    if (stated == StatedVariables::mixed && !flagged && is_over_bits(reading)) {
        reading.warnings.emplace_back(
            "its heading speaks of spins, but not of spins alone, so it was read over 0/1. If they "
            "are -1 and +1, pass --spin.");
    }
    if (settings.spin && is_over_spins(reading) && states_negated_energy(text)) {
        reading.sense_doubt =
            "its heading puts a minus before the sum, and qals puts none. For that ground state "
            "pass --maximize, and negate the objective.";
    }
    return reading;
}

void apply_spin_flag(const std::string& name, Reading& reading) {
    if (is_over_spins(reading)) return;
    const std::string file = name + ": this file (" + reading.format + ") ";
    if (!is_over_bits(reading)) throw InputError(file + "holds no QUBO. Leave out --spin.");
    if (reading.layout.value_or(Layout::stated) == Layout::stated)
        throw InputError(file + "says that its variables are 0 and 1. Leave out --spin.");
    turn_bits_to_spins(reading);
}

}  // namespace qals::io
