// Pieces of a number partition, whose energy is the square of the imbalance. A move takes one
// number to the other set, or swaps two of nearly the same size, and no number is in two moves.
// Every move is coupled to every other, so on a noisy chip one large move would drown the rest.
// There a piece gets moves of like size, which become differences, and differences of differences,
// as the imbalance falls. That is the idea of Karmarkar and Karp's differencing.

#include <cstdlib>

#include "search/guided/neighbourhood.hpp"

namespace qals::guided {
namespace {

/// A move of a partition: all of these numbers go to the other set.
struct Transfer {
    Indices numbers;
    double shift;  ///< of the imbalance
};

/// The moves that oppose the imbalance must add up to this multiple, to leave the sampler a choice.
constexpr double spare_reach = 2;
constexpr std::size_t fewest_moves = 4;
/// Of few numbers, finer moves are also fewer, and neither choice is always the better.
constexpr double coarser_chance = 0.3;

void sort_by_size(std::vector<Transfer>& moves) {
    std::erase_if(moves, [](const Transfer& move) { return move.shift == 0; });
    std::ranges::stable_sort(moves, {}, [](const Transfer& move) { return std::abs(move.shift); });
}

/// Joins each move to the nearest smaller one that goes the other way and is still free.
std::vector<Transfer> differences(const std::vector<Transfer>& moves) {
    std::vector<Transfer> joined;
    std::vector<const Transfer*> waiting;
    for (const Transfer& move : moves) {
        if (waiting.empty() || (waiting.back()->shift < 0) == (move.shift < 0)) {
            waiting.push_back(&move);
            continue;
        }
        Transfer pair = *waiting.back();
        waiting.pop_back();
        pair.numbers.insert(pair.numbers.end(), move.numbers.begin(), move.numbers.end());
        pair.shift += move.shift;
        joined.push_back(std::move(pair));
    }
    sort_by_size(joined);
    return joined;
}

/// Where the first run of `count` moves ends that has the reach to cancel `imbalance`.
std::optional<std::size_t> end_of_run(const std::vector<Transfer>& moves, double imbalance,
                                      std::size_t count) {
    const auto reach_of = [&](const Transfer& move) {
        return (move.shift < 0) == (imbalance > 0) ? std::abs(move.shift) : 0.0;
    };
    double reach = 0;
    for (std::size_t k = 0; k < moves.size(); ++k) {
        reach += reach_of(moves[k]) - (k >= count ? reach_of(moves[k - count]) : 0);
        if (k + 1 >= count && reach >= spare_reach * std::abs(imbalance)) return k + 1;
    }
    return std::nullopt;
}

/// Up to `count` moves of like size that are just large enough to cancel `imbalance`, so that
/// noise, which goes by the largest weight, leaves most of the gain. Where `moves` are too coarse,
/// pairs of them that nearly cancel are joined, and then pairs of pairs. No number is used twice.
std::vector<Transfer> like_sized(std::vector<Transfer> moves, double imbalance, std::size_t count,
                                 Rng& rng) {
    sort_by_size(moves);
    std::size_t end = end_of_run(moves, imbalance, count).value_or(moves.size());
    // Only if even the smallest moves reach too far can finer ones do better.
    while (end == std::min(count, moves.size())) {
        std::vector<Transfer> finer = differences(moves);
        const std::size_t fewer = std::min(count, finer.size());
        const std::optional<std::size_t> finer_end = end_of_run(finer, imbalance, fewer);
        if (!finer_end || fewer < fewest_moves) break;
        if (fewer < count && uniform(rng) < coarser_chance) break;
        moves = std::move(finer);
        end = *finer_end;
    }
    moves.resize(end);
    moves.erase(moves.begin(), moves.end() - static_cast<std::ptrdiff_t>(std::min(count, end)));
    return moves;
}

/// How often two neighbours in size are offered as a swap, and not one by one.
constexpr double pair_share = 0.5;
/// A call lists a move for each number, so of a longer list only an even sample takes part.
constexpr std::size_t most_numbers = 100'000;
/// All of a piece's moves pull on each, so more than these would drown the imbalance in noise.
constexpr std::size_t most_like_sized = 24;
/// Enough for differences of differences to reach any scale that 64 bits hold.
constexpr double most_singles = 4000;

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

