#pragma once

#include <array>
#include <functional>
#include <memory>
#include <span>
#include <stdexcept>

#include "../../solver_bridge/defaults.hpp"
#include "base/stop_flag.hpp"
#include "bridge/chip.hpp"

namespace qals {

/// The sampler failed for good: exit status 3. The message is one line.
struct SamplerError : std::runtime_error {
    using std::runtime_error::runtime_error;
};
/// The next job would overrun the QPU budget, and was not sent.
struct BudgetSpent : std::runtime_error {
    using std::runtime_error::runtime_error;
};
/// The stop flag rose during a wait for the child.
struct WaitStopped : std::exception {};

struct SamplerSettings {
    std::string python;                            ///< the interpreter that runs `solver_path`
    std::string solver_path;                       ///< solver.py
    std::string child_command;                     ///< if set, a shell command that replaces both
    std::optional<std::pair<int, int>> child_fds;  ///< if set, inherited pipes: read, write

    std::string name = sampler_defaults::name;
    std::string topology = sampler_defaults::topology;
    std::string solver;  ///< a D-Wave solver's name, or empty
    bool chains = false;
    bool hybrid = false;  ///< the run will send only hybrid requests, and needs no chip
    std::optional<double> annealing_time_us;
    std::optional<std::uint32_t> in_flight;   ///< unset leaves it to the child
    std::optional<std::uint32_t> max_clique;  ///< caps `Chip::clique_size` and each tile's size
    double noise = 0;
    std::optional<double> reverse;  ///< where a reverse anneal turns
    std::vector<std::pair<std::string, std::string>> parameters;
    double qpu_seconds = sampler_defaults::qpu_seconds;
    bool qpu_seconds_given = false;  ///< only then does it bind a local sampler, by `Chip::timing`
    double timeout_seconds = sampler_defaults::timeout_seconds;
    std::optional<double> seconds_left;  ///< until the run's deadline, if it has one

    /// Receives one line for the user, such as news of a restart. It is called from
    /// `chip()` and `collect()`, on their thread, and may call only `usage()` on the sampler.
    std::function<void(const std::string&)> note;
};

/// How the slots of a request meet the chip.
enum class Layout : std::uint8_t {
    qubits,     ///< slot k is `qubits[k]`, and every pair is a working coupler
    clique,     ///< any pairs among at most `Chip::clique_size` slots
    embedding,  ///< a whole problem, for which the child seeks a minor embedding
    hybrid,     ///< a whole problem, for a hybrid solver
    packed,     ///< `parts` side by side; `qubits` lists those of the chain-free slots
};

/// A run of slots that no pair joins to any other. The child scales each part on its own.
struct Part {
    std::uint32_t slots = 0;
    std::optional<std::uint32_t> tile = {};  ///< a `Tile::id`, or none for a chain-free part
};

/// A QUBO to minimise over slots 0 .. linear.size() - 1. Each pair appears at most once.
struct Request {
    Layout layout = Layout::qubits;
    std::vector<Qubit> qubits;
    std::vector<double> linear;
    std::vector<std::uint32_t> heads;
    std::vector<std::uint32_t> tails;
    std::vector<double> weights;
    std::uint32_t reads = 1;
    std::uint64_t seed = 0;  ///< a local sampler's answer depends on the request alone
    std::vector<Part> parts = {};
    bool gauge = false;       ///< the child may flip spins at random, and flips them back
    bool from_zeros = false;  ///< all zeros is the current solution, where --reverse starts
};

inline std::uint32_t reads_expected(const Request& request) {
    return request.layout == Layout::hybrid ? 1 : request.reads;
}

/// One row of 0s and 1s per read, in slot order. A hybrid solver gives a single read.
struct Samples {
    std::size_t reads = 0;
    std::size_t slots = 0;
    std::vector<std::uint8_t> bits;
    std::uint64_t id = 0;  ///< as `Sampler::submit` returned it

    [[nodiscard]] std::span<const std::uint8_t> read(std::size_t k) const {
        return {bits.data() + k * slots, slots};
    }
};

/// A solver's limits by Ocean's names, such as "h_range": lowest and highest.
using SolverRanges = std::vector<std::pair<std::string, std::array<double, 2>>>;

struct SamplerUsage {
    std::string name;  ///< as the child names itself
    std::string graph_id;
    bool remote = false;  ///< calls cost money and do not replay
    bool chains = false;  ///< clique requests go through an embedding
    std::uint64_t calls = 0;
    std::uint64_t clique_calls = 0;
    std::uint64_t reads = 0;
    std::uint64_t restarts = 0;
    std::uint64_t chains_read = 0;
    std::uint64_t chains_broken = 0;
    double seconds = 0;
    double qpu_access_us = 0;
    std::string topology;  ///< the chip's lattice, such as "pegasus:16", if the child knows it
    SolverRanges ranges;
    double noise = 0;
    std::optional<double> reverse = {};  ///< an imitation unless `remote`
    double modelled_qpu_us = 0;  ///< what a local sampler's calls would cost on its saved chip
};

/// The parent's end of the protocol. Calls that wait throw SamplerError, BudgetSpent or
/// WaitStopped, and InputError for settings that the child refuses.
class Sampler {
public:
    /// Starts the child and returns at once. `earlier` is what a resumed run has already used.
    Sampler(SamplerSettings settings, const StopFlag& stop, SamplerUsage earlier = {});
    /// Cancels all pending jobs, and ends the child and all that it started.
    ~Sampler();

    /// Whether `chip()` would return or throw without waiting.
    bool greeted();
    const Chip& chip();

    /// Hands over a request without waiting, and returns its id. It queues while the child holds
    /// `Chip::in_flight` others.
    std::uint64_t submit(const Request& request);
    /// How many requests were submitted and not yet collected.
    std::size_t pending();
    /// Whether `collect()` would return or throw without waiting.
    bool answered();
    /// A local sampler's oldest answer, so that a seed replays, or any that a remote one has given.
    /// A refusal for the budget waits until no paid answer is still to come.
    Samples collect();

    /// Submits and collects, with nothing else pending and without copying the request. If the wait
    /// is stopped, the child is ended.
    Samples sample(const Request& request);

    /// What the destructor does, for another thread about to exit. It counts cancelled jobs.
    void shut_down();
    /// May be called from any thread.
    [[nodiscard]] SamplerUsage usage() const;
    [[nodiscard]] const SamplerSettings& settings() const;

private:
    std::unique_ptr<struct SharedConversation> shared_;
};

}  // namespace qals
