#include "search/search.hpp"

#include <algorithm>
#include <string>
#include <utility>

#include "base/archive.hpp"
#include "base/error.hpp"
#include "base/random.hpp"
#include "model/encoding.hpp"

namespace qals {
namespace {

constexpr std::uint32_t default_embedding_reads = 10;

class WholeProblemSearch final : public Search {
public:
    WholeProblemSearch(Run& run, Sampler& sampler, Layout layout, std::uint32_t reads,
                       std::optional<double> penalty)
        : run_(&run), sampler_(&sampler), encoding_(run.problem.rules().encoding(penalty)) {
        request_.layout = layout;
        request_.reads = reads;
    }

    void start() override {
        if (const std::string caveat = encoding_->caveat(); !caveat.empty()) run_->note(caveat);
    }

    void iterate() override {
        if (request_.linear.empty()) fill_request();
        request_.seed = derive_seed(run_->settings.seed, calls_);
        const Bits bits = lowest_read(sampler_->sample(request_));
        ++calls_;
        if (run_->tracing()) run_->trace({{"energy", encoding_->energy(bits).to_double()}});
        offer(bits);
        stop_after_one_call();
    }

    void transfer(Archive& archive) override {
        archive(calls_, lowest_energy_, raw_feasible_, refined_);
        if (!archive.loading() || calls_ == 0) return;
        report_refinement();
        stop_after_one_call();
    }

private:
    void fill_request() {
        if (request_.layout == Layout::embedding) require_room();
        for (const Term& term : encoding_->terms()) {
            request_.heads.push_back(term.first);
            request_.tails.push_back(term.second);
            request_.weights.push_back(term.weight);
        }
        for (Variable i = 0; i < encoding_->size(); ++i) {
            request_.linear.push_back(encoding_->linear(i));
        }
    }

    /// Refuses the hopeless before their terms are built. The child judges the rest.
    void require_room() const {
        const Chip& chip = sampler_->chip();
        const auto refuse = [](std::size_t count, const char* what, std::size_t room) {
            return InputError("the problem does not fit the chip whole: it has " +
                              std::to_string(count) + what + std::to_string(room) +
                              ". Use --method guided, which sends it in pieces");
        };
        if (encoding_->size() > chip.qubits.size()) {
            throw refuse(encoding_->size(), " variables, and the qubits number ",
                         chip.qubits.size());
        }
        if (const std::size_t pairs = encoding_->fewest_terms(); pairs > chip.couplers.size()) {
            throw refuse(pairs, " couplings, and the couplers number ", chip.couplers.size());
        }
    }

    [[nodiscard]] Bits lowest_read(const Samples& samples) const {
        Bits lowest;
        Value lowest_energy;
        for (std::size_t k = 0; k < samples.reads; ++k) {
            Bits bits(samples.read(k).begin(), samples.read(k).end());
            const Value energy = encoding_->energy(bits);
            if (k > 0 && energy >= lowest_energy) continue;
            lowest = std::move(bits);
            lowest_energy = energy;
        }
        return lowest;
    }

    /// A repair is classical work, so the sampler gets no credit for it.
    void offer(const Bits& bits) {
        const auto [solution, repaired] =
            encoding_->decode(bits, derive_seed(~run_->settings.seed, calls_));
        if (run_->offer(solution, repaired ? Source::polish : Source::sampler)) refined_ = repaired;
        if (!encoding_->penalty()) return;
        const double energy = encoding_->energy(bits).to_double();
        if (calls_ == 1 || energy < lowest_energy_) {
            lowest_energy_ = energy;
            raw_feasible_ = !repaired && run_->problem.rules().infeasibility(solution) == 0;
        }
        report_refinement();
    }

    void report_refinement() {
        const std::optional<double> penalty = encoding_->penalty();
        if (!penalty) return;
        run_->set_details({{"raw_feasible", raw_feasible_},
                           {"raw_energy", lowest_energy_},
                           {"refined", refined_},
                           {"penalty", *penalty}});
    }

    void stop_after_one_call() {
        if (!run_->settings.limits.iterations) run_->stop(StopReason::iterations);
    }

    Run* run_;
    Sampler* sampler_;
    std::unique_ptr<Encoding> encoding_;
    Request request_;
    std::uint64_t calls_ = 0;
    double lowest_energy_ = 0;
    bool raw_feasible_ = false;  ///< the read of lowest energy was a feasible solution
    bool refined_ = false;       ///< the best solution came from a repair
};

}  // namespace

std::unique_ptr<Search> make_whole_problem_search(Run& run, Sampler& sampler, Layout layout) {
    const std::uint32_t count =
        layout == Layout::hybrid ? 1 : run.settings.reads.value_or(default_embedding_reads);
    return std::make_unique<WholeProblemSearch>(run, sampler, layout, count, run.settings.penalty);
}

}  // namespace qals
