#include "search/solutions/k_best.hpp"

#include <iterator>
#include <limits>

#include "base/numbers.hpp"
#include "base/worker.hpp"

namespace qals {

Value restored_objective(const Problem& problem, const Solution& solution, double stored) {
    return std::abs(stored) < largest_exact_whole ? Value::sum(static_cast<std::int64_t>(stored))
                                                  : problem.score(solution);
}

std::string identity_of(const Problem& problem, const std::string& packed) {
    const Rules& rules = problem.rules();
    return rules.has_reals() ? pack(rules.integer_part(unpack(packed))) : packed;
}

bool KBest::Ranking::operator()(const Ranked& a, const Ranked& b) const {
    // Rounding never reverses an order, and doubles compare faster.
    std::partial_ordering order = a.objective.to_double() <=> b.objective.to_double();
    if (std::is_eq(order)) order = a.objective <=> b.objective;
    if (std::is_eq(order)) return a.arrival < b.arrival;
    return problem->sense() == Sense::min ? std::is_lt(order) : std::is_gt(order);
}

KBest::KBest(const Problem& problem, std::size_t wanted)
    : problem_(problem),
      wanted_(wanted),
      // The reserve is as many as can be scored in a few hundredths of a second.
      capacity_(wanted + std::clamp<Work>(20 * millisecond / (problem.rules().scoring_work() + 1),
                                          16, 2000)),
      members_(Ranking{&problem}),
      open_(Ranking{&problem}) {}

KBest::Place KBest::add(const Solution& solution, const Value& objective) {
    const std::lock_guard lock(mutex_);
    if (members_.size() == capacity_ && !problem_.better(objective, members_.rbegin()->objective)) {
        return Place::none;
    }
    return insert(ranked(problem_.rules().canonical(solution), objective), true);
}

KBest::Ranked KBest::ranked(const Solution& canonical, const Value& objective) {
    const Rules& rules = problem_.rules();
    return {{objective, pack(canonical)},
            ++arrivals_,
            rules.has_reals() ? pack(rules.integer_part(canonical)) : ""};
}

KBest::Place KBest::insert(Ranked member, bool open) {
    if (const auto twin = by_content_.find(member.identity()); twin != by_content_.end()) {
        if (member.integers.empty() || !problem_.better(member.objective, twin->second->objective))
            return Place::none;
        erase(members_.find(*twin->second));
    }
    const Ranked& added = *members_.insert(std::move(member)).first;
    by_content_.emplace(added.identity(), &added);
    if (open) open_.insert(&added);

    if (members_.size() == wanted_) last_listed_ = std::prev(members_.end());
    if (members_.size() > wanted_ && place_of(added) == Place::listed) --last_listed_;
    const Place place = place_of(added);
    if (members_.size() > capacity_) erase(std::prev(members_.end()));
    return place;
}

void KBest::erase(Members::const_iterator member) {
    if (members_.size() > wanted_ && place_of(*member) == Place::listed) ++last_listed_;
    by_content_.erase(member->identity());
    open_.erase(&*member);
    members_.erase(member);
}

KBest::Place KBest::place_of(const Ranked& member) const {
    const bool behind = members_.size() > wanted_ && members_.key_comp()(*last_listed_, member);
    return behind ? Place::reserve : Place::listed;
}

bool KBest::contains(const Solution& solution) const {
    const std::string identity = identity_of(problem_, pack(problem_.rules().canonical(solution)));
    const std::lock_guard lock(mutex_);
    return by_content_.contains(identity);
}

void KBest::clear() {
    const std::lock_guard lock(mutex_);
    by_content_.clear();
    open_.clear();
    members_.clear();
}

std::optional<Value> KBest::cutoff() const {
    const std::lock_guard lock(mutex_);
    if (members_.size() < wanted_) return std::nullopt;
    return last_listed_->objective;
}

double KBest::slack(const Value& objective) const {
    const std::lock_guard lock(mutex_);
    if (members_.size() < capacity_) return std::numeric_limits<double>::infinity();
    return sign_of(problem_.sense()) * members_.rbegin()->objective.minus(objective);
}

std::vector<Listed> KBest::list(const std::vector<Listed>& earlier, std::size_t count) const {
    const std::lock_guard lock(mutex_);
    std::vector<Listed> list;
    for (auto next = members_.begin(); next != members_.end() && list.size() < count; ++next) {
        list.push_back({next->objective, next->packed});
    }
    const auto own = static_cast<std::ptrdiff_t>(list.size());
    list.insert(list.end(), earlier.begin(), earlier.end());
    std::inplace_merge(list.begin(), list.begin() + own, list.end(),
                       [this](const Listed& a, const Listed& b) {
                           return problem_.better(a.objective, b.objective);
                       });
    if (std::unordered_set<std::string> seen; !earlier.empty()) {
        std::erase_if(list, [&](const Listed& one) {
            return !seen.insert(identity_of(problem_, one.packed)).second;
        });
    }
    list.resize(std::min(list.size(), count));
    return list;
}

std::optional<Listed> KBest::random_member(Rng& rng) const {
    const std::lock_guard lock(mutex_);
    if (members_.empty()) return std::nullopt;
    const std::size_t rank = below(rng, std::min<std::size_t>(members_.size(), 256));
    return *std::next(members_.begin(), static_cast<std::ptrdiff_t>(rank));
}

KBest::Place KBest::best_open_place() const {
    const std::lock_guard lock(mutex_);
    return open_.empty() ? Place::none : place_of(**open_.begin());
}

std::optional<Listed> KBest::best_open() const {
    const std::lock_guard lock(mutex_);
    if (open_.empty()) return std::nullopt;
    return **open_.begin();
}

void KBest::close(const Listed& member) {
    const std::lock_guard lock(mutex_);
    const auto found = by_content_.find(identity_of(problem_, member.packed));
    if (found != by_content_.end()) open_.erase(found->second);
}

std::optional<Listed> KBest::take_unsettled() {
    const std::lock_guard lock(mutex_);
    for (const Ranked& member : members_) {
        if (settled_.insert(member.integers).second) return member;
    }
    return std::nullopt;
}

void KBest::transfer(Archive& archive) {
    if (archive.loading()) clear();
    const std::lock_guard lock(mutex_);
    std::uint64_t count = members_.size();
    archive(count);
    Archive::require(count <= capacity_);
    auto next = members_.begin();
    for (std::size_t k = 0; k < count; ++k) {
        Ranked member = archive.loading() ? Ranked() : *next++;
        bool open = !archive.loading() && open_.contains(&member);
        double stored = member.stored_objective();
        archive(member.packed, stored, open);
        if (!archive.loading()) continue;
        const Solution solution = member.solution();
        Archive::require(problem_.admits(solution));
        insert(ranked(solution, restored_objective(problem_, solution, stored)), open);
    }
}

}  // namespace qals
