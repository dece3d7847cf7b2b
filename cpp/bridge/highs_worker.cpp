// HiGHS as a worker. All that it does with a model is in solver_bridge/highs. This end gives the
// child its turns, passes solutions both ways, and believes a claim only if the answers bear it
// out.
//
// The child reports, and waits for a reply. HiGHS can go for seconds without a chance to report, so
// against the clock the child is stopped between turns, and works in this thread's place. Where a
// seed must replay, it counts its work instead, and a turn ends by holding the reply back.

#include "bridge/highs_worker.hpp"

#include <utility>

#include "bridge/child_pipes.hpp"

namespace qals {
namespace {

/// HiGHS needs about a kilobyte for each term, and minutes for its first relaxation of so many.
constexpr std::size_t most_terms = 2'000'000;
/// Each product costs a variable and up to four rows, and the relaxation of more says little.
constexpr std::size_t most_products_in_tree = 50'000;
/// The child gives each term room for as many factors as the longest has.
constexpr std::size_t most_factors = 10'000'000;

/// In the order of `HighsRole`.
constexpr std::array role_names{"tree", "neighbourhoods", "settling"};

bool suits_highs(const Constrained& model, HighsRole role) {
    std::size_t products = 0;
    for (const Polynomial* terms : {&model.objective, &model.sides}) {
        for (std::size_t k = 0; k < terms->size(); ++k)
            products += (*terms)[k].factors.size() > 1 ? 1 : 0;
    }
    const std::size_t terms = model.objective.size() + model.sides.size();
    const std::size_t degree = std::max(model.objective.degree(), model.sides.degree());
    return model.size() > 0 && terms <= most_terms && terms * degree <= most_factors &&
           (role != HighsRole::tree || products <= most_products_in_tree);
}

class HighsWorker final : public Worker {
public:
    HighsWorker(const Constrained& model, Sense sense, HighsSettings settings, HighsRole role,
                std::uint64_t seed, bool has_work)
        : model_(model),
          sense_(sense),
          settings_(std::move(settings)),
          role_(role),
          seed_(seed),
          is_over_(!has_work) {}

    Effort advance(Work budget, const Listener& listener) override {
        if (budget == 0 || is_over_) return {};
        if (const Work idle = std::min(budget, settings_.delay); idle > 0) {
            settings_.delay -= idle;
            return {idle, 0};
        }
        try {
            const Work work = take_turn(budget, listener);
            if (is_over_) retire();
            return {work, 0};
        } catch (const ProtocolError& error) {
            give_up(error.what(), listener);
        } catch (const std::system_error& error) {
            give_up(std::string("could not start (") + error.what() + ")", listener);
        }
        return {};
    }

    void adopt(const Solution& solution) override {
        best_ = solution.values;
        is_best_sent_ = false;
    }

    /// HiGHS cannot save a tree, so after a resume a new child starts from the best answer.
    void transfer(Archive& archive) override {
        const bool was_over = is_over_;
        archive(settings_.delay, is_over_, best_);
        if (is_over_ && !was_over) retire();
        Archive::require(best_.empty() || best_.size() == model_.size());
    }

    [[nodiscard]] State state() const override { return is_over_ ? State::finished : State::ready; }

private:
    using Clock = std::chrono::steady_clock;

    Work take_turn(Work budget, const Listener& listener) {
        const Clock::time_point begun = Clock::now();
        if (!child_) {
            child_.emplace(settings_.command);
            send(encode_highs_model(model_, sense_, settings_.is_counted,
                                    role_names.at(static_cast<std::size_t>(role_)), seed_));
        }
        if (!settings_.is_counted) child_->set_paused(false);
        Work work = 0;
        while (work < budget && !is_over_ && !listener.stop.raised()) {
            if (std::exchange(owes_reply_, false)) reply();
            if (const std::optional<HighsReport> report = child_->advance(decode_highs_report)) {
                hear(*report, listener);
                owes_reply_ = true;
                work += static_cast<Work>(report->seconds * 1e9);
            } else if (child_->broken()) {
                throw ProtocolError(child_->close(std::chrono::milliseconds(100)));
            } else {
                constexpr int look_period_ms = 1;  // for the stop flag, which cannot wake a thread
                std::array awaited = child_->awaited();
                ::poll(awaited.data(), awaited.size(), look_period_ms);
            }
            if (!settings_.is_counted)
                work = std::chrono::nanoseconds(Clock::now() - begun).count();
        }
        if (!settings_.is_counted) child_->set_paused(true);
        return work;
    }

