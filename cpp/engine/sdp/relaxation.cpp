#include "engine/sdp/relaxation.hpp"

#include <array>

namespace qals::sdp {
namespace {

using Vectors = AlignedVector<float>;

/// Limited-memory BFGS (Nocedal), on top of a diagonal preconditioner.
class QuasiNewton {
public:
    QuasiNewton(const SdpKernels& kernels, std::vector<float> diagonal)
        : kernels_(kernels), size_(diagonal.size()), diagonal_(std::move(diagonal)) {}

    /// The inverse Hessian times `gradient`.
    void solve(const Vectors& gradient, Vectors& result) {
        result = gradient;
        for (auto pair = pairs_.rbegin(); pair != pairs_.rend(); ++pair) {
            pair->share = dot(pair->move, result) / pair->curvature;
            add(result, result, -pair->share, pair->change);
        }
        kernels_.scale(result.data(), result.data(), diagonal_.data(), length_, size_);
        for (const Pair& pair : pairs_)
            add(result, result, pair.share - dot(pair.change, result) / pair.curvature, pair.move);
    }

    /// Learns from a step. It overwrites the old gradient.
    void learn(const Vectors& from, const Vectors& to, Vectors& old_gradient,
               const Vectors& gradient) {
        constexpr std::size_t memory = 4;
        if (pairs_.size() < memory) {
            pairs_.push_back({from, from});
        } else {
            std::rotate(pairs_.begin(), pairs_.begin() + 1, pairs_.end());
        }
        Pair& pair = pairs_.back();
        add(pair.move, to, -1, from);
        add(pair.change, gradient, -1, old_gradient);
        pair.curvature = dot(pair.move, pair.change);
        kernels_.scale(old_gradient.data(), pair.change.data(), diagonal_.data(), 1, size_);
        const float square = dot(old_gradient, pair.change);
        constexpr float least = 1e-12F;
        if (pair.curvature > least && square > least) {
            length_ = pair.curvature / square;
        } else {
            pairs_.pop_back();
        }
    }

    [[nodiscard]] float dot(const Vectors& left, const Vectors& right) const {
        return kernels_.dot(left.data(), right.data(), size_);
    }
    void add(Vectors& to, const Vectors& from, float factor, const Vectors& step) const {
        kernels_.add(to.data(), from.data(), factor, step.data(), size_);
    }

private:
    struct Pair {
        Vectors move;
        Vectors change;  ///< of the gradient
        float curvature = 0;
        float share = 0;
    };

