#pragma once

#include <atomic>
#include <string>
#include <vector>

#include "base/worker.hpp"
#include "model/constrained.hpp"

namespace qals {

/// What the HiGHS workers of one run share.
struct HighsSettings {
    std::vector<std::string> command;  ///< starts a child; without it there are no such workers
    bool is_counted = false;           ///< a seed must replay, so no child goes by the clock
    bool wants_bound = true;
    /// So much of a worker's time goes unused before it starts its child.
    Work delay = 0;

    struct Standing {
        std::atomic<bool> has_failed = false;  ///< only the first failure is worth a note
        std::atomic<bool> may_prove = false;   ///< a tree is wanted, and has yet to end
    };
    std::shared_ptr<Standing> standing = std::make_shared<Standing>();
};

enum class HighsRole : std::uint8_t {
    tree,            ///< branch and cut on the whole model, for bounds and proofs
    neighbourhoods,  ///< settles the reals of each new best, and searches parts of the model
    settling,        ///< answers each solution that it adopts with one whose reals are settled
};

/// HiGHS in a Python child, which starts at the worker's first turn. It works only on the threads
/// from `first_thread` to `last_thread`. The model must outlive the workers.
MakeWorker highs_workers(const Constrained& model, Sense sense, const HighsSettings& settings,
                         HighsRole role, unsigned first_thread, unsigned last_thread);

}  // namespace qals
