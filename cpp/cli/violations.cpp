#include "cli/violations.hpp"

#include <algorithm>

#include "base/words.hpp"
#include "cli/files.hpp"

namespace qals {

std::vector<std::string> worst_violations(const Problem& problem,
                                          const std::vector<Violation>& violations) {
    const std::size_t named = std::min<std::size_t>(violations.size(), 3);
    std::vector<std::string> clauses;
    for (std::size_t k = 0; k < named; ++k) {
        clauses.push_back(one_line(problem.rules().explain(violations[k])));
    }
    if (named < violations.size()) {
        clauses.push_back("and " + std::to_string(violations.size() - named) +
                          " more, which --json lists");
    }
    return clauses;
}

std::string what_it_breaks(const Problem& problem, const Solution& solution) {
    std::vector<Violation> hard = problem.violations(solution);
    std::erase_if(hard, [](const Violation& violation) { return !violation.hard; });
    std::string text = "breaks " + counted(hard.size(), "constraint");
    const char* separator = ": ";
    for (const std::string& clause : worst_violations(problem, hard)) {
        text.append(separator).append(clause);
        separator = "; ";
    }
    return text;
}

}  // namespace qals
