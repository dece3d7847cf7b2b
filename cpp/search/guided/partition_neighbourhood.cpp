#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "search/guided/neighbourhood.hpp"
#include "search/guided/ranking.hpp"

namespace qals::guided {
namespace {

/// How often two neighbours in size are offered as a swap, and not one by one.
constexpr double pair_share = 0.5;
/// A call lists a move for each number, so of a longer list only an even sample takes part.
constexpr std::size_t most_numbers = 100'000;

/// Moves that take one number to the other set, or swap two numbers of nearly the same size. No
/// number is in two moves of a piece. The piece's energy is the square of the imbalance.
class PartitionNeighbourhood final : public Neighbourhood {
public:
    PartitionNeighbourhood(const Partition& partition, const Solution& start)
        : partition_(partition), current_(start), imbalance_(partition.imbalance(start.bits)) {
        const std::size_t stride = partition.size() / most_numbers + 1;
        for (std::size_t i = 0; i < partition.size(); i += stride)
            by_size_.push_back(static_cast<Variable>(i));
        std::ranges::stable_sort(by_size_, {}, [&](Variable i) { return partition.numbers[i]; });
    }

    [[nodiscard]] const Solution& solution() const override { return current_; }
    [[nodiscard]] double energy() const override {
        return static_cast<double>(std::abs(imbalance_));
    }
    [[nodiscard]] bool has_moves() const override { return partition_.size() > 0; }

    void jump(const Solution& solution) override {
        current_ = solution;
        imbalance_ = partition_.imbalance(current_.bits);
    }

    Piece place(const ChipGraph& chip, double heat, Rng& rng) override {
        const std::vector<Transfer> candidates = list_moves(rng);
        const auto imbalance = static_cast<double>(imbalance_);
        std::vector<double> deltas;
        deltas.reserve(candidates.size());
        for (const Transfer& move : candidates) {
            deltas.push_back(move.shift * (move.shift + 2 * imbalance));
        }
        Piece piece;
        moves_.clear();
        for (const std::uint32_t index : lowest(deltas, chip.clique_size())) {
            const Transfer& move = candidates[index];
            const auto slot = static_cast<Slot>(moves_.size());
            for (Slot k = 0; k < slot; ++k) {
                piece.couplings.push_back({k, slot, 2 * moves_[k].shift * move.shift});
            }
            piece.add_move(move.first, deltas[index], 0);
            moves_.push_back(move);
        }
        piece.temperature = heat * typical_size(piece.deltas);
        return piece;
    }

    void apply(const Piece& piece, const Accepted& accepted) override {
        for (Slot slot = 0; slot < piece.size(); ++slot) {
            if (accepted.moves[slot] == 0) continue;
            const Transfer& move = moves_[slot];
            current_.bits[move.first] ^= 1U;
            if (move.second != move.first) current_.bits[move.second] ^= 1U;
        }
        imbalance_ = partition_.imbalance(current_.bits);
    }

    void transfer(Archive& archive) override {
        archive(current_, imbalance_);
        Archive::require(current_.bits.size() == partition_.size());
    }

private:
    struct Transfer {
        Variable first;
        Variable second;  ///< `first` again, if one number moves alone
        double shift;     ///< of the imbalance
    };

    [[nodiscard]] std::int64_t half_shift(Variable i) const {
        return current_.bits[i] != 0 ? -partition_.numbers[i] : partition_.numbers[i];
    }

    /// Swaps give the fine steps that single numbers lack. Chance decides which are offered.
    std::vector<Transfer> list_moves(Rng& rng) const {
        std::vector<Transfer> moves;
        for (std::size_t rank = 0; rank < by_size_.size(); ++rank) {
            const Variable first = by_size_[rank];
            const Variable next = by_size_[std::min(rank + 1, by_size_.size() - 1)];
            const bool swap = current_.bits[first] != current_.bits[next] &&
                              partition_.numbers[first] != partition_.numbers[next] &&
                              uniform(rng) < pair_share;
            const std::int64_t half = half_shift(first) + (swap ? half_shift(next) : 0);
            moves.push_back({first, swap ? next : first, 2 * static_cast<double>(half)});
            if (swap) ++rank;
        }
        return moves;
    }

    const Partition& partition_;
    Solution current_;
    std::int64_t imbalance_;
    Indices by_size_;
    std::vector<Transfer> moves_;
};

}  // namespace

std::unique_ptr<Neighbourhood> make_partition_neighbourhood(const Partition& partition,
                                                            const Solution& start) {
    return std::make_unique<PartitionNeighbourhood>(partition, start);
}

}  // namespace qals::guided
