// What a search relies on and no result shows: a request larger than the pipe reaches a child that
// is still starting while the caller does something else, and signals disturb nothing.

#include <sys/time.h>
#include <unistd.h>

#include <chrono>
#include <csignal>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <thread>

#include "bridge/sampler.hpp"

namespace {

using Path = std::filesystem::path;

constexpr std::size_t slots = 1'000'000;

// Greets only once `go` exists, notes in `got` that it has read a whole request, and answers.
constexpr const char* child_script = R"(
import os, sys, time, msgpack
def receive():
    return msgpack.unpackb(sys.stdin.buffer.read(int.from_bytes(sys.stdin.buffer.read(4), "big")))
def send(**message):
    body = msgpack.packb(message)
    sys.stdout.buffer.write(len(body).to_bytes(4, "big") + body)
    sys.stdout.buffer.flush()
os.chdir(os.path.dirname(__file__))
receive()
while not os.path.exists("go"):
    time.sleep(0.01)
send(type="hello", version=1, qubits=bytes(4), couplers=b"")
linear = memoryview(receive()["linear"]).cast("d")
open("got", "w").close()
send(type="samples", bits=bytes(weight < 0 for weight in linear))
sys.stdin.read()
)";

void start_rain_of_signals() {
    struct sigaction action{};  // without SA_RESTART
    action.sa_handler = [](int) {};
    ::sigaction(SIGALRM, &action, nullptr);
    const timeval step{.tv_sec = 0, .tv_usec = 500};
    const itimerval timer{.it_interval = step, .it_value = step};
    ::setitimer(ITIMER_REAL, &timer, nullptr);
}

bool appears(const Path& path) {
    for (int k = 0; k < 6000 && !std::filesystem::exists(path); ++k) {
        std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }
    return std::filesystem::exists(path);
}

const char* first_fault(const Path& folder) {
    std::ofstream(folder / "child.py") << child_script;
    qals::SamplerSettings settings;
    settings.child_command = "\"$QALS_PYTHON\" '" + (folder / "child.py").string() + "'";
    settings.timeout_seconds = 60;
    const qals::StopFlag never;
    qals::Sampler sampler(settings, never);

    qals::Request request;
    request.layout = qals::Layout::embedding;
    for (std::size_t k = 0; k < slots; ++k) request.linear.push_back(k % 3 == 0 ? -1 : 1);
    sampler.submit(request);
    request.linear.assign(slots, 0);  // the caller may reuse a submitted request
    if (sampler.greeted() || sampler.answered()) return "submit waited for the child";

    std::ofstream(folder / "go").close();
    if (!appears(folder / "got")) return "the request did not arrive until it was asked after";
    const qals::Samples samples = sampler.collect();
    for (std::size_t k = 0; k < slots; ++k) {
        if (samples.read(0)[k] != (k % 3 == 0 ? 1 : 0)) return "the request was garbled";
    }
    return nullptr;
}

}  // namespace

int main() {
    const Path folder =
        std::filesystem::temp_directory_path() / ("qals-overlap-" + std::to_string(::getpid()));
    std::filesystem::create_directory(folder);
    start_rain_of_signals();
    const char* const fault = first_fault(folder);
    std::filesystem::remove_all(folder);
    if (fault != nullptr) std::cerr << fault << '\n';
    return fault == nullptr ? 0 : 1;
}
