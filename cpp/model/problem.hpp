#pragma once

#include <memory>
#include <mutex>
#include <string>
#include <variant>
#include <vector>

#include "base/overloaded.hpp"
#include "model/constrained.hpp"
#include "model/kind.hpp"
#include "model/partition.hpp"
#include "model/qap.hpp"
#include "model/quadratic.hpp"
#include "model/qubo.hpp"
#include "model/rules.hpp"
#include "model/tsp.hpp"

namespace qals {

// Each is in model/kinds/. The rules keep references to the data and the labels.
std::unique_ptr<Rules> make_rules(const Quadratic& model, Sense sense, const Labels& labels);
std::unique_ptr<Rules> make_rules(const Partition& partition, Sense sense, const Labels& labels);
std::unique_ptr<Rules> make_rules(const Tsp& tsp, Sense sense, const Labels& labels);
std::unique_ptr<Rules> make_rules(const Qap& qap, Sense sense, const Labels& labels);
std::unique_ptr<Rules> make_rules(const Constrained& model, Sense sense, const Labels& labels);

/// A problem as its user stated it. It never changes, and copies share its data.
class Problem {
public:
    using Data = std::variant<Quadratic, Partition, Tsp, Qap, Constrained>;

    /// `labels` names each variable or city, or is empty. A partition and a tour cannot
    /// be maximised.
    explicit Problem(Data data, Sense sense = Sense::min, Labels labels = {});

    [[nodiscard]] const Rules& rules() const { return *rules_; }
    [[nodiscard]] Kind kind() const { return rules_->kind(); }
    [[nodiscard]] const KindTraits& traits() const { return traits_of(kind()); }
    [[nodiscard]] Sense sense() const { return sense_; }
    [[nodiscard]] const Labels& labels() const { return *labels_; }
    [[nodiscard]] const Data& data() const { return *data_; }
    /// Variables, numbers, cities or facilities.
    [[nodiscard]] std::size_t size() const {
        if (const auto* model = std::get_if<Constrained>(data_.get())) return model->stated_size();
        return std::visit([](const auto& model) { return model.size(); }, *data_);
    }

    /// The data if it is a `T`, otherwise null.
    template <class T>
    [[nodiscard]] const T* as() const {
        return std::get_if<T>(data_.get());
    }

    /// A layer's table of kinds: calls the case that takes this problem's data. A table that lacks
    /// a kind does not compile.
    template <class... Cases>
    [[nodiscard]] auto match(Cases... cases) const {
        return std::visit(Overloaded{cases...}, *data_);
    }

    // The most used of the rules.
    [[nodiscard]] bool is_permutation() const { return rules_->is_permutation(); }
    [[nodiscard]] bool admits(const Solution& solution) const { return rules_->admits(solution); }
    [[nodiscard]] Value score(const Solution& solution) const { return rules_->score(solution); }
    /// For a Quadratic only.
    [[nodiscard]] const Qubo& qubo() const;

    [[nodiscard]] bool better(const Value& candidate, const Value& other) const {
        return sense_ == Sense::min ? candidate < other : candidate > other;
    }
    [[nodiscard]] Score judge(const Solution& solution) const {
        return {score(solution), rules_->infeasibility(solution)};
    }
    /// The less infeasible is better, and the objective settles ties.
    [[nodiscard]] bool better(const Score& candidate, const Score& other) const {
        return candidate.infeasibility == other.infeasibility
                   ? better(candidate.objective, other.objective)
                   : candidate.infeasibility < other.infeasibility;
    }
    /// What `solution` breaks: hard constraints before soft ones, and the worst first.
    [[nodiscard]] std::vector<Violation> violations(const Solution& solution) const;
    /// 16 hexadecimal digits for the kind, the sense and the numbers.
    [[nodiscard]] std::string fingerprint() const;

private:
    struct Fingerprint {
        std::once_flag digested;
        Digest digest;
    };

    std::shared_ptr<Fingerprint> fingerprint_ = std::make_shared<Fingerprint>();
    std::shared_ptr<const Data> data_;
    Sense sense_;
    std::shared_ptr<const Labels> labels_;
    std::shared_ptr<const Rules> rules_;
};

/// Whether this or an earlier release gives `problem` that fingerprint.
[[nodiscard]] bool has_fingerprint(const Problem& problem, std::string_view stored);

}  // namespace qals
