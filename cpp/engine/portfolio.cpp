#include "engine/portfolio.hpp"

#include <cstdlib>
#include <utility>

#include "base/random.hpp"

namespace qals {
namespace {

bool is_named_in(const char* variable, const Member& member) {
    const char* const names = std::getenv(variable);
    return names != nullptr && !member.name.empty() &&
           (',' + std::string(names) + ',').find(',' + std::string(member.name) + ',') !=
               std::string::npos;
}

}  // namespace

Portfolio::Portfolio(std::vector<Member> members, Seat seat, Shares shares)
    : members_(std::move(members)), seat_(seat), shares_(shares) {
    const auto is_chosen = [](const Member& member) { return is_named_in("QALS_ONLY", member); };
    const bool has_chosen = std::ranges::any_of(members_, is_chosen);
    std::erase_if(members_, [&](const Member& member) {
        return (member.is_once && seat.thread != 0) || (has_chosen && !is_chosen(member)) ||
               is_named_in("QALS_WITHOUT", member);
    });
    for (const Member& member : members_) scheduler_.add(member.share, member.delay);
    workers_.resize(members_.size());
    is_behind_.resize(members_.size());
}

Effort Portfolio::advance(Work budget, const Listener& listener) {
    Effort total;
    for (std::size_t k = 0; budget == 0 && k < members_.size(); ++k) {
        if (members_[k].delay == 0) total += give_turn(k, 0, listener);
    }
    const auto is_ready = [this](std::size_t k) {
        return state_of(k) < State::waiting && members_[k].boost() > 0;
    };
    while (total.work < budget && !listener.stop.raised()) {
        if (members_.empty() || state_of(current_) != State::busy) {
            const std::optional<std::size_t> next = scheduler_.next(is_ready);
            if (!next) break;
            current_ = *next;
        }
        total += give_turn(current_, budget - total.work, listener);
    }
    return total;
}

Effort Portfolio::give_turn(std::size_t k, Work budget, const Listener& listener) {
    if (std::exchange(is_behind_[k], 0) != 0) worker(k).adopt(best_);
    bool gained = false;
    Listener watchful = listener;
    watchful.solution = [&](const Solution& solution) {
        if (!listener.solution(solution)) return false;
        adopt(solution);
        is_behind_[k] = 0;
        return gained = true;
    };
    const double boost = members_[k].boost();
    const Effort effort = worker(k).advance(budget, watchful);
    scheduler_.charge(k, effort.work, boost > 0 ? boost : 1);
    if (gained && budget > 0 && shares_ == Shares::earned) scheduler_.reward(k);
    return effort;
}

void Portfolio::adopt(const Solution& solution) {
    best_ = solution;
    std::ranges::fill(is_behind_, 1);
}

void Portfolio::exchange(const Listener& listener) {
    for (const std::unique_ptr<Worker>& made : workers_) {
        if (made) made->exchange(listener);
    }
}

Worker& Portfolio::worker(std::size_t k) {
    if (!workers_[k]) workers_[k] = members_[k].make({derive_seed(seat_.seed, k), seat_.thread});
    return *workers_[k];
}

Worker::State Portfolio::state_of(std::size_t k) const {
    return workers_[k] ? workers_[k]->state() : State::ready;
}

Worker::State Portfolio::state() const {
    State keenest = State::finished;
    for (std::size_t k = 0; k < members_.size(); ++k) keenest = std::min(keenest, state_of(k));
    return keenest == State::busy ? State::ready : keenest;
}

std::string Portfolio::description() const {
    std::string text;
    for (std::size_t k = 0; k < members_.size(); ++k) {
        const std::string_view name = members_[k].name;
        const std::string own = workers_[k] ? workers_[k]->description() : "";
        const bool is_clause = !name.empty() && !own.empty();
        if (!text.empty()) text += is_clause ? "; " : ", ";
        text.append(name).append(is_clause ? ", " : "").append(own);
    }
    return text;
}

void Portfolio::transfer(Archive& archive) {
    archive(scheduler_, current_, best_, is_behind_);
    Archive::require(is_behind_.size() == members_.size() &&
                     (current_ < members_.size() || current_ == 0));
    for (std::size_t k = 0; k < members_.size(); ++k) {
        bool is_made = workers_[k] != nullptr;
        archive(is_made);
        if (is_made) archive(worker(k));
    }
}

MakeWorker portfolio_of(std::vector<Member> members, Portfolio::Shares shares) {
    return [members = std::move(members), shares](Seat seat) {
        return std::make_unique<Portfolio>(members, seat, shares);
    };
}

}  // namespace qals
