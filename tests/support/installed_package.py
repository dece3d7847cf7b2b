"""What scripts/test-install checks, with the Python of the environment that it made."""

import json
import sys
from pathlib import Path

import qals

package = Path(qals.__file__).parent
assert package.is_relative_to(sys.prefix), package
assert (package / "py.typed").is_file()

main_job = json.loads(Path(sys.argv[1]).read_text())
assert main_job["objective"] in (0, 1) and main_job["proven_optimal"], main_job
assert main_job["method"] == "guided" and main_job["sampler"]["calls"] > 0, main_job

assert qals.QALSSampler().sample_qubo({("a", "b"): -1}).first.energy == -1

# The child of an installed binary must be the installed one, even while the checkout exists.
Path("probe.py").write_text(
    "import sys, dimod, solver_bridge\n"
    "def sampler():\n"
    "    assert solver_bridge.__file__.startswith(sys.prefix), solver_bridge.__file__\n"
    "    return dimod.RandomSampler()\n"
)
assert qals.solve({(0, 0): -1}, sampler="probe:sampler").objective == -1

# Only HiGHS's child can prove a model with reals.
Path("reals.lp").write_text("min\n x + y\nst\n x + 2 y >= 3\n 2 x + y >= 3\nend\n")
assert qals.solve(Path("reals.lp"), time_limit=60).proof == "numerical"

# These paths import the dependencies that the main job does without.
for method in ("embedding", "hybrid"):
    assert qals.solve({(0, 1): -1}, method=method).objective == -1
