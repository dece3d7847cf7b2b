#pragma once

#include "engine/sdp/relaxation.hpp"

namespace qals::sdp {

/// A subproblem, in which some spins of one part are tied to others, and the work done on it.
struct Node {
    enum class Stage : std::uint8_t {
        open,
        near_cycles,
        far_cycles,
        relax,
        certify,
        branch,
        closed
    };

    std::size_t part = 0;
    Energy bound = 0;
    Indices literals;  ///< what each spin of the part equals; empty at the root
    Iterate iterate = {};
    Stage stage = Stage::open;
    int rounds = 0;
    int failures = 0;       ///< certificates that did not close it
    int owed = 0;           ///< certificates to try for the bound that users see, before going on
    bool is_spent = false;  ///< it branches once none are owed
    bool would_close = false;  ///< if the estimate were certified
    double estimate = 0;
    double gain = 0;       ///< of the estimate in a round, smoothed
    double loss = 0;       ///< what the next owed certificate gives away
    Work uncertified = 0;  ///< the work since the last certificate

    void transfer(Archive& archive) {
        archive(part, bound, literals, iterate, stage, rounds, failures, owed, is_spent);
        archive(would_close, estimate, gain, loss, uncertified);
    }
};

/// Works on a node, a step at a time, until it is closed or should branch. All its state is in the
/// node.
class NodeSolver {
public:
    /// All must outlive it.
    NodeSolver(const Decomposition::Part& part, Node& node, Rng& rng);

    [[nodiscard]] Work next_work() const;
    /// Returns any spins of the part that it has come upon.
    std::optional<Bits> step(Energy best, const StopFlag& stop);
    /// At the stage `branch`. There are none if the node is too large to relax.
    [[nodiscard]] std::vector<Node> children() const;

private:
    void take_round(Energy best);
    void certify(Energy best, const StopFlag& stop);
    void raise_bound(Energy bound);
    [[nodiscard]] int steps() const;
    [[nodiscard]] bool separates() const;
    [[nodiscard]] bool is_in_vain(double shortfall) const;
    [[nodiscard]] double shortfall(Energy best) const;
    [[nodiscard]] Bits expand(const Bits& spins) const;

    const Decomposition::Part& part_;
    Node& node_;
    Rng& rng_;
    const SpinGlass contracted_;
    const SpinGlass& glass_ = node_.literals.empty() ? part_.glass : contracted_;
    std::optional<Elimination> elimination_;
    std::optional<Relaxation> relaxation_;
};

}  // namespace qals::sdp
