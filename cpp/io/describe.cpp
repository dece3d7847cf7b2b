#include "io/describe.hpp"

#include "io/text/number.hpp"
#include "io/text/strings.hpp"

namespace qals::io {

std::string describe(const Problem& problem) {
    const std::size_t n = problem.size();
    if (problem.kind() == Kind::npp)
        return counted(n, "number") + ", minimise the difference of two sets";
    if (problem.kind() == Kind::qap)
        return counted(n, "facility", "facilities") + ", minimise the assignment cost";
    if (const auto* tsp = problem.as<Tsp>()) {
        return counted(n, "city", "cities") + (tsp->distance.is_symmetric() ? "" : ", asymmetric") +
               ", minimise the tour length";
    }
    const auto& model = std::get<Quadratic>(problem.data());
    const std::string aim = problem.sense() == Sense::min ? ", minimise" : ", maximise";
    if (model.form == Quadratic::Form::cut) {
        return counted(n, "vertex", "vertices") + ", " + counted(model.terms.size(), "edge") + aim +
               " the cut";
    }
    return counted(n, model.form == Quadratic::Form::spin ? "spin variable" : "variable") + ", " +
           counted(model.terms.size(), "coupling") +
           (model.offset == 0 ? "" : ", offset " + number_text(model.offset)) + aim;
}

}  // namespace qals::io
