"""Talks to the deriving process, and ends it when it is cancelled or outgrows a limit."""

import atexit
import os
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from queue import Empty, SimpleQueue

from graph.errors import SojournError
from graph.progress import checkpoint
from solver.formulas.messages import Reply, Request, as_line, from_line

SERVER_ARGUMENT = "--internal-formula-server"
_ADVICE = "Fix some parameters at their values, ask for it in ρ, or raise the limit."
_GRACE_SECONDS = 0.25
"""About half of what starting a process takes."""


@dataclass(frozen=True)
class Limits:
    seconds: float = 60
    megabytes: float = 2048


class _Server:
    def __init__(self) -> None:
        if getattr(sys, "frozen", False):
            command = [sys.executable, SERVER_ARGUMENT]
        else:  # -P keeps the user's current folder, which may hold a graph.py, off the path.
            command = [sys.executable, "-P", "-m", "solver.formulas.server"]
        path = os.pathsep.join(
            filter(None, [str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH")])
        )
        self.process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env={**os.environ, "PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self.lines: SimpleQueue[bytes] = SimpleQueue()
        self._reader = threading.Thread(target=self._read, name="formula-replies", daemon=True)
        self._reader.start()

    def send(self, request: Request) -> None:
        assert self.process.stdin
        with suppress(OSError):  # If it has died, the reader says so.
            self.process.stdin.write(as_line(request))
            self.process.stdin.flush()

    def megabytes(self) -> float:
        import psutil

        try:  # On Windows, a virtual environment's python is a launcher with the real one as its child.
            family = [
                (process := psutil.Process(self.process.pid)),
                *(process.children() if os.name == "nt" else []),
            ]
            return sum(member.memory_info().rss for member in family) / 2**20
        except psutil.Error:
            return 0

    def finishes_soon(self) -> bool:
        """Waiting a moment for an unwanted reply is quicker than starting another process."""
        deadline = time.monotonic() + _GRACE_SECONDS
        with suppress(Empty):
            while (left := deadline - time.monotonic()) > 0 and (
                line := self.lines.get(timeout=left)
            ):
                if from_line(line, Reply).progress is None:
                    return True
        return False

    def stop(self) -> str:
        """Returns the last line of its errors."""
        self.process.kill()
        self._reader.join()
        assert self.process.stderr
        errors = self.process.stderr.read().decode(errors="replace").strip()
        with suppress(OSError), self.process:
            pass  # Closes the pipes and waits.
        return errors.rpartition("\n")[2]

    def _read(self) -> None:
        for line in self.process.stdout or ():
            self.lines.put(line if line.endswith(b"\n") else b"")
        self.lines.put(b"")


_idle: list[_Server] = []


@atexit.register
def _stop_idle() -> None:
    while _idle:
        _idle.pop().stop()


def ask(request: Request, limits: Limits) -> Reply:
    try:
        server = _idle.pop()
    except IndexError:
        server = _Server()
    if server.process.poll() is not None:
        server.stop()
        server = _Server()
    server.send(request)
    try:
        reply = _await(server, limits)
    except BaseException as error:
        if not isinstance(error, SojournError | KeyboardInterrupt) and server.finishes_soon():
            _idle.append(server)
        else:
            server.stop()
        raise
    if reply is None:
        raise SojournError(
            f"The process that derives formulas stopped: {server.stop() or 'it was killed'}."
        )
    _idle.append(server)
    if reply.error:
        raise SojournError(reply.error)
    return reply


def _await(server: _Server, limits: Limits) -> Reply | None:
    deadline, done = time.monotonic() + limits.seconds, 0.0
    while True:
        with suppress(Empty):
            if not (line := server.lines.get(timeout=0.05)):
                return None
            reply = from_line(line, Reply)
            if reply.progress is None:
                return reply
            done = reply.progress
        checkpoint(done)
        if time.monotonic() > deadline:
            raise SojournError(
                f"The formula was not found within the limit of {limits.seconds:g} s. {_ADVICE}"
            )
        if server.megabytes() > limits.megabytes:
            raise SojournError(
                f"The formula needs more than the limit of {limits.megabytes:,g} MB. {_ADVICE}"
            )
