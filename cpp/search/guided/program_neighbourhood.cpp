// Pieces of a model with rows. A move flips a bit, steps an integer or moves a one-hot group's 1,
// and may then mend the rows that this breaks. The search walks on an augmented Lagrangian, whose
// prices adapt after each call, and the model itself judges every read. The walk may break rows,
// so `solution` is the best point that the last call's reads led to, whether or not it went there.
// Reals are not the sampler's to move. They follow each move, and are settled after each call.

#include "recover/recovered.hpp"
#include "rows/prices.hpp"
#include "rows/reduction.hpp"
#include "search/guided/program_piece.hpp"

namespace qals::guided {
namespace {

using Slots = std::vector<Slot>;

class ProgramNeighbourhood final : public Neighbourhood {
public:
    ProgramNeighbourhood(Translation translation, const Solution& start)
        : translation_(translation),
          reduction_(translation.program()),
          indexed_(reduction_.core()),
          point_(indexed_),
          prices_(indexed_) {
        prices_.adapt(point_, {});
        jump(start);
        if (!indexed_.has_reals) return;
        settle_reals();
        note_trial();
        express_finding();
    }

    [[nodiscard]] const Solution& solution() const override { return solution_; }
    [[nodiscard]] double energy() const override {
        return found_.is_feasible() ? found_.objective : unbounded;
    }
    [[nodiscard]] bool has_moves() const override { return solution_ != Solution(); }

    void jump(const Solution& solution) override {
        Rng rng;  // picks the 1 of a group that has none or several
        Mover(indexed_, point_)
            .jump(reduction_.restrict_to_core(translation_.values_of(solution)), rng);
        found_ = {};
        note_trial();
        express_finding();
    }

    /// Until a feasible point is known, it is the rising prices that lead on.
    void merge(const Solution& other, double other_energy) override {
        if (other_energy < unbounded && other_energy <= energy()) jump(other);
    }

    Piece place(const Room& room, double heat, Rng& rng) override {
        if (room.opens_call) {
            size_ = std::min(std::max(size_, fewest_moves), static_cast<double>(room.clique_size));
            listed_ = list_moves(indexed_, point_, rng);
        }
        const double temperature = heat * move_temperature * scale();
        const auto size = std::min(static_cast<std::size_t>(size_), room.clique_size);
        // Compound moves get a third of the piece, and whatever the simple ones leave.
        const auto kept = std::min(listed_.compound.size(), size / 3);
        std::vector<ProgramMove> moves;
        pushes_.clear();
        choose(listed_.simple, size - kept, temperature, room.claims, moves, rng);
        choose(listed_.compound, size, temperature, room.claims, moves, rng);
        Piece piece = piece_.emplace(indexed_, point_, std::move(moves)).written(point_, pushes_);
        piece.temperature = temperature;
        for (Variable& i : piece.variables) i = translation_.name_of(reduction_.names()[i]);
        return piece;
    }

    std::optional<double> delta_now(const Piece& piece, Slot slot) override {
        for (const MovePart& part : piece.parts[slot]) {
            if (point_[part.variable] != part.from) return std::nullopt;
        }
        move_of(piece.parts[slot]).try_at(point_);
        const double rise = point_.rise(point_.totals());
        point_.undo();
        return rise;
    }

    /// The rows' prices and activities have changed too, so the whole piece is written anew.
    void take_up(Piece& piece) override {
        std::vector<ProgramMove> moves;
        for (Slot slot = 0; slot < piece.size(); ++slot) {
            moves.push_back(move_of(piece.parts[slot], piece.deltas[slot]));
        }
        pushes_ = piece.pushes;
        piece = piece_.emplace(indexed_, point_, std::move(moves)).written(point_, pushes_);
    }

    /// Each independent part takes its best read, and of that each independent group of moves that
    /// is no loss. All goes by the program itself, and nothing by the piece's weights.
    Accepted judge(const Piece& piece, const Samples& samples) override {
        found_ = {};
        std::vector<Bits> reads;
        for (std::size_t k = 0; k < samples.reads; ++k) {
            reads.push_back(without_clashes(piece, samples.read(k)));
            for (const Slot slot : made_in(reads.back())) piece_->moves()[slot].try_at(point_);
            note_trial();
            point_.undo();
        }
        Accepted accepted{Bits(piece.size())};
        double promised = 0;
        double delivered = 0;
        for (const Slots& part : split(identity_permutation(piece.size()))) {
            for (const Slots& group : split(best_read(reads, part))) {
                const double rise = rise_of(group);
                const double pushed = push_of(group);
                promised += piece_->promise(group) + pushed;
                delivered += rise + pushed;
                if (!(rise + pushed <= 0)) continue;
                for (const Slot slot : group) accepted.moves[slot] = 1;
                accepted.change += rise;
            }
        }
        // Fewer moves at a time keep the squares and the pairs nearer to the truth.
        constexpr double shrinkage = 0.7;
        constexpr double growth = 1.2;
        size_ *= promised < 0 && delivered > 0 ? shrinkage : growth;
        return accepted;
    }

    void apply(const Piece& /*piece*/, const Accepted& accepted) override {
        for (const Slot slot : made_in(accepted.moves)) {
            piece_->moves()[slot].try_at(point_);
            point_.commit();
        }
        // Unless the sampler has moved something, a gain would not be its own.
        const bool has_moved = std::ranges::count(accepted.moves, 1) > 0;
        if (indexed_.has_reals && (has_moved || point_.totals().broken > 0)) settle_reals();
        note_trial();
        express_finding();
    }

