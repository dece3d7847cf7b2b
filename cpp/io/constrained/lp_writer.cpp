// Keeps to the part of LP that HiGHS, SCIP and dimod all read.
#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "io/constrained/lp_sections.hpp"
#include "io/constrained/models.hpp"
#include "io/text/number.hpp"
#include "io/text/strings.hpp"

namespace qals::io {
namespace {

std::string legal_lp_name(std::string name) {
    constexpr std::size_t longest = 230;  // leaves room for suffixes within CPLEX's 255
    name.resize(std::min(name.size(), longest));
    for (char& c : name) {
        if (!is_letter(c) && !is_digit(c) && !contains("_#$.,@()", {&c, 1})) c = '_';
    }
    const std::string lower = lowered(name);
    Scanner word(lower, lp_dialect);
    const bool reserved = take_lp_keyword(word) ||
                          is_one_of(lower, {"free", "subject", "such", "lazy", "user", "s1", "s2"});
    // Some readers try every word as a number first.
    const bool numeric = lower.starts_with("inf") || lower.starts_with("nan") ||
                         (lower[0] == 'e' && (lower.size() == 1 || is_digit(lower[1])));
    return reserved || numeric || (!is_letter(name[0]) && name[0] != '_') ? "_" + name : name;
}

/// Names that are legal already keep their spelling.
std::vector<std::string> distinct_lp_names(std::vector<std::string> names) {
    NameTable taken;
    std::vector<std::size_t> changed;
    for (std::size_t k = 0; k < names.size(); ++k) {
        if (names[k] == legal_lp_name(names[k]) && !taken.find(names[k])) {
            taken.add(names[k]);
        } else {
            changed.push_back(k);
        }
    }
    for (const std::size_t k : changed) names[k] = taken.add_distinct(legal_lp_name(names[k]));
    return names;
}

class LpWriter {
public:
    LpWriter(const Constrained& model, const Labels& labels)
        : model_(model), domains_(model.domains) {
        domains_.resize(model.stated_size());
        for (const SpecialSet& set : model.sets) {
            if (set.type != SpecialSet::Type::semi) continue;
            domains_[set.members[0]].lower = set.on.least;
            domains_[set.members[0]].upper = set.on.most;
        }
        for (Variable v = 0; v < domains_.size(); ++v) {
            const Label label = label_at(labels, v);
            names_.push_back((std::holds_alternative<std::int64_t>(label) ? "x" : "") +
                             plain_text(label));
        }
        objective_ = gathered(model.objective, 0, model.objective.size());
        // Gurobi takes a bare number for a variable's name, and itself writes a constant thus.
        if (objective_.constant != 0) {
            objective_.linear[static_cast<Variable>(names_.size())] = objective_.constant;
            names_.emplace_back("Constant");
            domains_.push_back({1, 1});
        }
        names_ = distinct_lp_names(std::move(names_));
        // Readers number the variables as they meet them.
        for (Variable v = 0; v < names_.size(); ++v) objective_.linear.try_emplace(v, 0);
    }

    std::string write(Sense sense) && {
        text_ = sense == Sense::max ? "Maximize" : "Minimize";
        start_line(" obj:");
        write_sum(objective_, true);
        start_line("Subject To");
        write_rows();
        start_line("Bounds");
        for (Variable v = 0; v < names_.size(); ++v) {
            if (is_binary(v)) continue;
            start_line(" " + number_text(domains_[v].lower) + " <= " + names_[v] +
                       " <= " + (domains_[v].upper == unbounded ? "+" : "") +
                       number_text(domains_[v].upper));
        }
        for (const bool binary : {true, false}) {
            start_line(binary ? "Binary" : "General");
            for (Variable v = 0; v < names_.size(); ++v) {
                if (is_binary(v) == binary && !domains_[v].real) start_line(" " + names_[v]);
            }
        }
        write_sets();
        return std::move(text_) + "\nEnd\n";
    }

private:
    /// With repeats added up, which some readers would drop.
    struct Gathered {
        double constant = 0;
        std::map<Variable, double> linear;
        std::map<std::pair<Variable, Variable>, double> products;
    };
    /// A range is written as two of these.
    struct Inequality {
        const Constraint* row;
        const char* relation;
        double limit;
    };

