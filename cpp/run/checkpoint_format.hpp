#pragma once

#include <map>
#include <string>
#include <string_view>

#include "bridge/sampler.hpp"
#include "model/problem.hpp"
#include "search/snapshot.hpp"

namespace qals {

/// Of the file. `migrate` brings the earlier ones up to it.
inline constexpr int checkpoint_version = 4;

/// Raise one of these with any change to what a `transfer` stores or to what its bytes mean. A
/// checkpoint with another state version is resumed from its best solution.
/// This one is for a run that has an engine or --solutions.
inline constexpr int search_state_version = 5;
/// For any other, so that a new engine does not cost anyone the hours spent on a proof.
inline constexpr int plain_state_version = 3;

/// Options by name, each with its value as text.
using OptionValues = std::map<std::string, std::string>;

/// The part of a checkpoint that every later release can read. docs/failures.md has the layout.
struct CheckpointSummary {
    std::string fingerprint;
    OptionValues options;
    Snapshot snapshot;  ///< read without its score, which only the problem can give
    SamplerUsage usage;
    int state_version = search_state_version;
};

struct Checkpoint {
    std::string path;
    int version = checkpoint_version;
    CheckpointSummary summary;
    std::string state;  ///< empty if the search had not got under way
};

/// Both throw InputError.
void write_checkpoint(const std::string& path, const CheckpointSummary& summary,
                      std::string_view state);
Checkpoint read_checkpoint(const std::string& path);
/// Brings a checkpoint of any release up to today's version. No other code knows the earlier ones.
void migrate(Checkpoint& saved, const Problem& problem);
/// Whether `path` is a file that begins as a checkpoint does, whole or not.
bool is_checkpoint(const std::string& path);
/// Where a checkpoint is set aside: the first of PATH.previous, PATH.previous.2, ... that is free.
std::string spare_name(const std::string& path);

}  // namespace qals
