#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "io/read_problem.hpp"
#include "io/statements.hpp"
#include "io/text/text.hpp"

namespace qals::io {

/// How much a format leaves open of what its numbers mean.
enum class Layout : std::uint8_t {
    stated,  ///< nothing: the file says what its variables are
    qubo,    ///< whether the variables are bits or spins
    table,   ///< also whether it is a QUBO at all, or a graph or distances
};

/// What a reader found in a file, before the user's flags and the common checks apply.
struct Reading {
    std::string format;  ///< its name for people
    Problem::Data data;
    Sense sense = Sense::min;
    std::vector<Label> labels = {};
    std::string counting = {};              ///< how off-diagonal entries counted
    std::vector<std::string> remarks = {};  ///< a few words each, on what is not in doubt
    std::string sense_doubt = {};           ///< a warning that --maximize or --minimize settles
    IndexRange declared = {};
    std::vector<std::string> warnings = {};  ///< each doubt, and the way to settle it
    std::optional<Layout> layout = {};       ///< if the file leaves less open than its format may
    Direction direction = Direction::unstated;  ///< of a graph's edges
};

using TextReader = Reading (*)(const Text&, const ReadSettings&);

/// Whether a list of weighted pairs is to be read as a graph's edges.
inline bool is_graph_kind(std::optional<Kind> kind) {
    return kind == Kind::maxcut || kind == Kind::tsp;
}

inline constexpr const char* vertex_weights_ignored =
    "the vertices have weights, which were left out: a cut has no use for them.";
inline constexpr const char* counted_once = "off-diagonal entries counted once";
inline constexpr const char* counted_twice = "off-diagonal entries counted twice";
inline constexpr const char* edges_counted_once = "each edge counted once";

inline constexpr std::string_view arrays_signature = "QALSARRS";
inline constexpr std::string_view bqm_signature = "DIMODBQM";
inline constexpr std::string_view npy_signature = "\x93NUMPY";

Reading read_arrays(const std::string& name, std::string_view bytes);
Reading read_bqm(const std::string& name, std::string_view bytes);
Reading read_npy(const std::string& name, std::string_view bytes, const ReadSettings& settings);

Reading read_qbsolv(const Text& text, const ReadSettings& settings);
/// "n m", then "i j w": a graph, or a QUBO if it has diagonal entries.
Reading read_edges(const Text& text, const ReadSettings& settings);
Reading read_gset(const Text& text, const ReadSettings& settings);
Reading read_mqlib(const Text& text, const ReadSettings& settings);
Reading read_biqmac(const Text& text, const ReadSettings& settings);
Reading read_qs(const Text& text, const ReadSettings& settings);
Reading read_qubist(const Text& text, const ReadSettings& settings);
Reading read_metis(const Text& text, const ReadSettings& settings);
Reading read_orlib(const Text& text, const ReadSettings& settings);
Reading read_dimacs(const Text& text, const ReadSettings& settings);
Reading read_coo(const Text& text, const ReadSettings& settings);
Reading read_spin_coo(const Text& text, const ReadSettings& settings);
Reading read_dict(const Text& text, const ReadSettings& settings);
Reading read_terms(const Text& text, const ReadSettings& settings);
Reading read_pairs(const Text& text, const ReadSettings& settings);
Reading read_matrix(const Text& text, const ReadSettings& settings);
Reading read_matrix_market(const Text& text, const ReadSettings& settings);
Reading read_dimod_json(const Text& text, const ReadSettings& settings);
Reading read_bqpjson(const Text& text, const ReadSettings& settings);
Reading read_qplib(const Text& text, const ReadSettings& settings);
Reading read_lp(const Text& text, const ReadSettings& settings);
Reading read_mps(const Text& text, const ReadSettings& settings);
/// OPB, and WBO, which adds soft rows.
Reading read_opb(const Text& text, const ReadSettings& settings);
Reading read_tsplib(const Text& text, const ReadSettings& settings);
Reading read_cities(const Text& text, const ReadSettings& settings);
/// Gives a graph, which becomes a tour as any other graph does.
Reading read_roads(const Text& text, const ReadSettings& settings);
Reading read_qaplib(const Text& text, const ReadSettings& settings);
Reading read_numbers(const Text& text, const ReadSettings& settings);

}  // namespace qals::io
