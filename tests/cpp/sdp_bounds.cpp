// The prover of QUBOs against brute force. It gets no answers, or wrong ones, and is saved and
// restored as it goes. Weights come at mixed scales, where floats see only the largest.

#include <bit>
#include <cstdio>
#include <cstdlib>

#include "engine/engine.hpp"
#include "engine/sdp/relaxation.hpp"

namespace {

using namespace qals;

void require(bool holds, const char* what, std::uint64_t seed) {
    if (holds) return;
    std::printf("%s, with seed %llu\n", what, static_cast<unsigned long long>(seed));
    std::exit(1);
}

/// Every weight is a whole number of these, so that brute force can add them exactly.
constexpr int unit_exponent = -60;

Quadratic random_model(Rng& rng) {
    const int scales = below(rng, 5);
    const auto weight = [&] {
        const double small = below(rng, 7) - 3;
        if (scales == 0) return small;
        if (scales == 1) return small / 10;  // ties in decimals, which are none in doubles
        if (scales == 2) return uniform(rng) - 0.5;
        return std::ldexp(small, scales == 3 ? 50 * (below(rng, 12) == 0) : below(rng, 80) - 40);
    };
    Quadratic model{static_cast<Quadratic::Form>(below(rng, 3)), {}, {}, weight()};
    const Variable size = 17 + below(rng, 3U);
    const bool has_fields = model.form != Quadratic::Form::cut && below(rng, 4) != 0;
    const double density = below(rng, 4) == 0 ? 0.15 : 1;
    for (Variable i = 0; i < size; ++i) {
        model.linear.push_back(has_fields ? weight() : 0);
        for (Variable j = 0; j < i; ++j) {
            if (uniform(rng) < density) model.terms.push_back({i, j, weight()});
        }
    }
    return model;
}

/// Each setting's cost is that of the one without its lowest bit, plus that bit's field.
Bits brute_force(const Quadratic& model, Sense sense) {
    const std::size_t size = model.size();
    std::vector<Int128> weights(size * size);
    const auto units = [sense](double weight) {
        return static_cast<Int128>(std::ldexp(as_cost(weight, sense), -unit_exponent));
    };
    const auto form = static_cast<std::size_t>(model.form);
    for (std::size_t i = 0; i < size; ++i)
        weights[i * size + i] = units(model.linear[i]) * std::array{1, 2, 0}[form];
    for (const auto& [high, low, weight] : model.terms) {
        weights[low * size + high] += units(weight) * std::array{1, 4, -2}[form];
        for (const std::size_t end : {high, low})
            weights[end * size + end] += units(weight) * std::array{0, -2, 1}[form];
    }
    std::vector<Int128> costs(std::size_t{1} << size);
    for (std::size_t set = 1; set < costs.size(); ++set) {
        const Int128* const row = &weights[std::countr_zero(set) * size];
        costs[set] = costs[set & (set - 1)];
        for (std::size_t rest = set; rest != 0; rest &= rest - 1)
            costs[set] += row[std::countr_zero(rest)];
    }
    const auto best = std::ranges::min_element(costs) - costs.begin();
    Bits bits;
    for (std::size_t i = 0; i < size; ++i) bits.push_back(best >> i & 1);
    return bits;
}

void check_tree(std::uint64_t seed) {
    Rng rng(seed);
    const Quadratic model = random_model(rng);
    const Problem problem(model, seed % 2 == 0 ? Sense::min : Sense::max);
    const Value optimum = model.score(brute_force(model, problem.sense()));

    bool is_found = false;
    bool is_proven = false;
    const StopFlag never;
    const Listener listener{
        .solution = [&](const Solution& one) { return is_found |= problem.score(one) == optimum; },
        .bound = [&](const Value& bound,
                     Proof) { require(!problem.better(optimum, bound), "a false bound", seed); },
        .nothing_better =
            [&](Proof, std::size_t) {
                require(is_found, "a false proof", seed);
                is_proven = true;
            },
        .stop = never};
    const auto make_two = [&] {
        const MakeWorker make = sdp_tree(problem, true);
        return std::array{make({seed, 0}), make({~seed, 1})};
    };
    auto workers = make_two();
    if (seed % 3 == 0) workers[1]->adopt({.bits = random_bits(rng, model.size())});
    for (int step = 1; !is_proven; ++step) {
        require(step < 100'000, "no proof", seed);
        for (const auto& worker : workers) worker->advance(100 * microsecond, listener);
        for (const auto& worker : workers) worker->exchange(listener);
        if (step % 7 != 0) continue;
        Archive saved;
        saved(*workers[0], *workers[1]);
        workers = make_two();
        Archive(saved.bytes())(*workers[0], *workers[1]);
    }
}

/// On a few spins the relaxation is often tight, so a certificate that gives nothing away, or less
/// than nothing, would pass the minimum if it were not refused. Returns how many were tight.
int check_certificates(std::uint64_t seed) {
    Rng rng(seed);
    sdp::SpinGlass glass{3 + below(rng, 7U), {}};
    for (Variable i = 0; i < glass.size; ++i) {
        for (Variable j = 0; j < i; ++j) {
            const auto weight = static_cast<sdp::Energy>(rng() >> 24) - (sdp::Energy{1} << 39);
            glass.edges.push_back({j, i, seed % 2 == 0 ? weight : (weight >> 38) * 2 + 1});
        }
    }
    glass.merge_edges();
    sdp::Energy least = 0;
    for (unsigned set = 0; set < 1U << glass.size; ++set) {
        sdp::Energy energy = 0;
        for (const auto& [i, j, weight] : glass.edges)
            energy += weight * ((set >> i ^ set >> j) & 1);
        least = std::min(least, energy);
    }
    const StopFlag never;
    require(sdp::pack_cycles(glass, 64, never) <= least, "a false packing", seed);

    sdp::Iterate iterate;
    sdp::Relaxation relaxation(glass, iterate, rng);
    int tight = 0;
    for (int round = 0; round < 12; ++round) {
        relaxation.descend(20, 1);
        for (const double loss : {-1e-2, -1e-6, 0.0, 1e-6, 1e-2}) {
            const auto bound = relaxation.certify(loss * std::abs(relaxation.estimate()), never);
            require(!bound || *bound <= least, "a false certificate", seed);
            tight += bound == least ? 1 : 0;
        }
        relaxation.separate(largest_clique, rng);
    }
    return tight;
}

}  // namespace

int main(int count, char** arguments) {
    const std::uint64_t seeds = count > 1 ? std::strtoull(arguments[1], nullptr, 10) : 100;
    int tight = 0;
    for (std::uint64_t seed = 0; seed < seeds; ++seed) {
        check_tree(seed);
        tight += check_certificates(seed);
    }
    require(tight > 0, "no certificate was tight", seeds);
}
