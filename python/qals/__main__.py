"""The `qals` command of an installed package, and `python -m qals`."""

import gc
import os
import signal
import sys
from importlib import import_module

from qals._process.binary import binary_path, environment

_PYTHON_COMMANDS = ("study", "report")


def main() -> int:
    """Runs a command that is written in Python, or becomes the binary for all the others."""
    arguments = sys.argv[1:]
    if arguments and arguments[0] in _PYTHON_COMMANDS:
        gc.set_threshold(100_000)  # collections are a quarter of the time that imports take
        status: int = import_module(f"qals.{arguments[0]}.cli").main(arguments[1:])
        return status
    # Python ignores SIGPIPE, and the binary would inherit that.
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    try:
        binary = binary_path()
        os.execve(binary, [str(binary), *arguments], environment())
    except OSError as error:
        print(f"qals: {error}", file=sys.stderr)
        return 1


if __name__ == "__main__":
    sys.exit(main())