    [[nodiscard]] bool is_binary(Variable v) const {
        return domains_[v].lower == 0 && domains_[v].upper == 1 && !domains_[v].real;
    }

    [[nodiscard]] Gathered gathered(const Polynomial& terms, std::size_t begin,
                                    std::size_t end) const {
        Gathered sum;
        for (std::size_t k = begin; k < end; ++k) {
            const auto [factors, weight] = terms[k];
            if (factors.empty()) {
                sum.constant += weight;
            } else if (factors.size() == 1 || (factors[0] == factors[1] && is_binary(factors[0]))) {
                sum.linear[factors[0]] += weight;
            } else {
                sum.products[std::minmax(factors[0], factors[1])] += weight;
            }
        }
        return sum;
    }

    void start_line(const std::string& start) {
        text_ += '\n';
        line_start_ = text_.size();
        text_ += start;
    }

    void write_term(double weight, const std::string& product) {
        constexpr std::size_t width = 80;
        if (text_.size() - line_start_ > width) start_line(" ");
        text_ += (weight < 0 ? " - " : " + ") + number_text(std::abs(weight)) + " " + product;
    }

    void write_sum(const Gathered& sum, bool halved) {
        for (const auto& [v, weight] : sum.linear) write_term(weight, names_[v]);
        if (sum.products.empty()) return;
        text_ += " + [";
        for (const auto& [pair, weight] : sum.products)
            write_term(halved ? 2 * weight : weight,
                       names_[pair.first] + " * " + names_[pair.second]);
        text_ += halved ? " ] / 2" : " ]";
    }

    void write_rows() {
        std::vector<Inequality> inequalities;
        std::vector<std::string> names{"obj"};
        for (const Constraint& row : model_.rows) {
            const auto add = [&](const char* relation, double limit, const std::string& suffix) {
                if (std::isinf(limit) || row.lowered) return;
                inequalities.push_back({&row, relation, limit});
                names.push_back(row.name + suffix);
            };
            const bool ranged = !std::isinf(row.lower) && !std::isinf(row.upper);
            if (row.lower == row.upper) {
                add(" = ", row.lower, "");
            } else {
                add(" >= ", row.lower, ranged ? "_lower" : "");
                add(" <= ", row.upper, ranged ? "_upper" : "");
            }
        }
        names = distinct_lp_names(std::move(names));
        for (std::size_t k = 0; k < inequalities.size(); ++k) {
            const auto [row, relation, limit] = inequalities[k];
            Gathered sum = gathered(model_.sides, row->begin, row->end);
            if (sum.linear.empty() && !names_.empty()) sum.linear[0] = 0;
            start_line(" " + names[k + 1] + ":");
            write_sum(sum, false);
            text_ += relation + number_text(limit - sum.constant);
        }
    }

    void write_sets() {
        std::vector<const SpecialSet*> ordered;
        std::vector<std::string> names;
        std::string semis;
        for (const SpecialSet& set : model_.sets) {
            if (set.type == SpecialSet::Type::semi) {
                semis += "\n " + names_[set.members[0]];
            } else if (set.bit_count() > 0) {
                ordered.push_back(&set);
                names.push_back(set.name);
            }
        }
        if (!semis.empty()) start_line("Semi-Continuous" + semis);
        if (!ordered.empty()) start_line("SOS");
        names = distinct_lp_names(std::move(names));
        for (std::size_t k = 0; k < ordered.size(); ++k) {
            start_line(" " + names[k] + ": S" + std::to_string(ordered[k]->width()) + "::");
            for (std::size_t weight = 0; const Variable v : ordered[k]->members)
                start_line("  " + names_[v] + ":" + std::to_string(++weight));
        }
    }

    const Constrained& model_;
    std::vector<Domain> domains_;
    std::vector<std::string> names_;
    Gathered objective_;
    std::string text_;
    std::size_t line_start_ = 0;
};

}  // namespace

bool fits_lp(const Constrained& model) {
    return std::ranges::none_of(model.domains, &Domain::spin) &&
           std::ranges::all_of(model.rows, &Constraint::is_hard) && model.objective.degree() <= 2 &&
           model.sides.degree() <= 2;
}

std::string lp_text(const Constrained& model, Sense sense, const Labels& labels) {
    return LpWriter(model, labels).write(sense);
}

}  // namespace qals::io
