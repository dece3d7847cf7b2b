#pragma once

#include <vector>

#include "io/constrained/model_builder.hpp"
#include "io/constrained/mps_lines.hpp"

namespace qals::io {

inline constexpr std::string_view repeated_mps_value =
    "a value is given twice. The last holds, as in SCIP. HiGHS keeps the first.";

/// A section may hold several named sets of values, which are alternatives. The first counts.
class MpsSets {
public:
    bool admits(std::string_view name, ModelBuilder& model);

private:
    std::optional<std::string_view> first_;
};

/// The section BOUNDS.
class MpsBounds {
public:
    explicit MpsBounds(ModelBuilder& model) : model_(&model) {}

    void read(const MpsLines& line);
    /// An integer with no bound at all is binary, as it is to every solver.
    void settle_defaults();

private:
    struct Given {
        bool lower = false;
        bool upper = false;
    };

    void set(Variable v, std::string_view type, double value);

    ModelBuilder* model_;
    MpsSets sets_;
    std::vector<Given> given_;
};

}  // namespace qals::io
