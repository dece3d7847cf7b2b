"""The stand-in's side of the service: its queue of jobs, their bills, and its faults."""

import math
import threading
import time
from dataclasses import dataclass, field

from stand_in.routes import DroppedError, HttpError
from stand_in.rules import RefusedError

TOKEN = "dummy-8f3a1c-never-print"
REPLY_SECONDS = {"late": 0.2, "very late": 1.5}
STARTED = ("running", "stops", "finishes")
STOPPING_SECONDS = 0.4
RETRY_AFTER_SECONDS = {"retry-after": 1, "come back": 3600}


@dataclass
class Job:
    id: str
    request: dict
    fault: object
    status: str = "PENDING"
    details: dict = field(default_factory=dict)
    answer: dict | None = None

    @property
    def ended(self):
        return self.status not in ("PENDING", "IN_PROGRESS")

    def report(self):
        common = {key: self.request.get(key) for key in ("type", "solver", "label")}
        times = {"submitted_on": "2026-01-01T00:00:00Z"}
        return {"id": self.id, "status": self.status, **common, **times, **self.details}


class Service:
    """Each job is pending for `latency` seconds, however many others are.

    `faults` maps the number of a submission, from 1, to what happens to it:

    an HTTP status  refused with that status, as are the jobs that came in the same request
    "retry-after"   refused with HTTP 429 and a Retry-After of 1 s, as is any job within that time
    "come back"     the same, for an hour
    "item-429"      refused with 429 in its own place of a reply of HTTP 200
    "quota"         refused for lack of solver time
    "offline"       accepted, and then failed since the solver went offline
    "drop"          run and billed, but the connection closes before the reply
    "pending"       waits until it is cancelled, or until `run_pending`
    "late"          the same, and the reply to the submission takes 0.2 s
    "very late"     the same, and it takes 1.5 s
    "running"       has started, and never ends, though a cancellation is acknowledged
    "stops"         has started, and is cancelled a while after that is asked
    "finishes"      has started, and is run and billed a while after its cancellation is asked
    "left out"      run and billed, but missing from the reply to its first poll
    "new graph"     the solver's working graph changes just before
    "unheld"        waits like "pending", but its polls are answered at once
    "poll-429"      run and billed, but its first poll is refused
    "poll-500"      run and billed, but every poll fails
    "fetch-500"     run and billed, but the first request for the answer fails
    "lost"          run and billed, but every request for the answer fails

    `faults["list"]` and `faults["regions"]` are HTTP statuses for the lists of solvers and regions.
    """

    def __init__(self, solvers, faults, latency):
        self.solvers = solvers
        self.faults = faults
        self.latency = latency
        self.address = None
        self.requests = []
        self.submissions = 0
        self.quiet_until = 0.0
        self.most_pending = 0
        self.jobs = {}
        self.uploads = {}
        self.billed_us = 0.0
        self._change = threading.Condition()
        self._closed = False

    def statuses(self):
        return [job.status for job in list(self.jobs.values())]

    def run_pending(self):
        for job in list(self.jobs.values()):
            self._later(0, job, lambda job=job: self._run(job))

    def close(self):
        with self._change:
            self._closed = True
            self._change.notify_all()

    def authorise(self, token):
        if token != TOKEN:
            raise HttpError(401, f"token {token} is not valid")

    def list_solvers(self):
        if "list" in self.faults:
            raise HttpError(self.faults["list"], "the list is not available")
        return self.solvers

    def list_regions(self):
        if "regions" in self.faults:
            raise HttpError(self.faults["regions"], "the regions are not available")
        return [
            {"code": "eu-central-1", "name": "Here", "endpoint": f"http://{self.address}/sapi/"}
        ]

    def submit(self, requests):
        with self._change:
            faults = [self.faults.get(self.submissions + 1 + k) for k in range(len(requests))]
            self.submissions += len(requests)
            if asked := max(RETRY_AFTER_SECONDS.get(fault, 0) for fault in faults):
                self.quiet_until = time.monotonic() + asked
            if (left := self.quiet_until - time.monotonic()) > 0:
                raise HttpError(429, "too many requests", math.ceil(left))
            for status in (fault for fault in faults if isinstance(fault, int)):
                # Quotes the token over two lines, as a careless proxy might.
                raise HttpError(status, f"the request failed\nX-Auth-Token: {TOKEN}")
            replies = list(map(self._accept, requests, faults))
        if "drop" in faults:
            raise DroppedError
        time.sleep(max(REPLY_SECONDS.get(fault, 0) for fault in faults))
        return replies

    def poll(self, names, seconds):
        """Held open until one of the jobs has ended."""
        jobs = [self.jobs[name] for name in names]
        for job in jobs:
            if job.fault == "poll-429":
                job.fault = None
                raise HttpError(429, "too many requests")
            if job.fault == "poll-500":
                raise HttpError(500, "the status is not available")
            if job.fault == "unheld":
                seconds = 0
        with self._change:
            self._change.wait_for(lambda: self._closed or any(j.ended for j in jobs), seconds)
            reports = [job.report() for job in jobs if job.fault != "left out"]
            for job in jobs:
                job.fault = None if job.fault == "left out" else job.fault
        return reports

    def fetch(self, name):
        job = self.jobs[name]
        if job.fault in ("fetch-500", "lost"):
            job.fault = "lost" if job.fault == "lost" else None
            raise HttpError(500, "the answer is not available")
        return job.report() | ({"answer": job.answer} if job.answer else {})

    def cancel(self, name):
        job = self.jobs[name]
        with self._change:
            if job.ended:
                return {"error_code": 409, "error_msg": "the job has finished"}
            if job.status == "PENDING":
                self._end(job, "CANCELLED")
                return job.report()
        if job.fault == "stops":
            self._later(STOPPING_SECONDS, job, lambda: self._end(job, "CANCELLED"))
        if job.fault == "finishes":
            self._later(STOPPING_SECONDS, job, lambda: self._run(job))
        return {"error_code": 202, "error_msg": "trying to cancel a job in progress"}

    def _accept(self, request, fault):
        if fault == "item-429":
            return {"error_code": 429, "error_msg": "the project has too many pending problems"}
        if fault == "quota":
            text = "Problem not accepted because user has insufficient remaining solver "
            return {"error_code": 403, "error_msg": text + "access time in project DEV"}
        solver = self._solver_of(request)
        if fault == "new graph":
            solver.identity["version"]["graph_id"] += "-repaired"
        if solver.identity != {key: value for key, value in request["solver"].items() if value}:
            return {"error_code": 400, "error_msg": "the problem is not valid for this solver"}
        job = Job(f"job-{len(self.jobs) + 1}", request, fault)
        accepted = job.report()
        self.jobs[job.id] = job
        self.most_pending = max(self.most_pending, sum(not j.ended for j in self.jobs.values()))
        if fault in STARTED:
            job.status = "IN_PROGRESS"
        elif fault == "offline":
            self._end(job, "FAILED", error_message="Solver is offline.")
        elif fault not in ("pending", "unheld", *REPLY_SECONDS):
            self._later(self.latency, job, lambda: self._run(job))
        return accepted

    def _later(self, seconds, job, action):
        def act():
            with self._change:
                if not job.ended and not self._closed:
                    action()

        if seconds:
            threading.Timer(seconds, act).start()
        else:
            act()

    def _run(self, job):
        try:
            job.answer, bill = self._solver_of(job.request).solve(job.request, self.uploads)
        except RefusedError as error:
            self._end(job, "FAILED", error_message=str(error))
        else:
            self.billed_us += bill
            self._end(job, "COMPLETED")

    def _end(self, job, status, **details):
        job.status, job.details = status, details
        self._change.notify_all()

    def _solver_of(self, request):
        (solver,) = (s for s in self.solvers if s.identity["name"] == request["solver"]["name"])
        return solver
