"""One exception for each of the command line's exit statuses."""

from qals._results.result import Result


class QalsError(Exception):
    """A run failed. The message is the command line's, and `result` its best answer, if any.

    `options` has the keywords for the flags that the message names.
    """

    options: tuple[str, ...] = ()

    def __init__(self, message: str, result: Result | None = None) -> None:
        super().__init__(message)
        self.result = result


class InputError(QalsError, ValueError):
    """The problem or an option was refused."""


class SamplerError(QalsError):
    """The sampler failed."""


class QalsWarning(UserWarning):
    """A doubt about what the input means. The run went ahead."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C or SIGTERM ended a run. `result` is its best answer, if it had one yet."""

    def __init__(self, message: str, result: Result | None = None) -> None:
        super().__init__(message)
        self.result = result


def interrupted(best: Result | None) -> Interrupted:
    if best is None:
        return Interrupted("interrupted before there was an answer")
    return Interrupted(f"the best so far, {best.objective}, is in this exception's result", best)
