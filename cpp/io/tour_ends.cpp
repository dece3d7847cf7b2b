#include "io/meaning.hpp"

#include <algorithm>
#include <charconv>

#include "base/error.hpp"
#include "io/text/strings.hpp"

namespace qals::io {
namespace {

/// Capitals matter only if some name has them just as in `word`.
Indices cities_named(const std::string& word, const Labels& labels) {
    const std::string lower = lowered(word);
    Indices exactly;
    Indices nearly;
    for (Variable city = 0; city < labels.size(); ++city) {
        const std::string name = plain_text(labels[city]);
        if (name == word) exactly.push_back(city);
        if (name.size() == word.size() && lowered(name) == lower) nearly.push_back(city);
    }
    return exactly.empty() ? nearly : exactly;
}

/// Where a file numbers its cities itself, its numbers are the only ones.
Variable city_called(const std::string& flag, const std::string& word, std::size_t size,
                     const Labels& labels) {
    const Indices named = cities_named(word, labels);
    if (named.size() == 1) return named.front();
    const std::string given = flag + " " + shown(word);
    if (named.size() > 1) {
        throw InputError(given + ": cities " + std::to_string(named[0] + 1) + " and " +
                         std::to_string(named[1] + 1) + " both have that name. Give the number.");
    }
    const bool own_numbers = !labels.empty() && std::ranges::all_of(labels, [](const Label& label) {
        return std::holds_alternative<std::int64_t>(label);
    });
    Variable number = 0;
    const char* const end = word.data() + word.size();
    const bool is_place = std::from_chars(word.data(), end, number).ptr == end && number >= 1;
    if (is_place && number <= size && !own_numbers) return number - 1;

    std::string ways = own_numbers ? "" : "a number from 1 to " + std::to_string(size);
    if (!labels.empty()) {
        ways += own_numbers ? "one of the file's numbers" : ", or a name";
        ways += " such as " + shown(plain_text(labels.front()));
    }
    throw InputError(given + ": there is no such city. Give " + ways + ".");
}

}  // namespace

std::string flag_for_ends(const ReadSettings& settings) {
    if (!settings.start.empty()) return "--start";
    if (!settings.end.empty()) return "--end";
    return settings.open ? "--open" : "";
}

TourEnds tour_ends(const ReadSettings& settings, std::size_t size, const Labels& labels) {
    TourEnds ends;
    if (!settings.start.empty()) ends.start = city_called("--start", settings.start, size, labels);
    if (!settings.end.empty()) ends.end = city_called("--end", settings.end, size, labels);
    if (ends.end && ends.end == ends.start) {
        if (settings.open && size > 1) {
            throw InputError(
                "--start and --end are one city, which makes a round trip. Leave out --open or "
                "--end.");
        }
        ends.end.reset();
    }
    ends.open = settings.open || ends.end;
    return ends;
}

}  // namespace qals::io
