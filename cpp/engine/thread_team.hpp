#pragma once

#include <atomic>
#include <barrier>
#include <cstddef>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace qals {

/// Runs one task on a fixed set of threads, again and again. The caller is member 0.
class ThreadTeam {
public:
    using Task = std::function<void(std::size_t member)>;

    explicit ThreadTeam(std::size_t size);
    ~ThreadTeam();
    ThreadTeam(const ThreadTeam&) = delete;
    ThreadTeam& operator=(const ThreadTeam&) = delete;

    /// Returns when every member has finished, and rethrows what any of them threw.
    void run(const Task& task);
    /// Sets all members but the caller to a task that goes on until the team is destroyed. The task
    /// must see to its own end by then.
    void set_loose(const Task& task);
    /// Throws what a member of such a task has thrown.
    void check();

private:
    void perform(std::size_t member);
    void pass_gate();

    const Task* task_ = nullptr;  // null at the starting gate means: go home
    std::size_t size_;
    bool is_loose_ = false;
    std::mutex failure_mutex_;
    std::exception_ptr failure_;
    struct CountOpening {
        std::atomic<unsigned>* openings;
        void operator()() const noexcept { ++*openings; }
    };
    std::atomic<unsigned> openings_ = 0;
    std::barrier<CountOpening> gate_;
    std::vector<std::thread> threads_;
};

}  // namespace qals
