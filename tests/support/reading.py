"""What the tests of the readers share."""

import json

import dimod

from helpers import refusal, run


def saved(folder, content, name="problem.txt"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def evaluate(path, solution, *flags):
    """The result of qals evaluate, with the line that says how the file was read as `says`."""
    text = solution if isinstance(solution, str | bytes) else " ".join(map(str, solution))
    done = run("evaluate", path, "--solution", "-", "--json", *flags, input=text)
    return {**json.loads(done.stdout), "says": done.stderr}


def refused(path, *flags):
    return refusal("convert", path, *flags)


def converted(folder, path, *flags):
    """The file as dimod loads it after qals convert."""
    output = folder / "converted.json"
    run("convert", path, "--output", output, *flags)
    return dimod.BQM.from_serializable(json.loads(output.read_text()))
