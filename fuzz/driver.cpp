// A small coverage-guided driver, since libFuzzer does not come with GCC.
// Usage: qals_fuzz CPU_SECONDS SEED FILE...    With 0 seconds it only replays the files.
#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <cstdio>
#include <ctime>
#include <fstream>
#include <iterator>
#include <string>
#include <vector>

#include "base/random.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size);

namespace {

using qals::below;
using qals::Rng;
using namespace std::string_view_literals;

struct Coverage {
    bool seen[1 << 20]{};  // std::array would bring sanitized code into the callback
    std::uintptr_t previous = 0;
    std::size_t edges = 0;
};

// The compiler's callback has no argument through which to pass this.
Coverage coverage;  // NOLINT(*-avoid-non-const-global-variables)

constexpr std::size_t longest_input = 2048;
constexpr unsigned hang_seconds = 30;
constexpr const char* current_input = "fuzz-input";

constexpr std::array tokens{"0"sv,
                            "1"sv,
                            "2"sv,
                            "3"sv,
                            "-1"sv,
                            "\n"sv,
                            " "sv,
                            ","sv,
                            ";"sv,
                            "\t"sv,
                            "\""sv,
                            "#"sv,
                            "."sv,
                            "e"sv,
                            "["sv,
                            "]"sv,
                            "{"sv,
                            "}"sv,
                            "("sv,
                            ":"sv,
                            "\0"sv,
                            "\xFF"sv,
                            "\r"sv,
                            "\xC2\xA0"sv,
                            "nan"sv,
                            "x"sv,
                            "c "sv,
                            "EOF"sv,
                            "1e308"sv,
                            "4294967296"sv,
                            "1e-400"sv,
                            "1999999999"sv,
                            "9007199254740993"sv,
                            "99999999999999999999"sv};

void mutate(Rng& rng, std::string& input, const std::string& other) {
    const std::size_t at = below(rng, input.size() + 1);
    const std::string_view token = tokens[below(rng, tokens.size())];
    switch (below(rng, 7)) {
        case 0:
            input.insert(at, token);
            break;
        case 1:
            input.replace(at, 1 + below(rng, 3), token);
            break;
        case 2:
            input.erase(at, 1 + below(rng, 12));
            break;
        case 3:
            input.replace(at, 1, 1, static_cast<char>(below(rng, 256)));
            break;
        case 4:
            input.insert(at, other, below(rng, other.size() + 1), below(rng, 40));
            break;
        case 5:
            input.erase(at, input.find('\n', at) - at);
            break;
        default:
            input.insert(at, input.substr(at, below(rng, 30)));
    }
    input.resize(std::min(input.size(), longest_input));
}

/// Whether `input` reached new code. It is saved first, so that it is there after any crash.
bool run(int file, const std::string& input) {
    if (::pwrite(file, input.data(), input.size(), 0) < 0 ||
        ::ftruncate(file, static_cast<off_t>(input.size())) != 0) {
        std::perror(current_input);
    }
    ::alarm(hang_seconds);
    // An allocation of the exact size lets the sanitizer see a read of one byte too many.
    const std::vector<std::uint8_t> exact(input.begin(), input.end());
    const std::size_t before = coverage.edges;
    LLVMFuzzerTestOneInput(exact.data(), exact.size());
    return coverage.edges > before;
}

}  // namespace

extern "C" __attribute__((no_sanitize("address", "undefined"))) void __sanitizer_cov_trace_pc() {
    const auto place = reinterpret_cast<std::uintptr_t>(__builtin_return_address(0));
    bool& seen = coverage.seen[(place ^ coverage.previous) % (1 << 20)];
    coverage.edges += seen ? 0 : 1;
    seen = true;
    coverage.previous = place >> 1;
}

int main(int argc, char** argv) {
    if (argc < 4) {
        std::fputs("usage: qals_fuzz CPU_SECONDS SEED FILE...\n", stderr);
        return 2;
    }
    std::vector<std::string> corpus;
    for (int k = 3; k < argc; ++k) {
        std::ifstream file(argv[k], std::ios::binary);
        corpus.emplace_back(std::istreambuf_iterator<char>(file), std::istreambuf_iterator<char>());
    }
    const int file = ::open(current_input, O_WRONLY | O_CREAT, 0644);
    for (const std::string& input : corpus) run(file, input);

    Rng rng(std::stoull(argv[2]));
    const double end = std::stod(argv[1]) * CLOCKS_PER_SEC;
    std::size_t runs = 0;
    for (; static_cast<double>(std::clock()) < end; ++runs) {
        std::string input = corpus[below(rng, corpus.size())];
        for (auto left = 1 + below(rng, 4); left > 0; --left)
            mutate(rng, input, corpus[below(rng, corpus.size())]);
        if (run(file, input)) corpus.push_back(input);
    }
    ::unlink(current_input);
    std::printf("no findings in %zu inputs, which reached %zu edges\n", runs, coverage.edges);
}
