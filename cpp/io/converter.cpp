// The door to Python, for packed files, other encodings and the formats that its libraries read.
// The converter takes in all of its input before it writes, so neither side can block the other.
#include <cstdlib>
#include <tuple>

#include "base/child_process.hpp"
#include "base/files.hpp"
#include "io/input_file.hpp"
#include "io/limits.hpp"

namespace qals::io {
namespace {

std::vector<std::string> converter_command(std::string_view format, const InputFile& file) {
    const char* const chosen = std::getenv("QALS_PYTHON");
    const std::string python = chosen != nullptr && *chosen != '\0' ? chosen : "python3";
    const ReadSettings& settings = file.settings;
    const std::string kind(settings.kind ? name_of(*settings.kind) : "");
    const std::string instance =
        settings.instance ? std::to_string(*settings.instance) : settings.instance_name;
    std::string direction;
    if (settings.directed) direction = *settings.directed ? "directed" : "undirected";
    // -P keeps a qals.py in the working directory from hiding the package.
    return {python,    "-P", "-m",     "qals._foreign", std::string(format),
            file.name, kind, instance, direction};
}

/// The output opens with lines "KEY VALUE" and an empty one. _foreign/job.py explains the keys.
void take_preface(InputFile& file) {
    std::string_view rest = file.bytes;
    for (auto line = take_line(rest); !line.empty(); line = take_line(rest)) {
        const std::string value(line.substr(line.find(' ') + 1));
        if (line.starts_with("name ")) file.name += ": " + value;
        if (line.starts_with("remark ")) file.remarks.push_back(value);
        if (line.starts_with("origin ")) file.settings.array_origin = value;
        if (line.starts_with("format ")) file.settings.format = value;
        if (line == "decimal point") file.settings.decimal_mark = DecimalMark::point;
        if (line == "open nothing") file.leeway = Leeway::none;
        if (line == "open vartype") file.leeway = Leeway::vartype;
        if (line == "open kind") file.leeway = Leeway::kind;
        if (line == "picked") {
            file.settings.instance.reset();
            file.settings.instance_name.clear();
        }
    }
    file.bytes.erase(0, file.bytes.size() - rest.size());
}

}  // namespace

void convert(std::string_view format, std::string_view bytes, InputFile& file) {
    ChildStreams streams;
    ChildProcess python(converter_command(format, file), streams);
    // If a pipe breaks, the way that the child ended says why.
    std::ignore = write_every_byte(streams.input.get(), bytes);
    streams.input.close();
    std::string().swap(file.bytes);
    std::ignore = read_until(max_file_bytes + 1, streams.output.get(), file.bytes);
    check_file_size(file.name, file.bytes.size());
    std::string errors;
    std::ignore = read_until(sample_bytes, streams.errors.get(), errors);
    const std::string ending = python.end(std::chrono::minutes(1));
    if (ending == "exited with status 0") return take_preface(file);

    const std::string_view said = trimmed(errors);
    const std::string last_words(said.substr(said.rfind('\n') + 1));
    if (last_words.starts_with("qals:")) throw InputError(file.name + last_words.substr(4));
    throw InputError(file.name + ": this kind of file needs Python, which " + ending + " (" +
                     last_words + "). If memory sufficed, set QALS_PYTHON to one that has qals.");
}

}  // namespace qals::io
