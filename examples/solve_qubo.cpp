// Solves a QUBO from C++. Link the CMake target qals::qals.

#include <iostream>

#include "run/solve.hpp"

int main() {
    // Pick as many of five points on a path as possible, but never two neighbours.
    qals::Quadratic model;
    model.linear = {-1, -1, -1, -1, -1};
    model.terms = {{0, 1, 2}, {1, 2, 2}, {2, 3, 2}, {3, 4, 2}};

    qals::Settings settings;
    settings.limits.iterations = 5;
    const qals::Result result = qals::solve(qals::Problem(model), settings);

    std::cout << "objective " << result.objective().to_string() << "\nsolution";
    for (const auto value : result.values()) std::cout << ' ' << value;
    std::cout << "\nsampler calls " << result.sampler->calls << '\n';
}
