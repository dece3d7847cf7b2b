"""A child that goes wrong: faulty_child.py FAULT [ANSWERS_BEFORE_IT].

It notes what happens to it in the file `log`, in the working directory.
"""

import os
import random
import select
import signal
import struct
import subprocess
import sys
import time

import msgpack

FAULT = sys.argv[1]
GOOD_ANSWERS = int(sys.argv[2]) if len(sys.argv) > 2 else 0
QUBITS = int(os.environ.get("QUBITS", "12"))
REMOTE = FAULT.startswith("remote")


def log(*words):
    with open("log", "a") as file:
        print(*words, file=file)


def read(size):
    data = bytearray()
    while len(data) < size:
        piece = os.read(0, min(size - len(data), 4099 if FAULT == "dribble" else size))
        if not piece:
            sys.exit()
        data += piece
    return data


def receive():
    return msgpack.unpackb(read(int.from_bytes(read(4), "big")))


def write(data):
    step = 3 if FAULT == "dribble" and len(data) < 2000 else len(data)
    for start in range(0, len(data), step):
        sys.stdout.buffer.write(data[start : start + step])
        sys.stdout.buffer.flush()
        time.sleep(0.0002)


def send_body(body):
    write(len(body).to_bytes(4, "big") + body)


def send(**message):
    send_body(msgpack.packb(message))


def labels(values):
    return struct.pack(f"<{len(values)}I", *values)


def hang():
    log("hanging", os.getpid())
    time.sleep(600)


def greet():
    receive()
    count = QUBITS + (FAULT == "new_graph" and os.path.exists("log"))
    log("started", os.getpid())
    hello = {
        "type": "hello",
        "version": 1,
        "qubits": labels(range(count)),
        "couplers": labels([end for v in range(count) for u in range(v) for end in (v, u)]),
        "remote": REMOTE,
        "unknown": [{"deep": [[1, -2.5, None]]}, msgpack.ExtType(1, b"ab")],
    }
    match FAULT:
        case "silent":
            hang()
        case "no_packages":
            import no_such_package  # noqa: F401
        case "version":
            hello["version"] = 2
        case "stray_coupler":
            hello["couplers"] = labels([0, 99])
        case "no_qubits":
            hello["qubits"] = hello["couplers"] = b""
        case "list_of_qubits":
            hello["qubits"] = [0, 1]
    send(**hello)


def start_descendants():
    sleeper = [sys.executable, "-S", "-c", "import time; time.sleep(600)"]
    for daemon in (False, True):
        log("descendant", subprocess.Popen(sleeper, start_new_session=daemon).pid)


def await_cancel():
    send(type="note", jobs=GOOD_ANSWERS + 1, qpu_access_us=50_000)
    log("hanging", os.getpid())
    select.select([0], [], [])
    time.sleep(0.05)
    log("cancelled")
    send(type="error", kind="cancelled", message="cancelled", qpu_access_us=12_345)


def misbehave(bits):
    match FAULT:
        case "crash" | "new_graph" | "remote_crash":
            sys.exit("out of cheese")
        case "crash_once" if not os.path.exists("crashed"):
            open("crashed", "w").close()
            write(b"\0\0\1\0\x81")
            os.kill(os.getpid(), signal.SIGKILL)
        case "hang":
            hang()
        case "descendants_hang" | "descendants_crash":
            signal.signal(signal.SIGTERM, signal.SIG_IGN)
            start_descendants()
            hang() if FAULT == "descendants_hang" else os._exit(1)
        case "rubbish":
            write(b"Segmentation \x1b[31mfault\xff\n")
        case "huge_frame":
            write(b"\xff\xff\xff\xff\x81")
            hang()
        case "unfinished_frame":
            write(b"\x3f\xff\xff\xff\x81")
            hang()
        case "cut_value":
            send_body(b"\x81\xa4bits\xc6\xff\xff\xff\xff")
        case "deep_nesting":
            send_body(b"\x81\xa1x" + b"\x91" * 1_000_000 + b"\x01")
        case "deeper_nesting":
            send_body(b"\x81\xa1x" + b"\x91" * 2_000_000 + b"\x01")
        case "huge_array":
            send_body(b"\x81\xa1x" + b"\xdd\xff\xff\xff\xff" * 1000)
        case "unknown_type":
            send(type="poem")
        case "wrong_count":
            send(type="samples", bits=bits[:-1])
        case "spins":
            send(type="samples", bits=bits[:-1] + b"\xff")
        case "negative_bill":
            send(type="samples", bits=bits, qpu_access_us=-1)
        case "endless_notes":
            while True:
                send(type="note")
        case "flood":
            os.write(2, b"noise\n" * 100_000)
        case "endless_flood":
            while True:
                os.write(2, b"noise" * 10_000)
        case "usage" | "budget" | "failure":
            send(type="error", kind=FAULT, message="two\nlines", qpu_access_us=777)
            hang()
        case "remote_pending":
            await_cancel()
            hang()


greet()
for answered in range(10**9):
    if FAULT == "deaf" and answered == GOOD_ANSWERS:
        hang()
    request = receive()
    generator = random.Random(request["seed"])
    bits = bytes(generator.choices((0, 1), k=request["reads"] * len(request["linear"]) // 8))
    if answered >= GOOD_ANSWERS:
        misbehave(bits)
    send(type="samples", bits=bits)
