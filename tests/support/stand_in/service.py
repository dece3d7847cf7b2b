"""The stand-in's jobs, bills and faults, and the only environment in which to run its clients."""

import json
import os
import subprocess
import threading
from dataclasses import dataclass, field
from http.server import ThreadingHTTPServer
from pathlib import Path

import helpers
from stand_in.routes import DroppedError, Handler, HttpError
from stand_in.solvers import HybridSolver, RefusedError, StructuredSolver

TOKEN = "dummy-8f3a1c-never-print"
INHERITED = ("PATH", "QALS_BINARY", "QALS_PYTHON", "ASAN_OPTIONS", "UBSAN_OPTIONS", "TSAN_OPTIONS")


@dataclass
class Job:
    id: str
    request: dict
    fault: object
    status: str = "PENDING"
    details: dict = field(default_factory=dict)
    answer: dict | None = None
    ended: threading.Event = field(default_factory=threading.Event)

    def end(self, status, **details):
        self.status, self.details = status, details
        self.ended.set()

    def report(self):
        common = {key: self.request.get(key) for key in ("type", "solver", "label")}
        times = {"submitted_on": "2026-01-01T00:00:00Z"}
        return {"id": self.id, "status": self.status, **common, **times, **self.details}


class StandIn:
    """A server for the length of a `with`, which fails if a client tried any other address.

    `faults` maps the number of a submission, from 1, to what happens to it:

    an HTTP status  refused with that status
    "quota"         refused for lack of solver time
    "offline"       accepted, and then failed since the solver went offline
    "drop"          run and billed, but the connection closes before the reply
    "pending"       waits until it is cancelled
    "late"          the same, and the reply to the submission takes 0.2 s
    "running"       never ends, and cannot be cancelled
    "poll-429"      run and billed, but its first poll is refused
    "poll-500"      run and billed, but every poll fails
    "fetch-500"     run and billed, but the first request for the answer fails
    "lost"          run and billed, but every request for the answer fails

    `faults["list"]` is an HTTP status for requests that list the solvers.
    """

    def __init__(self, directory, solvers=None, faults=None):
        self.solvers = solvers or [StructuredSolver.lattice(), HybridSolver()]
        self.faults = faults or {}
        self.requests = []
        self.submissions = 0
        self.jobs = {}
        self.uploads = {}
        self.billed_us = 0.0
        self.home = Path(directory) / "home"
        self.home.mkdir(exist_ok=True)
        self.config = self.home / "dwave.conf"
        self.config.write_text("[defaults]\n")
        self.guard_log = self.home / "guard.log"
        self.guard_log.write_text("")
        self._lock = threading.Lock()

    def __enter__(self):
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self._server.service = self
        self.address = f"127.0.0.1:{self._server.server_port}"
        threading.Thread(target=self._server.serve_forever, args=[0.01], daemon=True).start()
        return self

    def __exit__(self, *_):
        for job in self.jobs.values():
            job.ended.set()
        self._server.shutdown()
        self._server.server_close()
        assert self.peers() <= {self.address}
        assert self.peers() or not self.requests, "a client ran without the guard"

    # The client's side

    def environment(self, **changes):
        """A whole environment, not additions to one. A change to None removes a variable."""
        variables = {name: os.environ.get(name) for name in INHERITED} | {
            "HOME": str(self.home),
            "NO_PROXY": "127.0.0.1",
            "DWAVE_CONFIG_FILE": str(self.config),
            "DWAVE_API_TOKEN": TOKEN,
            "DWAVE_API_ENDPOINT": f"http://{self.address}/sapi/",
            "DWAVE_METADATA_API_ENDPOINT": f"http://{self.address}/metadata/",
            "DWAVE_LEAP_API_ENDPOINT": f"http://{self.address}/leap/",
            "DWAVE_CACHE_ENABLED": "false",
            "PYTHONPATH": os.pathsep.join(
                map(str, [Path(__file__).parent / "guard", helpers.ROOT / "python", helpers.ROOT])
            ),
            "STAND_IN_ADDRESS": self.address,
            "STAND_IN_GUARD_LOG": str(self.guard_log),
        }
        assert not any(name.endswith("_ENDPOINT") for name in changes), "they must stay here"
        return {name: value for name, value in (variables | changes).items() if value is not None}

    def start(self, *args, env=None):
        """Starts the binary against this server."""
        return subprocess.Popen(
            helpers.command(*args),
            env=self.environment(**env or {}),
            cwd=self.home,
            text=True,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            start_new_session=True,  # so that a test can signal its group, as a terminal does
        )

    def finish(self, process, status=0):
        """Waits for a run, and checks its exit status and that it kept the token to itself."""
        try:
            stdout, stderr = process.communicate(timeout=180)
        finally:
            process.kill()
        assert process.returncode == status, f"exit {process.returncode}: {stderr}"
        assert TOKEN not in stdout + stderr
        assert "Traceback" not in stderr
        return subprocess.CompletedProcess(process.args, status, stdout, stderr)

    def run(self, *args, status=0, env=None):
        return self.finish(self.start(*args, env=env), status)

    def solve(self, *args, **options):
        return json.loads(self.run(*args, "--json", **options).stdout)

    def peers(self):
        """Each address that a guarded Python process tried to reach or look up."""
        return set(self.guard_log.read_text().splitlines()) - {"loaded"}

    def statuses(self):
        return [job.status for job in self.jobs.values()]

    # The service's side

    def authorise(self, token):
        if token != TOKEN:
            raise HttpError(401, f"token {token} is not valid")

    def list_solvers(self):
        if "list" in self.faults:
            raise HttpError(self.faults["list"], "the list is not available")
        return self.solvers

    def submit(self, request):
        with self._lock:
            self.submissions += 1
            fault = self.faults.get(self.submissions)
            if isinstance(fault, int):
                # Quotes the token over two lines, as a careless proxy might.
                raise HttpError(fault, f"the request failed\nX-Auth-Token: {TOKEN}")
            if fault == "quota":
                text = "Problem not accepted because user has insufficient remaining solver "
                return {"error_code": 403, "error_msg": text + "access time in project DEV"}
            job = Job(f"job-{len(self.jobs) + 1}", request, fault)
            accepted = job.report()
            self.jobs[job.id] = job
            self._work_on(job)
        if fault == "drop":
            raise DroppedError
        if fault == "late":
            job.ended.wait(0.2)
        return accepted

    def _work_on(self, job):
        if job.fault == "running":
            job.status = "IN_PROGRESS"
        elif job.fault == "offline":
            job.end("FAILED", error_message="Solver is offline.")
        elif job.fault not in ("pending", "late"):
            (solver,) = (s for s in self.solvers if s.identity == job.request["solver"])
            try:
                job.answer, bill = solver.solve(job.request, self.uploads)
            except RefusedError as error:
                job.end("FAILED", error_message=str(error))
            else:
                self.billed_us += bill
                job.end("COMPLETED")

    def poll(self, name, seconds):
        job = self.jobs[name]
        if job.fault == "poll-429":
            job.fault = None
            raise HttpError(429, "too many requests")
        if job.fault == "poll-500":
            raise HttpError(500, "the status is not available")
        job.ended.wait(seconds)
        return job.report()

    def fetch(self, name):
        job = self.jobs[name]
        if job.fault in ("fetch-500", "lost"):
            job.fault = "lost" if job.fault == "lost" else None
            raise HttpError(500, "the answer is not available")
        return job.report() | ({"answer": job.answer} if job.answer else {})

    def cancel(self, name):
        job = self.jobs[name]
        if job.status != "PENDING":
            return {"error_code": 409, "error_msg": "it is too late to cancel"}
        job.end("CANCELLED")
        return job.report()
