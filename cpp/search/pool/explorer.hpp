#pragma once

#include <array>
#include <memory>
#include <vector>

#include "moves/moves.hpp"
#include "search/tracker.hpp"

namespace qals {

/// Looks for more solutions for a run's pool, in steps of counted work. The neighbours of the K
/// best come first. Then three ways share the work: the neighbours of the reserve, descents after
/// a kick, and, if `with_engines`, engines of other seeds. Every find counts as polish.
class Explorer {
public:
    Explorer(Tracker& run, bool with_engines);

    Work step();
    /// Whether some of the K best have neighbours that were not tried.
    [[nodiscard]] bool is_behind() const;

    void transfer(Archive& archive);

private:
    enum Way : std::uint8_t { on_reserve, on_kicks, on_engines };

    Work advance(Way way);
    Work try_neighbours();
    /// Offers `moves` in turn, and returns false if that was cut short.
    bool offer_moves(const Moves& kind, const std::vector<Move>& moves, const Solution& centre,
                     const Value& objective, Work& work);
    Work kick();
    Work descend();
    Work run_engine();
    void make_next_engine();
    Work offer(const Solution& solution);

    Tracker& run_;
    Pool& pool_;
    const Problem& problem_;
    std::vector<std::unique_ptr<Moves>> kinds_;
    Rng rng_;
    std::array<Work, 3> spent_{};  ///< on each way

    Solution walker_;
    std::uint32_t walker_kind_ = 0;
    std::uint32_t kicks_left_ = 0;
    std::uint32_t descents_left_ = 0;

    std::unique_ptr<Engine> engine_;
    std::uint64_t engines_made_ = 0;
    std::uint64_t offered_ = 0;  ///< the engine's count of improvements at the last offer
    Work engine_work_ = 0;
};

}  // namespace qals
