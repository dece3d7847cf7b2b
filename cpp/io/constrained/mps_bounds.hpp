#pragma once

#include <vector>

#include "io/constrained/model_builder.hpp"
#include "io/constrained/mps_lines.hpp"

namespace qals::io {

/// A section may name several sets of values. Some solvers merge them and others take the first, so
/// a set other than `first` is refused.
void require_one_set(std::string_view name, std::string_view& first, const ModelBuilder& model);

/// Sets a value that may be repeated but not changed, since solvers differ on which one holds.
void set_once(std::optional<double>& value, double to, const ModelBuilder& model);

/// The section BOUNDS.
class MpsBounds {
public:
    explicit MpsBounds(ModelBuilder& model) : model_(&model) {}

    void read(const MpsLines& line);
    /// Hands the bounds to the model, with the defaults for those that were not given.
    void settle();

private:
    struct Given {
        std::optional<double> lower;
        std::optional<double> upper;
    };

    void set(Variable v, std::string_view type, double value);

    ModelBuilder* model_;
    std::string_view set_;
    std::vector<Given> given_;
};

}  // namespace qals::io