    const SdpKernels& kernels_;
    std::size_t size_;
    std::vector<float> diagonal_;
    std::vector<Pair> pairs_;
    float length_ = 0.5;
};

}  // namespace

void Iterate::contract(Variable spin, const Indices& literals) {
    const auto row = vectors.begin() + static_cast<std::ptrdiff_t>(spin * sdp_rank);
    vectors.erase(row, row + sdp_rank);
    radial.pop_back();
    for (Clique& clique : cliques) {
        for (std::uint16_t& one : std::span(clique.literals, clique.size))
            one = static_cast<std::uint16_t>(literals[one / 2] ^ (one % 2));
    }
    merge_cliques(cliques);
}

Relaxation::Relaxation(const SpinGlass& glass, Iterate& iterate, Rng& rng)
    : glass_(glass), at_(iterate) {
    double squares = 0;
    for (const SpinGlass::Edge& edge : glass.edges) {
        twice_random_ += edge.weight;
        squares += static_cast<double>(edge.weight) * static_cast<double>(edge.weight);
    }
    // A typical spin's weights get a length near 1.
    const double typical = std::sqrt(2 * squares / static_cast<double>(size_));
    const int earlier = std::exchange(at_.exponent, std::ilogb(typical));
    constexpr int forgettable = 4;  // the multipliers of far heavier weights would only mislead
    if (earlier > at_.exponent + forgettable) at_.cliques.clear();
    for (Clique& clique : at_.cliques)
        clique.multiplier = std::ldexp(clique.multiplier, earlier - at_.exponent);
    const double unit = std::ldexp(1.0, -at_.exponent);
    penalty_ = static_cast<float>(typical * unit);

    const Lists<SpinGlass::Arc> arcs = glass.arcs();
    for (Variable i = 0; i < size_; ++i) {
        float square = 0;
        for (const auto& [to, edge] : arcs[i]) {
            const auto weight =
                static_cast<float>(-unit * static_cast<double>(glass.edges[edge].weight));
            entries_.push_back({to, weight});
            square += weight * weight;
        }
        if (entries_.size() % 2 != 0) entries_.push_back({i, 0});
        starts_.push_back(static_cast<std::uint32_t>(entries_.size()));
        norms_.push_back(std::sqrt(square) + 1e-6F);
    }

    if (!at_.vectors.empty()) return;
    at_.radial.resize(size_);
    at_.vectors.resize(size_ * sdp_rank);
    for (float& one : at_.vectors) one = static_cast<float>(uniform(rng) - 0.5);
    kernels_.scale(at_.vectors.data(), at_.vectors.data(), nullptr, 1, size_);
}

void Relaxation::descend(int steps, float softness) {
    // A larger clique moves more vectors, so it needs less stiffness for the same effect.
    std::array<float, largest_clique + 1> penalties{};
    for (std::size_t k = 3; k <= largest_clique; ++k)
        penalties[k] = softness * penalty_ / static_cast<float>(k);
    std::vector<float> diagonal = norms_;
    for (const Clique& clique : at_.cliques) {
        for (const std::uint16_t literal : std::span(clique.literals, clique.size))
            diagonal[literal / 2] +=
                penalties[clique.size] / 5;  // it stiffens one direction of several
    }
    for (float& one : diagonal) one = 1 / one;
    QuasiNewton newton(kernels_, std::move(diagonal));

    std::vector<float> forces(at_.cliques.size());
    const SdpView view{size_,         starts_.data(),   entries_.data(), at_.cliques.data(),
                       forces.size(), penalties.data(), forces.data(),   at_.radial.data()};
    Vectors gradient(at_.vectors.size());
    Vectors direction = gradient;
    Vectors next = gradient;
    Vectors next_gradient = gradient;
    kernels_.gradient(view, at_.vectors.data(), gradient.data());
    while (steps > 0) {
        newton.solve(gradient, direction);
        const float slope = newton.dot(gradient, direction);
        if (!(slope > 1e-12F)) break;
        // No vector should turn far, on average. Floats are too coarse to compare values near a
        // minimum, so a step is judged by the slope at its end (Hager and Zhang).
        float length =
            std::min(1.0F, std::sqrt(static_cast<float>(size_) / newton.dot(direction, direction)));
        for (int tries = 0; tries < 8; ++tries) {
            --steps;
            newton.add(next, at_.vectors, -length, direction);
            kernels_.scale(next.data(), next.data(), nullptr, 1, size_);
            kernels_.gradient(view, next.data(), next_gradient.data());
            const float overshoot = -newton.dot(next_gradient, direction);
            if (overshoot < 0.9F * slope) break;
            length *= slope / (slope + overshoot);
        }
        newton.learn(at_.vectors, next, gradient, next_gradient);
        at_.vectors.swap(next);
        gradient.swap(next_gradient);
    }
    for (std::size_t c = 0; c < forces.size(); ++c) at_.cliques[c].multiplier = forces[c];
    std::erase_if(at_.cliques, [](const Clique& clique) { return clique.multiplier == 0; });
}

double Relaxation::estimate() const {
    double sum = std::accumulate(at_.radial.begin(), at_.radial.end(), 0.0);
    for (const Clique& clique : at_.cliques) sum += clique.multiplier;
    return std::ldexp(sum, at_.exponent - 2);
}

/// Let J be the weights, negated and scaled, so that 4 times the energy above that of random spins
/// is s'Js. With a multiplier m >= 0 for each clique b, any y, and A = J - sum m bb' - Diag y,
///
///     s'Js >= s'As + sum y + sum m,
///
/// since (b's)^2 >= 1. If Cholesky's method runs through on A in doubles, then A + E = R'R for some
/// E with |E_ij| <= g sqrt(A_ii A_jj), where g is about (n + 1) 2^-53 (Demmel; Higham, Accuracy and
/// Stability of Numerical Algorithms, ch. 10). So s'As >= -g n trace A. Every other rounding is in
/// a sum of known length. The margin is several times all of these together.
std::optional<Energy> Relaxation::certify(double loss, const StopFlag& stop) const {
    const std::size_t count = (size_ + panel_width - 1) / panel_width;
    AlignedVector<double> panels(panel_start(count));
    const auto cell = [&](std::size_t i, std::size_t j) -> double& {
        return panels[panel_start(j / panel_width) + i * panel_width + j % panel_width];
    };
    double bound = 0;
    double magnitude = 1;  // which also covers underflow
    const double unit = std::ldexp(1.0, -at_.exponent);
    for (const auto& [first, second, weight] : glass_.edges)
        magnitude += 2 * std::abs(cell(first, second) = -unit * static_cast<double>(weight));
    for (const Clique& clique : at_.cliques) {
        const std::span<const std::uint16_t> literals(clique.literals, clique.size);
        const double multiplier = clique.multiplier;
        for (const std::uint16_t a : literals) {
            for (const std::uint16_t b : literals) {
                if (a / 2 <= b / 2)
                    cell(a / 2, b / 2) -= (a ^ b) % 2 == 0 ? multiplier : -multiplier;
            }
        }
        bound += multiplier;
        magnitude += multiplier * (1 + clique.size * clique.size);
    }
    const double total = std::accumulate(norms_.begin(), norms_.end(), 0.0);
    for (std::size_t i = 0; i < size_; ++i) {
        // Half the loss is spread evenly, and half by weight.
        const double share = (norms_[i] / total + 1 / static_cast<double>(size_)) / 2;
        const double y = at_.radial[i] - 4 * unit * loss * share;
        cell(i, i) -= y;
        bound += y;
        magnitude += 2 * std::abs(y);
    }
    for (std::size_t i = size_; i < count * panel_width; ++i) cell(i, i) = 1;

    for (std::size_t panel = 0; panel < count; ++panel) {
        if (stop.raised() || !kernels_.factor_panel(panels.data(), panel)) return std::nullopt;
    }
    const std::size_t roundings =
        (size_ + 4) * (size_ + 4) + at_.cliques.size() * largest_clique * largest_clique;
    bound -= static_cast<double>(roundings) * few_roundings * magnitude;
    const double energy = std::ldexp(bound, at_.exponent - 2);
    if (!(std::abs(energy) < 0x1p124)) return std::nullopt;
    // Twice the energy is whole too, so it may be rounded up.
    const Energy twice = twice_random_ + static_cast<Energy>(std::ceil(2 * energy));
    return (twice + 1) >> 1;
}

float Relaxation::cosine(std::size_t i, std::size_t j) const {
    return kernels_.dot(&at_.vectors[i * sdp_rank], &at_.vectors[j * sdp_rank], 1);
}

std::pair<Variable, Variable> Relaxation::doubtful_pair() const {
    std::pair<Variable, Variable> pair{0, 2};
    float highest = 0;
    // A spin matters by its weights, and by how many others follow it.
    std::vector<float> importance(size_);
    for (Variable j = 0; j < size_; ++j) {
        for (Variable i = 0; i < size_; ++i) importance[j] += cosine(i, j) * cosine(i, j);
        importance[j] *= norms_[j];
    }
    for (Variable j = 1; j < size_; ++j) {
        for (Variable i = 0; i < j; ++i) {
            // A pair that is beyond doubt may still outweigh all else, and hide it from floats.
            const float agreement = cosine(i, j);
            const float score = (1.001F - std::abs(agreement)) * importance[i] * importance[j];
            if (score <= highest) continue;
            highest = score;
            pair = {i, 2 * j + (agreement < 0 ? 1 : 0)};
        }
    }
    return pair;
}

Bits Relaxation::rounded() const {
    Bits spins(size_);
    for (std::size_t i = 0; i < size_; ++i) spins[i] = cosine(0, i) < 0 ? 1 : 0;
    return spins;
}

Work Relaxation::step_work() const {
    return entries_.size() + 20 * at_.cliques.size() + 100 * size_;
}

Work Relaxation::certificate_work() const {
    return size_ * size_ * size_ / 64 + 2 * size_ * size_ + 40 * at_.cliques.size();
}

}  // namespace qals::sdp