    Piece place(const Room& room, double heat, Rng& rng) override {
        if (room.noisy || room.shared) {
            // Each such piece is a fresh draw, so there is no minimum to climb out of.
            return written(like_sized(singles(rng), imbalance(),
                                      std::min(room.clique_size, most_like_sized), rng));
        }
        std::vector<Transfer> candidates = list_moves(rng);
        std::vector<double> deltas;
        deltas.reserve(candidates.size());
        for (const Transfer& move : candidates) deltas.push_back(delta(move.shift));
        std::vector<Transfer> moves;
        for (const std::uint32_t index : lowest(deltas, room.clique_size)) {
            moves.push_back(std::move(candidates[index]));
        }
        Piece piece = written(moves);
        piece.temperature = heat * typical_size(piece.deltas);
        return piece;
    }

    std::optional<double> delta_now(const Piece& piece, Slot slot) override {
        std::int64_t half = 0;
        for (const MovePart& part : piece.parts[slot]) {
            if (current_.bits[part.variable] != part.from) return std::nullopt;
            half += half_shift(part.variable);
        }
        return delta(2 * static_cast<double>(half));
    }

    void apply(const Piece& piece, const Accepted& accepted) override {
        const std::vector<Slot> made = made_in(accepted.moves);
        for (const Slot slot : made) {
            for (const MovePart& part : piece.parts[slot]) current_.bits[part.variable] ^= 1U;
        }
        if (!made.empty()) imbalance_ = partition_.imbalance(current_.bits);
    }

    void transfer(Archive& archive) override {
        archive(current_, imbalance_);
        Archive::require(current_.bits.size() == partition_.size());
    }

private:
    [[nodiscard]] double imbalance() const { return static_cast<double>(imbalance_); }
    [[nodiscard]] double delta(double shift) const { return shift * (shift + 2 * imbalance()); }

    [[nodiscard]] Piece written(const std::vector<Transfer>& moves) const {
        Piece piece;
        for (Slot slot = 0; slot < moves.size(); ++slot) {
            for (Slot k = 0; k < slot; ++k) {
                piece.couplings.push_back({k, slot, 2 * moves[k].shift * moves[slot].shift});
            }
            MoveParts parts;
            for (const Variable i : moves[slot].numbers) {
                parts.push_back({i, static_cast<double>(current_.bits[i])});
            }
            piece.add_move(std::move(parts), delta(moves[slot].shift), 0);
        }
        return piece;
    }

    /// Some numbers, each as a move of its own. Chance leaves a share out, so that pieces differ.
    std::vector<Transfer> singles(Rng& rng) const {
        constexpr double largest_share = 0.8;
        const auto count = static_cast<double>(by_size_.size());
        const double share =
            count <= most_like_sized ? 1 : std::min(largest_share, most_singles / count);
        std::vector<Transfer> moves;
        for (const Variable i : by_size_) {
            if (uniform(rng) < share)
                moves.push_back({{i}, 2 * static_cast<double>(half_shift(i))});
        }
        return moves;
    }

    [[nodiscard]] std::int64_t half_shift(Variable i) const {
        return current_.bits[i] != 0 ? -partition_.numbers[i] : partition_.numbers[i];
    }

    /// Swaps give the fine parts that single numbers lack. Chance decides which are offered.
    std::vector<Transfer> list_moves(Rng& rng) const {
        std::vector<Transfer> moves;
        for (std::size_t rank = 0; rank < by_size_.size(); ++rank) {
            const Variable first = by_size_[rank];
            const Variable next = by_size_[std::min(rank + 1, by_size_.size() - 1)];
            const bool swap = current_.bits[first] != current_.bits[next] &&
                              partition_.numbers[first] != partition_.numbers[next] &&
                              uniform(rng) < pair_share;
            const std::int64_t half = half_shift(first) + (swap ? half_shift(next) : 0);
            moves.push_back(
                {swap ? Indices{first, next} : Indices{first}, 2 * static_cast<double>(half)});
            if (swap) ++rank;
        }
        return moves;
    }

    const Partition& partition_;
    Solution current_;
    std::int64_t imbalance_;
    Indices by_size_;
};

}  // namespace

std::unique_ptr<Neighbourhood> make_partition_neighbourhood(const Partition& partition,
                                                            const Solution& start) {
    return std::make_unique<PartitionNeighbourhood>(partition, start);
}

}  // namespace qals::guided
