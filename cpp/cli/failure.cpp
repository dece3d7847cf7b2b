#include "cli/failure.hpp"

#include <new>

#include "cli/messages.hpp"
#include "cli/signals.hpp"
#include "run/solve.hpp"

namespace qals {
namespace {

struct Failure {
    int status;
    std::string message;
    MessageKind kind = MessageKind::error;
};

Failure current_failure() {
    try {
        throw;
    } catch (const InputError& error) {
        return {exit_status::bad_input, error.what()};
    } catch (const BudgetSpent& error) {
        return {exit_status::bad_input, error.what(), MessageKind::budget};
    } catch (const SamplerError& error) {
        return {exit_status::sampler_failed, error.what()};
    } catch (const Interrupted& error) {
        return {StopSignals::interrupted_status(), error.what()};
    } catch (const std::bad_alloc&) {
        return {exit_status::bad_input, "out of memory. Try fewer --threads, or a larger machine"};
    } catch (const std::exception& error) {
        return {exit_status::own_fault,
                std::string("internal error: ") + error.what() + ". Please report it"};
    }
}

}  // namespace

int report_failure() {
    const Failure failure = current_failure();
    say(failure.kind, failure.message);
    return failure.status;
}

}  // namespace qals
