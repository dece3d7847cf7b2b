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

/// The inputs of Algorithm 2. The defaults are those of the paper's two tables, one for NPP and one
/// for TSP. Other permutation problems borrow the second.
struct PaperParameters {
    PaperSettings chosen;
    bool is_tour;
    std::optional<std::uint64_t> i_max;  ///< none where the run's own limit stands in
    double p_delta = chosen.p_delta.value_or(0.1);
    double eta = chosen.eta.value_or(is_tour ? 0.2 : 0.01);
    double q = chosen.q.value_or(0.2);
    double lambda0 = chosen.lambda0.value_or(1.5);
    std::uint64_t period = chosen.period.value_or(is_tour ? 5 : 10);
    std::uint64_t n_max = chosen.n_max.value_or(100);
    std::uint64_t d_min = chosen.d_min.value_or(70);
    std::uint32_t reads = chosen.reads.value_or(is_tour ? 5 : 10);
};

}  // namespace qals
