#pragma once

#include <cstdint>
#include <filesystem>
#include <span>

#include "base/descriptor.hpp"

// What each operating system does in its own way.
namespace qals {

/// The cores' worth of time that Linux's control groups allow this process, or infinity. `root`
/// holds proc/ and sys/.
double cpu_quota(const std::filesystem::path& root);
/// The cores that this process may keep busy. `taskset` or a container's quota can make them fewer
/// than all.
unsigned usable_cores();

/// The running program's file, or an empty path if the system does not say.
std::filesystem::path own_path();

/// On Linux, asks for huge pages behind this memory. A refusal only costs speed.
void prefer_huge_pages(void* memory, std::size_t bytes);

/// Asks for a buffer that holds a request for a whole chip, so that one write hands it over.
void widen_pipe(const Descriptor& end);
/// Like writev(2) on a non-blocking pipe, but may lend it the memory instead of copying.
/// So the bytes must stay as they are until the other side has read them.
ssize_t lend_to_pipe(const Descriptor& end, std::span<const std::span<const std::uint8_t>> pieces);

// The rest neither allocate nor lock, so they may run after a fork of a threaded program.

/// Closes this descriptor and all above it.
void close_from(int first);
/// On Linux, this process is killed when its parent ends. Elsewhere the parent must see to that.
void die_with_parent();
/// On Linux, orphaned descendants become children of this process, which `ps` shows as `name`.
void become_subreaper(const char* name);
/// Kills every descendant that the system can still trace to this process.
void kill_descendants();

}  // namespace qals
