#include "io/constrained/mps_bounds.hpp"

#include "io/text/strings.hpp"

namespace qals::io {

void require_one_set(std::string_view name, std::string_view& first, const ModelBuilder& model) {
    if (first.empty()) first = name;
    if (name == first) return;
    model.fail("the set " + shown(name) + " follows " + shown(first) +
               ", and solvers differ on whether it counts. Remove it, or give both one name.");
}

void set_once(std::optional<double>& value, double to, const ModelBuilder& model) {
    if (value.value_or(to) != to)
        model.fail("this changes an earlier value, and solvers differ on which holds. Remove one.");
    value = to;
}

void MpsBounds::read(const MpsLines& line) {
    const std::string type = lowered(line[0]);
    if (is_one_of(type, {"sc", "si"})) {
        model_->fail_unsupported("semi-continuous variables",
                                 "Switch each with a binary variable, or use HiGHS or SCIP");
    }
    const bool valued = is_one_of(type, {"lo", "up", "fx", "li", "ui"});
    if (!valued && !is_one_of(type, {"fr", "mi", "pl", "bv"}))
        model_->fail_expecting("a bound of type LO, UP, FX, FR, MI, PL, BV, LI or UI",
                               line.content());
    if (line.size() < (valued ? 3U : 2U) || line.size() > 4)
        model_->fail_expecting("a bound's type, set, column and value", line.content());
    const bool has_set =
        line.size() == 4 || (!valued && line.size() == 3 &&
                             (model_->names().find(line[2]) || !model_->names().find(line[1])));
    if (has_set) require_one_set(line[1], set_, *model_);
    const double value = valued ? model_->bound(line[line.size() - 1]) : 0;
    set(model_->variable(line[has_set ? 2 : 1]), type, value);
}

void MpsBounds::set(Variable v, std::string_view type, double value) {
    given_.resize(model_->names().size());
    auto& [lower, upper] = given_[v];
    if (is_one_of(type, {"lo", "li", "fx", "bv"})) set_once(lower, value, *model_);
    if (is_one_of(type, {"up", "ui", "fx"})) set_once(upper, value, *model_);
    if (is_one_of(type, {"mi", "fr"})) set_once(lower, -unbounded, *model_);
    if (is_one_of(type, {"pl", "fr"})) set_once(upper, unbounded, *model_);
    if (type == "bv") set_once(upper, 1, *model_);
    if (is_one_of(type, {"li", "ui", "bv"})) model_->declaration(v).integer = true;
}

void MpsBounds::settle() {
    given_.resize(model_->names().size());
    for (Variable v = 0; v < given_.size(); ++v) {
        Declaration& stated = model_->declaration(v);
        // To every solver, an integer with no bound at all is binary.
        stated.upper = given_[v].upper.value_or(stated.integer && !given_[v].lower ? 1 : unbounded);
        // To Gurobi and CPLEX, a negative upper bound lifts the lower one. Else nothing would fit.
        stated.lower = given_[v].lower.value_or(stated.upper < 0 ? -unbounded : 0);
    }
}

}  // namespace qals::io
