#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "io/formats/readers.hpp"

namespace qals::io {

/// The bytes of a file, or what a converter has made of them so far.
struct InputFile {
    /// For messages. It ends in the name of the innermost file, whose extension is a clue.
    std::string name;
    std::string bytes;
    ReadSettings settings;  ///< the caller's, less what a converter has dealt with
    std::vector<std::string> remarks = {};
    std::optional<Leeway> leeway = {};  ///< if the converter knows it better than the new format
};

/// Reads a file, or standard input for "-". Throws InputError.
InputFile load_input_file(const std::string& path, const ReadSettings& settings);

/// Has python/qals/_foreign convert `bytes`, which are in `format`, and puts the result in `file`.
void convert(std::string_view format, std::string_view bytes, InputFile& file);

/// Takes off every layer of packing and decodes text, until a reader can take the bytes.
void unwrap(InputFile& file);

/// Hands an unwrapped file to the reader of its format, which is detected unless it is named.
ParsedProblem read_input_file(InputFile& file);

}  // namespace qals::io
