#include "engine/thread_team.hpp"

#include <system_error>
#include <utility>

namespace qals {

ThreadTeam::ThreadTeam(std::size_t size)
    : failures_(size), gate_(static_cast<std::ptrdiff_t>(size)) {
    for (std::size_t member = 1; member < size; ++member) {
        try {
            threads_.emplace_back([this, member] {
                for (gate_.arrive_and_wait(); task_ != nullptr; gate_.arrive_and_wait()) {
                    perform(member);
                    gate_.arrive_and_wait();
                }
            });
        } catch (const std::system_error&) {
            // The system has no more threads, so the caller stands in for the missing members.
            for (; member < size; ++member) gate_.arrive_and_drop();
        }
    }
}

ThreadTeam::~ThreadTeam() {
    task_ = nullptr;
    gate_.arrive_and_wait();
    for (std::thread& thread : threads_) thread.join();
}

void ThreadTeam::run(const Task& task) {
    task_ = &task;
    gate_.arrive_and_wait();
    perform(0);
    for (std::size_t member = threads_.size() + 1; member < failures_.size(); ++member) {
        perform(member);
    }
    gate_.arrive_and_wait();
    for (std::exception_ptr& failure : failures_) {
        if (failure) std::rethrow_exception(std::exchange(failure, nullptr));
    }
}

void ThreadTeam::perform(std::size_t member) {
    try {
        (*task_)(member);
    } catch (...) {
        failures_[member] = std::current_exception();
    }
}

}  // namespace qals
