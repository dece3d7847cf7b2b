// A genetic algorithm over tours, after Nagata and Kobayashi (2013). It starts from random greedy
// tours that Lin-Kernighan has improved. In a generation each member is crossed with the next by
// edge assembly, and replaced by the child that gains most for the edge entropy that it costs,
// which keeps the population diverse. When all have grown alike, a larger population starts afresh.

#pragma once

#include "engine/tour/edge_assembly.hpp"
#include "engine/tour/first_tour.hpp"
#include "engine/tour/lin_kernighan.hpp"

namespace qals {

/// The map and the threads that the two workers of a tour share.
struct SharedMap {
    SharedMap(const Tsp& given, unsigned count)
        : tsp(given), threads(count), team(count), map(given) {}

    /// False if a stop came before the lists of candidates were ready.
    bool prepare(const StopFlag& stop) {
        return is_ready = is_ready || map.find_candidates(team, stop);
    }

    /// The threads meet twice in a turn, which a shorter one would not repay.
    static constexpr Work shortest_turn = 200 * microsecond;

    const Tsp& tsp;
    std::size_t threads;
    ThreadTeam team;
    TourMap map;
    bool is_ready = false;
};

class TourPopulation final : public Worker {
public:
    TourPopulation(std::shared_ptr<SharedMap> shared, std::uint64_t seed)
        : shared_(std::move(shared)), map_(shared_->map), rng_(seed) {}

    /// The work is that of each thread.
    Effort advance(Work budget, const Listener& listener) override {
        if (!shared_->prepare(listener.stop)) return {};
        if (idle_generations_ >= most_idle_generations) {
            members_.clear();
            turns_.clear();
            full_size_ = std::min(full_size_ * 5 / 2, largest_population(map_.size()));
            idle_generations_ = work_per_job_ = 0;
        }
        budget = std::max(budget, SharedMap::shortest_turn);
        const Effort effort =
            turns_.empty() ? populate(budget, listener.stop) : breed(budget, listener.stop);
        const Individual& best = *std::ranges::min_element(members_, {}, &Individual::length);
        if (std::exchange(reported_, best.length) != best.length) {
            listener.solution({.order = map_.order_of(walk_along(best.links))});
        }
        return effort;
    }

    void transfer(Archive& archive) override {
        std::uint64_t count = members_.size();
        archive(rng_, full_size_, count, turns_, next_turn_, work_per_job_, total_length_,
                idle_generations_);
        Archive::require(full_size_ <= largest_population(map_.size()) &&
                         (turns_.empty() ? count < full_size_ && next_turn_ == 0
                                         : count == full_size_ && next_turn_ < count &&
                                               is_cycle_of(turns_, count)));
        members_.resize(count);
        for (Individual& member : members_) {
            archive(member.links);
            if (!archive.loading()) continue;
            Archive::require(is_tour(member.links, map_.size()));
            member.length = map_.length(walk_along(member.links));
        }
        if (archive.loading() && !turns_.empty()) count_all_edges();
        archive(reported_);
    }

private:
    struct Individual {
        Links links;
        Int128 length = 0;
    };

    static constexpr std::uint64_t first_population = 30;
    static constexpr std::size_t children_per_pair = 20;
    static constexpr std::uint64_t most_idle_generations = 4;

    static std::uint64_t largest_population(std::size_t nodes) {
        constexpr std::uint64_t most_nodes = 4'000'000;  // 32 MB
        return std::clamp<std::uint64_t>(most_nodes / nodes, first_population, 400);
    }

    /// Runs `job(k, rng)` for as many k below `most` as suit `budget`, and returns how many.
    template <class Job>
    std::size_t share_out(std::size_t most, Work budget, Effort& effort, const Job& job) {
        const std::size_t each = work_per_job_ == 0 ? 1 : 1 + budget / work_per_job_;
        std::vector<Effort> efforts(std::min(most, each * shared_->threads));
        const std::uint64_t seed = rng_();
        std::atomic<std::size_t> taken = 0;
        shared_->team.run([&](std::size_t /*member*/) {
            for (std::size_t k = taken++; k < efforts.size(); k = taken++) {
                Rng rng(derive_seed(seed, k));
                efforts[k] = job(k, rng);
            }
        });
        for (const Effort& one : efforts) effort += one;
        work_per_job_ = effort.work / efforts.size();
        effort.work /= std::min(shared_->threads, efforts.size());
        return efforts.size();
    }

