#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "io/text/text.hpp"

namespace qals::io {

struct ParsedProblem;

/// What a file says of itself in its comments and its title. The views are parts of its text.
struct Heading {
    std::string format;                  ///< from "qals format NAME"
    std::optional<Sense> ordered_sense;  ///< from "qals sense max", which holds in any format
    std::optional<Sense> sense;          ///< from a line such as "# maximise"
    std::optional<bool> directed;
    bool spins = false;
    bool bits = false;              ///< by a vartype, which no flag overrules
    bool qubo = false;              ///< it calls itself a QUBO
    bool coupling_columns = false;  ///< its columns are named like "i,j,J"
    std::string_view library;       ///< "mqlib" or "biqmac", if it says that it is theirs
    std::string_view ising_prose;   ///< a line that speaks of an Ising model, but states none
    std::string_view max_prose;     ///< one that speaks of maximising
    std::string_view min_prose;
    std::string_view offset;
    std::string_view scale;
    bool orders_constant = false;     ///< one of those two comes after "qals"
    std::string_view constant_prose;  ///< a line with an offset or scale that may be anything's
};

/// Refuses an unknown vartype, and an unknown word after "qals".
Heading read_heading(const Text& text);

/// Sets `settings.spin` if the heading says so, for a format that may hold bits or spins.
void settle_vartype(const Text& text, const Heading& heading, ReadSettings& settings);

/// Gives what was read in such a format its spins, sense, offset and scale, or asks about them.
void apply_statements(const Text& text, const Heading& heading, const ReadSettings& settings,
                      ParsedProblem& reading);

}  // namespace qals::io