    void send(Frame frame) {
        frame_ = std::move(frame);
        child_->send(frame_);
    }

    void reply() {
        const bool has_news = !std::exchange(is_best_sent_, true) && !best_.empty();
        if (has_news) {
            model_.tidy(best_);
            best_cost_.reset();
            if (model_.infeasibility(best_) == 0) best_cost_ = cost_of(model_.score(best_, sense_));
        }
        send(encode_highs_reply(has_news ? best_ : Values(), best_cost_.has_value()));
    }

    void hear(const HighsReport& report, const Listener& listener) {
        if (!report.values.empty()) {
            if (report.values.size() != model_.size()) throw ProtocolError("sent a wrong solution");
            Solution found{.values = report.values};
            model_.tidy(found.values);
            if (listener.solution(found)) adopt(found);
        }
        // The run may know of a better answer than it has shown to this worker.
        std::optional<double> cost = best_cost_;
        if (const std::optional<Value> cutoff = listener.cutoff())
            cost = std::min(cost.value_or(unbounded), cost_of(*cutoff));

        if (report.bound && std::exchange(bound_, *report.bound) != *report.bound)
            listener.bound(Value::real(as_cost(bound_, sense_)), Proof::numerical);
        const bool is_optimal = report.bound && cost && bound_ <= *cost && *cost <= report.reach;
        const bool is_infeasible = report.end == "infeasible" && !cost;
        if (is_infeasible) {
            const auto is_row = [this](Variable row) { return row < model_.rows.size(); };
            if (!std::ranges::all_of(report.conflict, is_row)) throw ProtocolError("named no row");
            listener.conflict(report.conflict);
        }
        if (is_optimal || is_infeasible) listener.nothing_better(Proof::numerical, 1);
        if (report.end == "unbounded") listener.unbounded();
        is_over_ = is_optimal || !report.end.empty();
    }

    [[nodiscard]] double cost_of(const Value& objective) const {
        return as_cost(objective.to_double(), sense_);
    }

    void retire() {
        child_.reset();
        is_over_ = true;
        if (role_ == HighsRole::tree) settings_.standing->may_prove = false;
    }

    void give_up(const std::string& what, const Listener& listener) {
        retire();
        if (!settings_.standing->has_failed.exchange(true))
            listener.note("the search goes on without HiGHS, whose child " + what);
    }

    const Constrained& model_;
    Sense sense_;
    HighsSettings settings_;
    HighsRole role_;
    std::uint64_t seed_;
    bool is_over_;

    Values best_;
    bool is_best_sent_ = false;
    std::optional<double> best_cost_;  ///< of the best that was sent, if it is feasible
    double bound_ = -unbounded;        ///< as a cost
    bool owes_reply_ = false;
    Frame frame_;  ///< the last that was sent, which the pipe may have borrowed
    std::optional<ChildPipes> child_;
};

}  // namespace

MakeWorker highs_workers(const Constrained& model, Sense sense, const HighsSettings& settings,
                         HighsRole role, unsigned first_thread, unsigned last_thread) {
    const bool is_possible = !settings.command.empty() && suits_highs(model, role);
    if (role == HighsRole::tree) settings.standing->may_prove = is_possible && settings.wants_bound;
    return [=, &model](Seat seat) {
        const bool has_work =
            is_possible && seat.thread >= first_thread && seat.thread <= last_thread;
        return std::make_unique<HighsWorker>(model, sense, settings, role, seat.seed, has_work);
    };
}

}  // namespace qals
