"""Usage: FORMAT NAME KIND INSTANCE DIRECTION, with the file as standard input."""

import gc
import os
import sys
import warnings
from importlib import import_module

from qals._foreign.job import Job, Refusal, one_line

# By the keys that cpp/io gives: a name for people, a module here, and its function.
_FORMATS = {
    "gzip": ("gzip", "packed", "gzip"),
    "xz": ("xz", "packed", "xz"),
    "bzip2": ("bzip2", "packed", "bzip2"),
    "zip": ("zip", "packed", "zip_archive"),
    "tar": ("tar", "packed", "tar"),
    "text": ("text", "text", "text"),
    "literal": ("printed", "literals", "literal"),
    "pairs": ("edge list", "literals", "pairs"),
    "gml": ("GML", "graphs", "gml"),
    "graphml": ("GraphML", "graphs", "graphml"),
    "mat": ("MATLAB", "matrices", "mat"),
    "bqm": ("BQM", "dimod_files", "bqm"),
    "cqm": ("CQM", "dimod_files", "cqm"),
    "dqm": ("DQM", "dimod_files", "dqm"),
    "qm": ("QM", "dimod_files", "qm"),
}


def _cause(error: Exception, title: str) -> str:
    from qals._results.errors import InputError

    if isinstance(error, Refusal | InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "it does not fit in this machine's memory."
    if isinstance(error, ModuleNotFoundError):
        missing = str(error.name).partition(".")[0]
        if missing in sys.stdlib_module_names:
            return f"{sys.executable} was built without {missing}. Unpack the file first."
        from shlex import quote

        return f"reading it needs {missing}. Run: {quote(sys.executable)} -m pip install {missing}"
    detail = str(error).partition("\n")[0][:200] or type(error).__name__
    return f"the {title} data is damaged or cut short ({detail}). Save or download it again."


def main(key: str, *request: str) -> int:
    gc.disable()  # nothing here makes cycles worth collecting, and parsers make many objects
    warnings.simplefilter("ignore")
    title, module, function = _FORMATS[key]
    try:
        getattr(import_module(f"qals._foreign.{module}"), function)(Job(*request))
        sys.stdout.flush()
    except Exception as error:  # each library has its own ways to reject a file
        line = f"{error.line}:" if isinstance(error, Refusal) and error.line else ""
        os.write(2, one_line(f"qals:{line} {_cause(error, title)}"))
        return 2
    return 0


if __name__ == "__main__":
    # At once: the binary is waiting, and nothing needs tidying.
    os._exit(main(*sys.argv[1:]))
