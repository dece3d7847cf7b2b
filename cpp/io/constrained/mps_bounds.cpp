#include "io/constrained/mps_bounds.hpp"

#include "io/text/strings.hpp"

namespace qals::io {

bool MpsSets::admits(std::string_view name, ModelBuilder& model) {
    if (!first_) first_ = name;
    if (name == first_) return true;
    model.warn("a second set of values is ignored, as in SCIP. HiGHS would merge the sets.");
    return false;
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
    if (has_set && !sets_.admits(line[1], *model_)) return;
    const double value = valued ? model_->bound(line[line.size() - 1]) : 0;
    set(model_->variable(line[has_set ? 2 : 1]), type, value);
}

void MpsBounds::set(Variable v, std::string_view type, double value) {
    Declaration& stated = model_->declaration(v);
    given_.resize(model_->names().size());
    const auto apply = [&](double& bound, bool& given, double to) {
        if (given && bound != to) model_->warn(repeated_mps_value);
        bound = to;
        given = true;
    };
    if (is_one_of(type, {"lo", "li", "fx", "bv"})) apply(stated.lower, given_[v].lower, value);
    if (is_one_of(type, {"up", "ui", "fx"})) apply(stated.upper, given_[v].upper, value);
    if (is_one_of(type, {"mi", "fr"})) apply(stated.lower, given_[v].lower, -unbounded);
    if (is_one_of(type, {"pl", "fr"})) apply(stated.upper, given_[v].upper, unbounded);
    if (type == "bv") apply(stated.upper, given_[v].upper, 1);
    if (is_one_of(type, {"li", "ui", "bv"})) stated.integer = true;
}

void MpsBounds::settle_defaults() {
    given_.resize(model_->names().size());
    for (Variable v = 0; v < given_.size(); ++v) {
        Declaration& stated = model_->declaration(v);
        if (stated.integer && !given_[v].lower && !given_[v].upper) stated.upper = 1;
    }
}

}  // namespace qals::io
