#include "model/fingerprint.hpp"

#include "base/digest.hpp"

namespace qals {

bool has_fingerprint(const Problem& problem, std::string_view stored) {
    if (stored == problem.fingerprint()) return true;
    // Up to 0.2.0 a tour was always a round trip, and known by every distance. That takes seconds.
    const Tsp* tsp = problem.as<Tsp>();
    if (tsp == nullptr || tsp->distance.has_table() || tsp->ends.open ||
        tsp->size() > Distances::most_in_table) {
        return false;
    }
    Digest digest;
    digest.add(name_of(problem.kind()));
    digest.add(static_cast<std::uint64_t>(problem.sense()));
    digest.add(std::uint64_t{tsp->size()});
    for (std::size_t from = 0; from < tsp->size(); ++from) {
        for (std::size_t to = 0; to < tsp->size(); ++to) digest.add(tsp->distance(from, to));
    }
    return stored == digest.hexadecimal();
}

}  // namespace qals
