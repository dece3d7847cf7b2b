"""The program that the qals binary starts, with the protocol's pipes on descriptors 0 and 1.

It is a sampler, or with the argument `highs`, HiGHS's worker.
"""

import gc
import os
import sys
import time

# --threads bounds the whole run, and the child's share is one core. Starting a pool of threads is
# also much of NumPy's import time.
BLAS_POOLS = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
# Only a user's own sampler has these, so a size that the user has set stands.
SAMPLERS_POOLS = ("OMP_NUM_THREADS", "NUMBA_NUM_THREADS", "RAYON_NUM_THREADS")


def claim_pipes() -> tuple[int, int]:
    """Move the pipes away from 0 and 1, where a library's `print` would corrupt a frame."""
    pipes = os.dup(0), os.dup(1)
    nothing = os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, 0)
    os.close(nothing)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    return pipes


def import_own_package() -> None:
    """Import solver_bridge, leaving neither it nor its neighbours to shadow a user's module."""
    here = os.path.dirname(os.path.realpath(__file__))
    others = [entry for entry in sys.path if os.path.realpath(entry) != here]
    sys.path[:] = [os.path.dirname(here), *others]
    __import__("solver_bridge")
    sys.path[:] = others


def main() -> None:
    if os.isatty(0):
        sys.exit("solver.py is started by qals, and speaks msgpack. Run qals instead.")
    started = time.monotonic()
    read_fd, write_fd = claim_pipes()
    os.environ.update(dict.fromkeys(BLAS_POOLS, "1"))
    for variable in SAMPLERS_POOLS:
        os.environ.setdefault(variable, "1")
    # Collections during the imports would take a quarter of Ocean's start.
    gc.set_threshold(100_000)
    import_own_package()
    is_highs = sys.argv[1:] == ["highs"]
    try:
        if is_highs:
            from solver_bridge.highs.child import work
        else:
            from solver_bridge.choose import choose_backend
            from solver_bridge.wire.server import serve
    except ImportError as error:
        sys.exit(f"{sys.executable} lacks a package ({error}). Install qals's dependencies there.")
    if is_highs:
        work(read_fd, write_fd)
    else:
        serve(read_fd, write_fd, choose_backend, started)
    # An ordinary exit is slow, and waits for a cloud client's threads. Only a user's own code
    # may have files to flush.
    if "solver_bridge.local.user_sampler" not in sys.modules:
        os._exit(0)


if __name__ == "__main__":
    main()
