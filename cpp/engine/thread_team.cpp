#include "engine/thread_team.hpp"

#include <chrono>
#include <system_error>
#include <utility>

namespace qals {

ThreadTeam::ThreadTeam(std::size_t size)
    : size_(size), gate_(static_cast<std::ptrdiff_t>(size), {&openings_}) {
    for (std::size_t member = 1; member < size; ++member) {
        try {
            threads_.emplace_back([this, member] {
                for (pass_gate(); task_ != nullptr; pass_gate()) {
                    perform(member);
                    pass_gate();
                }
            });
        } catch (const std::system_error&) {
            // The system has no more threads, so the caller stands in for the missing members.
            for (; member < size; ++member) gate_.arrive_and_drop();
        }
    }
}

ThreadTeam::~ThreadTeam() {
    if (is_loose_) pass_gate();
    task_ = nullptr;
    pass_gate();
    for (std::thread& thread : threads_) thread.join();
}

void ThreadTeam::run(const Task& task) {
    task_ = &task;
    pass_gate();
    perform(0);
    for (std::size_t member = threads_.size() + 1; member < size_; ++member) {
        perform(member);
    }
    pass_gate();
    check();
}

void ThreadTeam::set_loose(const Task& task) {
    task_ = &task;
    is_loose_ = true;
    pass_gate();
}

void ThreadTeam::check() {
    const std::lock_guard lock(failure_mutex_);
    if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
}

/// Waking a thread can take as long as a short step, so it stays awake for a while.
void ThreadTeam::pass_gate() {
    using Clock = std::chrono::steady_clock;
    const unsigned before = openings_;
    auto token = gate_.arrive();
    const auto bedtime = Clock::now() + std::chrono::microseconds(500);
    while (openings_ == before && Clock::now() < bedtime) std::this_thread::yield();
    gate_.wait(std::move(token));  // NOLINT(performance-move-const-arg)
}

void ThreadTeam::perform(std::size_t member) {
    try {
        (*task_)(member);
    } catch (...) {
        const std::lock_guard lock(failure_mutex_);
        if (!failure_) failure_ = std::current_exception();
    }
}

}  // namespace qals
