// A bound for graphs that are too large to factor. On a cycle with an odd number of edges that want
// their spins to differ, some edge is disappointed. So each such frustrated cycle adds its least
// weight to the bound, and uses up as much of each of its edges. Short cycles use up least, and are
// packed first.

#include "engine/sdp/spin_glass.hpp"

namespace qals::sdp {
namespace {

class CycleFinder {
public:
    explicit CycleFinder(const SpinGlass& glass) : arcs_(glass.arcs()), visits_(glass.size) {
        for (const SpinGlass::Edge& edge : glass.edges) left_.push_back(edge.weight);
    }

    /// Gives the spins around `root` the values that their edges want, until two disagree. Returns
    /// what that cycle adds, or 0 if there is none within `reach` edges.
    Energy pack_near(Variable root, std::size_t reach) {
        visits_[root] = {++search_, {root, 0}, 0, false};
        queue_.assign(1, root);
        for (std::size_t at = 0; at < queue_.size(); ++at) {
            const Variable from = queue_[at];
            for (const SpinGlass::Arc& arc : arcs_[from]) {
                if (reach-- == 0) return 0;
                if (left_[arc.edge] == 0) continue;
                const bool wanted = visits_[from].spin != (left_[arc.edge] < 0);
                Visit& next = visits_[arc.to];
                if (next.search != search_) {
                    next = {search_, {from, arc.edge}, visits_[from].depth + 1, wanted};
                    queue_.push_back(arc.to);
                } else if (next.spin != wanted) {
                    return use_up(from, arc);
                }
            }
        }
        return 0;
    }

private:
    struct Visit {
        std::uint64_t search;
        SpinGlass::Arc back;
        Variable depth;
        bool spin;
    };

    Energy use_up(Variable from, SpinGlass::Arc closing) {
        Indices cycle{closing.edge};
        for (Variable other = closing.to; from != other; from = visits_[from].back.to) {
            if (visits_[from].depth < visits_[other].depth) std::swap(from, other);
            cycle.push_back(visits_[from].back.edge);
        }
        const auto size = [this](Variable edge) { return std::max(left_[edge], -left_[edge]); };
        const Energy least = size(std::ranges::min(cycle, {}, size));
        for (const Variable edge : cycle) left_[edge] -= left_[edge] > 0 ? least : -least;
        return least;
    }

    Lists<SpinGlass::Arc> arcs_;
    std::vector<Energy> left_;
    std::vector<Visit> visits_;
    Indices queue_;
    std::uint64_t search_ = 0;
};

}  // namespace

Energy pack_cycles(const SpinGlass& glass, std::size_t reach, const StopFlag& stop) {
    CycleFinder finder(glass);
    Energy bound = glass.unfrustrated();
    for (std::size_t near = 8; near <= reach; near *= 2) {
        for (Variable root = 0; root < glass.size && !stop.raised(); ++root) {
            while (const Energy gain = finder.pack_near(root, near)) bound += gain;
        }
    }
    return bound;
}

}  // namespace qals::sdp
