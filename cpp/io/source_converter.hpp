#pragma once

#include <sys/types.h>

#include <cstdio>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "base/descriptor.hpp"

namespace qals::io {

/// A pipeline of Python processes, one for each layer of a file such as graph.gml.gz.
/// Each writes to a socket and leaves when its other end closes, so none outlives this process.
class Converters {
public:
    /// `name` stands for the file in messages.
    explicit Converters(std::string name) : name_(std::move(name)) {}
    Converters(const Converters&) = delete;
    Converters& operator=(const Converters&) = delete;
    ~Converters();

    /// Starts one more that reads `input`, and returns its output. Throws InputError.
    Descriptor add(const Descriptor& input, std::vector<std::string> arguments);
    /// Call it when the last output has ended. Throws InputError if any of them failed.
    void finish();

private:
    struct Close {
        void operator()(std::FILE* file) const { std::fclose(file); }
    };

    [[noreturn]] void fail_to_start(int error) const;
    [[nodiscard]] std::string complaint() const;

    std::string name_;
    std::unique_ptr<std::FILE, Close> errors_;  ///< a file, since a pipe could fill
    std::vector<pid_t> running_;
};

}  // namespace qals::io