    Effort populate(Work budget, const StopFlag& stop) {
        std::vector<Individual> founders(full_size_ - members_.size());
        Effort effort;
        const auto found_one = [&](std::size_t k, Rng& rng) {
            constexpr double noise = 0.5;
            LinKernighan search(map_, greedy_tour(map_, noise, rng));
            for (const Variable node : random_permutation(rng, map_.size())) search.wake(node);
            for (; !search.is_idle() && !stop.raised(); search.clear_journal())
                search.improve_next();
            const Permutation cycle = search.tour().order();
            founders[k] = {links_of(cycle), map_.length(cycle)};
            return search.take_effort() += {500 * map_.size(), 0};
        };
        founders.resize(share_out(founders.size(), budget, effort, found_one));
        std::ranges::move(founders, std::back_inserter(members_));
        if (members_.size() < full_size_) return effort;
        turns_ = random_permutation(rng_, members_.size());
        total_length_ = std::ranges::min_element(members_, {}, &Individual::length)->length;
        work_per_job_ = 0;
        count_all_edges();
        return effort;
    }

    Effort breed(Work budget, const StopFlag& stop) {
        std::vector<Offspring> children(turns_.size() - next_turn_);
        Effort effort;
        children.resize(share_out(children.size(), budget, effort, [&](std::size_t k, Rng& rng) {
            return stop.raised() ? Effort() : best_child(next_turn_ + k, rng, children[k]);
        }));
        for (const Offspring& child : children) {
            Individual& parent = members_[turns_[next_turn_++]];
            for (const auto& [node, links] : child.relinked) {
                count_edges(node, std::exchange(parent.links[node], links), -1);
                count_edges(node, links, 1);
            }
            parent.length -= child.gain;
            assert(parent.length == map_.length(walk_along(parent.links)));
        }
        if (next_turn_ < turns_.size()) return effort;

        shuffle(rng_, turns_);
        next_turn_ = 0;
        Int128 total = 0;
        for (const Individual& member : members_) total += member.length;
        idle_generations_ =
            std::exchange(total_length_, total) == total ? idle_generations_ + 1 : 0;
        return effort;
    }

    Effort best_child(std::size_t turn, Rng& rng, Offspring& chosen) const {
        const Individual& first = members_[turns_[turn]];
        const Individual& second = members_[turns_[(turn + 1) % turns_.size()]];
        EdgeAssembly assembly(map_, first.links, second.links, rng);
        double best_merit = 0;
        for (std::size_t cycle = 0; cycle < std::min(assembly.cycle_count(), children_per_pair);
             ++cycle) {
            Offspring child = assembly.child(cycle);
            if (child.gain <= 0 || first.length - child.gain == second.length) continue;
            const double merit =
                static_cast<double>(child.gain) / std::max(entropy_lost(first.links, child), 1e-9);
            if (merit <= best_merit) continue;
            best_merit = merit;
            chosen = std::move(child);
        }
        return assembly.effort();
    }

    [[nodiscard]] double entropy_lost(const Links& parent, const Offspring& child) const {
        double lost = 0;
        for (const auto& [node, links] : child.relinked) {
            for (const Variable old : parent[node]) {
                if (old < node || has_link(links, old)) continue;
                const std::uint32_t count = count_of(node, old);
                lost += entropies_[count] - entropies_[count - 1];
            }
            for (const Variable added : links) {
                if (added < node || has_link(parent[node], added)) continue;
                const std::uint32_t count = count_of(node, added);
                lost += entropies_[count] - entropies_[count + 1];
            }
        }
        return lost;
    }

    [[nodiscard]] std::uint32_t count_of(Variable a, Variable b) const {
        for (const auto& [other, count] : edge_counts_[a]) {
            if (other == b) return count;
        }
        return 0;
    }

    void count_edges(Variable node, const LinkPair& links, int change) {
        auto& counts = edge_counts_[node];
        for (const Variable other : links) {
            if (other < node) continue;
            auto entry =
                std::ranges::find_if(counts, [&](const auto& one) { return one.first == other; });
            if (entry == counts.end()) entry = counts.emplace(entry, other, 0);
            entry->second += change;
        }
    }

    void count_all_edges() {
        edge_counts_.assign(map_.size(), {});
        entropies_.assign(1, 0);
        for (const Individual& member : members_) {
            for (Variable node = 0; node < map_.size(); ++node)
                count_edges(node, member.links[node], 1);
            const double share =
                static_cast<double>(entropies_.size()) / static_cast<double>(members_.size());
            entropies_.push_back(-share * std::log(share));
        }
    }

    std::shared_ptr<SharedMap> shared_;
    const TourMap& map_;
    Rng rng_;
    std::uint64_t full_size_ = first_population;
    std::vector<Individual> members_;
    Permutation turns_;  ///< each member breeds with the next one here
    std::uint64_t next_turn_ = 0;
    Work work_per_job_ = 0;
    Int128 total_length_ = 0;  ///< after the last generation, to tell whether the next gains
    Int128 reported_ = -1;     ///< the length of the last tour that the listener heard of
    std::uint64_t idle_generations_ = 0;
    /// For each node, its neighbours with higher numbers, and how many members have that edge.
    std::vector<std::vector<std::pair<Variable, std::uint32_t>>> edge_counts_;
    std::vector<double> entropies_;  ///< of an edge, by its count
};

}  // namespace qals
