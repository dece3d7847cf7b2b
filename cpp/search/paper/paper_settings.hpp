#pragma once

#include <cstdint>
#include <optional>

#include "model/problem.hpp"

namespace qals {

enum class MapBack : std::uint8_t { correct, printed };
enum class Tabu : std::uint8_t { binary, spin, none };
enum class QubitChoice : std::uint8_t { first, compact };

/// What the user chose. The paper's tables fill the gaps.
struct PaperSettings {
    std::optional<double> p_delta, eta, q, lambda0, penalty;
    std::optional<std::uint64_t> period;  ///< N
    std::optional<std::uint64_t> i_max, n_max, d_min;
    std::optional<std::uint32_t> reads;  ///< k
    MapBack map_back = MapBack::correct;
    Tabu tabu = Tabu::binary;
    QubitChoice qubits = QubitChoice::first;
};

/// The inputs of Algorithm 2.
struct PaperParameters {
    /// `iteration_limit` takes the place of the default i_max.
    PaperParameters(const PaperSettings& settings, const Problem& problem,
                    std::optional<std::uint64_t> iteration_limit);

    double p_delta, eta, q, lambda0;
    std::uint64_t period;
    std::optional<std::uint64_t> i_max;  ///< none where the run's own limit stands in
    std::uint64_t n_max, d_min;
    std::uint32_t reads;
    MapBack map_back;
    Tabu tabu;
    QubitChoice qubits;
};

}  // namespace qals
