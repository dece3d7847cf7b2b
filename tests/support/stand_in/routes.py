"""The Solver API's routes, as Ocean's client uses them."""

import contextlib
import hashlib
import json
import zlib
from http.server import BaseHTTPRequestHandler
from urllib.parse import parse_qs, unquote, urlsplit


class HttpError(Exception):
    def __init__(self, status, message, retry_after=None):
        self.status, self.message = status, message
        self.headers = {} if retry_after is None else {"Retry-After": retry_after}


class DroppedError(Exception):
    """The connection closes with no reply."""


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def log_message(self, *_):
        pass

    def handle(self):
        with contextlib.suppress(ConnectionError):  # a client may leave while its poll is held
            super().handle()

    def answer(self):
        service = self.server.service
        url = urlsplit(self.path)
        path = [unquote(part) for part in url.path.split("/") if part]
        body = self.body()
        if self.headers.get("Content-Encoding") == "deflate":
            body = zlib.decompress(body)
        service.requests.append((self.command, url.path))
        try:
            if path[:1] != ["metadata"]:
                service.authorise(self.headers.get("X-Auth-Token"))
            reply = route(service, [self.command, *path], parse_qs(url.query), body)
            version = "; version=1.0.0" if path[:1] == ["metadata"] else ""  # Accept names none
            self.reply(200, self.headers["Accept"] + version, reply)
        except HttpError as error:
            reply = {"error_code": error.status, "error_msg": error.message}
            self.reply(error.status, "application/json", reply, error.headers)
        except DroppedError:
            self.close_connection = True

    do_GET = do_POST = do_PUT = do_DELETE = answer

    def body(self):
        """Ocean's api.Problems sends its jobs in chunks."""
        if self.headers.get("Transfer-Encoding") != "chunked":
            return self.rfile.read(int(self.headers.get("Content-Length", 0)))
        chunks = []
        while size := int(self.rfile.readline(), 16):
            chunks.append(self.rfile.read(size + 2)[:size])
        self.rfile.readline()
        return b"".join(chunks)

    def reply(self, status, content_type, content, headers=None):
        body = json.dumps(content).encode()
        self.send_response(status)
        self.send_header("Content-Type", content_type)
        self.send_header("Content-Length", str(len(body)))
        for name, value in (headers or {}).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)


def route(service, request, query, body):
    match request:
        case ["GET", "metadata", "regions"]:
            return service.list_regions()
        case ["GET", "sapi", "solvers", "remote"]:
            return [describe(solver, query) for solver in service.list_solvers()]
        case ["GET", "sapi", "solvers", "remote", name]:
            for solver in service.list_solvers():
                if solver.identity["name"] == name:
                    return describe(solver, query)
        case ["POST", "sapi", "problems"]:
            jobs = json.loads(body)
            return service.submit(jobs) if isinstance(jobs, list) else service.submit([jobs])[0]
        case ["GET", "sapi", "problems"]:
            seconds = float(query.get("timeout", [0])[0])
            return service.poll(query["id"][0].split(","), seconds)
        case ["GET", "sapi", "problems", name] | ["GET", "sapi", "problems", name, "answer"]:
            return service.fetch(name)
        case ["DELETE", "sapi", "problems"]:
            return [service.cancel(name) for name in json.loads(body)]
        case [method, "sapi", "bqm", "multipart", *rest]:
            return upload(service.uploads, [method, *rest], body)
    raise HttpError(404, "not found")


def describe(solver, query):
    if query.get("filter", ["all"])[0].startswith("all"):
        return {"identity": solver.identity, "properties": solver.properties}
    status = "ONLINE" if solver.online else "OFFLINE"
    return {"identity": solver.identity, "status": status, "avg_load": 0.1}


def upload(uploads, request, body):
    match request:
        case ["POST"]:
            name = f"upload-{len(uploads)}"
            uploads[name] = {}
            return {"id": name}
        case ["PUT", name, "part", number]:
            uploads[name][int(number)] = body
            return {}
        case ["GET", name, "status"]:
            parts = [
                {"part_number": number, "checksum": hashlib.md5(part).hexdigest()}
                for number, part in uploads[name].items()
            ]
            return {"status": "UPLOAD_IN_PROGRESS", "parts": parts}
        case ["POST", _, "combine"]:
            return {}
    raise HttpError(404, "not found")