    void conclude(const Piece& /*first*/, double /*yield*/) override {
        // Rows stiffen while any is broken, those most of all. A short row is either kept or broken
        // outright, so it has no price at the margin.
        prices_.adapt(point_, {.if_broken = 1.6,
                               .if_kept = point_.totals().broken > 0 ? 1.05 : 0.85,
                               .pull = 0.5,
                               .shortest_priced = 8,
                               .softest = 1e-3,
                               .stiffest = 1e9});
    }

    void transfer(Archive& archive) override {
        archive(point_, prices_, found_, size_);
        Archive::require(found_.values.size() == indexed_.size());
        if (archive.loading()) express_finding();
    }

private:
    static constexpr double fewest_moves = 4;
    static constexpr double claim_weight = 0.5;       ///< keeps pending pieces apart
    static constexpr double move_temperature = 0.15;  ///< at heat 1, relative to `scale`

    void settle_reals() {
        Rng rng(point_.work);  // a seed that differs between calls, and is in the checkpoint
        Mover mover(indexed_, point_);
        mover.find_holders();
        Slider(indexed_, point_, mover).settle(listing_work, rng);
    }

    /// The typical rise among the cheaper moves. Stiff rows must not make the walk hotter.
    [[nodiscard]] double scale() const {
        constexpr std::size_t cheaper_moves = 180;
        std::vector<double> rises;
        for (const auto* moves : {&listed_.simple, &listed_.compound}) {
            for (const ProgramMove& move : *moves) rises.push_back(move.rise);
        }
        std::ranges::sort(rises);
        rises.resize(std::min(rises.size(), cheaper_moves));
        return std::min(typical_size(std::move(rises)), indexed_.typical_cost);
    }

    /// Adds the cheapest of `listed` until there are `size` moves. Clashes are kept few.
    void choose(const std::vector<ProgramMove>& listed, std::size_t size, double temperature,
                const Claims& pending, std::vector<ProgramMove>& moves, Rng& rng) {
        constexpr unsigned most_claims = 6;
        std::vector<double> keys;
        std::vector<double> ranks;
        for (const ProgramMove& move : listed) {
            keys.push_back(move.rise + temperature * logistic(rng));
            ranks.push_back(keys.back() + claim_weight * indexed_.typical_cost *
                                              pending[move.steps.front().column]);
        }
        Bits claims(indexed_.size());
        const auto claims_on = [&](const Point::Step& step) -> std::uint8_t& {
            return claims[claim_of(indexed_, step.column)];
        };
        for (const std::uint32_t k : lowest(ranks, ranks.size())) {
            if (moves.size() >= size) break;
            const auto& steps = listed[k].steps;
            if (claims_on(*std::ranges::max_element(steps, {}, claims_on)) >= most_claims) continue;
            for (const auto& step : steps) ++claims_on(step);
            pushes_.push_back(keys[k] - listed[k].rise);
            moves.push_back(listed[k]);
        }
    }

    static ProgramMove move_of(const MoveParts& parts, double rise = 0) {
        ProgramMove move{{}, rise};
        for (const MovePart& part : parts) move.steps.push_back({part.variable, part.by});
        return move;
    }

    /// Into sets that have no bearing on each other.
    [[nodiscard]] std::vector<Slots> split(const Slots& slots) const {
        DisjointSets sets(slots.size());
        for (Slot b = 1; b < slots.size(); ++b) {
            for (Slot a = 0; a < b; ++a) {
                if (piece_->linked(slots[a], slots[b])) sets.join(a, b);
            }
        }
        std::vector<Slots> parts(slots.size());
        for (Slot k = 0; k < slots.size(); ++k) parts[sets.root(k)].push_back(slots[k]);
        std::erase(parts, Slots{});
        return parts;
    }

    Slots best_read(const std::vector<Bits>& reads, const Slots& part) {
        Slots best;
        double lowest_rise = unbounded;
        for (const Bits& read : reads) {
            Slots made = part;
            std::erase_if(made, [&](Slot slot) { return read[slot] == 0; });
            const double rise = rise_of(made) + push_of(made);
            if (!(rise < lowest_rise)) continue;
            lowest_rise = rise;
            best = std::move(made);
        }
        return best;
    }

    [[nodiscard]] double push_of(const Slots& slots) const {
        double sum = 0;
        for (const Slot slot : slots) sum += pushes_[slot];
        return sum;
    }

    double rise_of(const Slots& slots) {
        for (const Slot slot : slots) piece_->moves()[slot].try_at(point_);
        const double rise = point_.rise(point_.totals());
        point_.undo();
        return rise;
    }

    /// Keeps the point as it is being tried, if it is the best of this call.
    void note_trial() {
        constrained::Finding trial{{}, 0, point_.totals().objective};
        for (Variable r = 0; point_.totals().broken > 0 && r < indexed_.hard_rows; ++r) {
            trial.violation += std::abs(point_.excess(r));
        }
        if (!found_.values.empty() && !trial.beats(found_, 0)) return;
        trial.values = point_.values();
        found_ = std::move(trial);
    }

    void express_finding() {
        solution_ = translation_.solution_of(reduction_.expand(found_.values));
    }

    Translation translation_;
    constrained::Reduction reduction_;
    IndexedProgram indexed_;
    Point point_;
    constrained::Prices prices_;
    constrained::Finding found_;
    Solution solution_;        ///< `found_` in the problem's terms
    double size_ = unbounded;  ///< of the next piece, if the chip has room

    ProgramMoves listed_;  ///< for the call that is being filled

    // Of the piece that was placed or taken up last.
    std::optional<ProgramPiece> piece_;
    std::vector<double> pushes_;
};

}  // namespace

std::unique_ptr<Neighbourhood> make_program_neighbourhood(Translation model,
                                                          const Solution& start) {
    return std::make_unique<ProgramNeighbourhood>(model, start);
}

}  // namespace qals::guided
