"""Starts a worker, exchanges messages with it, collects its output and kills it.

Workers are plain subprocesses. They need no fork and no `__main__` guard in the caller's script,
and a daemonic process such as a Dask worker may start them.
"""

import os
import pickle
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from typing import IO, Any

import psutil

from ...memory import held
from ...solvers.child_process import thread_variables
from ..job import END_OF_OUTPUT, GREETING
from .guardian import family, kill_family

_WORKER, _GUARDIAN = "fdipa_bench.harness.worker.process", f"{__package__}.guardian"
KEPT_OUTPUT = 2**16  # bytes, half from the start and half from the end
# Dask's nanny sets this in its workers, and in the script that starts a cluster. It makes malloc
# hand every large array back to the system, which slows a solver that allocates as it iterates.
_NOT_INHERITED = {"MALLOC_TRIM_THRESHOLD_"}


class WorkerProcess:
    def __init__(self, threads: int) -> None:
        self.threads = threads
        self.used = False  # it has solved or compiled, and may still hold memory from that
        self._killed = False
        self._scratch = tempfile.mkdtemp(prefix="fdipa-bench-")
        variables = thread_variables(threads) | {"TMPDIR": self._scratch}
        inherited = {name: text for name, text in os.environ.items() if name not in _NOT_INHERITED}
        self._popen = _start(_WORKER, [], subprocess.PIPE, inherited | variables)
        self._process = psutil.Process(self._popen.pid)
        arguments = [str(self._popen.pid), self._scratch]
        self._guardian = _start(_GUARDIAN, arguments, subprocess.DEVNULL, None)
        self._messages: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self.output = Output()
        for read, stream in (
            (self._read, self._popen.stdout),
            (self.output.drain, self._popen.stderr),
        ):
            threading.Thread(target=read, args=[stream], daemon=True).start()

    def send(self, content: Any) -> None:
        assert self._popen.stdin
        with suppress(OSError):  # if the worker is dead, `receive` will say so
            self._popen.stdin.write(pickle.dumps(content, pickle.HIGHEST_PROTOCOL))
            self._popen.stdin.flush()

    def receive(self, timeout: float) -> tuple[str, Any]:
        """The next message. Its kind is `silence` if none came, and `death` if none ever will."""
        try:
            return self._messages.get(timeout=timeout)
        except queue.Empty:
            return ("silence" if self.alive() else "death"), None

    def alive(self) -> bool:
        return self._popen.poll() is None

    def memory(self) -> int:
        """The bytes that the worker and its descendants hold."""
        total = 0
        for member in family(self._process):
            with suppress(psutil.Error):
                total += held(member)
        return total

    def cause_of_death(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self._popen.wait(timeout=2)
        code = self._popen.returncode
        if code is None or code >= 0:
            return "it stopped answering" if code is None else f"exit status {code}"
        name = next((each.name for each in signal.Signals if each == -code), f"signal {-code}")
        return f"{name}, perhaps for want of memory" if name == "SIGKILL" else name

    def kill(self) -> None:
        if self._killed:  # by now its process id may be someone else's
            return
        self._killed = True
        kill_family(self._process)
        self._popen.wait()
        shutil.rmtree(self._scratch, ignore_errors=True)
        self._guardian.kill()
        self._guardian.wait()
        self.close_pipes()

    def close_pipes(self) -> None:
        for popen in (self._popen, self._guardian):
            with suppress(OSError):
                assert popen.stdin
                popen.stdin.close()

    def _read(self, stream: IO[bytes]) -> None:
        # Whatever breaks the stream, the worker is of no more use.
        with stream, suppress(Exception):
            while stream.readline() not in (GREETING, b""):
                continue  # a start-up hook printed something before the worker took over
            while True:
                self._messages.put(pickle.load(stream))
        self._messages.put(("death", None))


class Output:
    """What a worker prints, cut into one piece per request. The middle of a flood is dropped."""

    def __init__(self) -> None:
        self._pieces: queue.SimpleQueue[str] = queue.SimpleQueue()
        self._kept, self._dropped = b"", 0

    def take(self) -> str:
        """The output of the request that has just been answered, or that killed the worker."""
        try:
            return self._pieces.get(timeout=5)
        except queue.Empty:
            return ""

    def drain(self, stream: IO[bytes]) -> None:
        with stream:
            while chunk := os.read(stream.fileno(), 2**16):
                *finished, rest = (self._kept + chunk).split(END_OF_OUTPUT)
                for piece in finished:
                    self._keep(piece)
                    self._finish()
                self._keep(rest)
        self._finish()

    def _keep(self, data: bytes) -> None:
        extra, half = max(len(data) - KEPT_OUTPUT, 0), KEPT_OUTPUT // 2
        self._kept = data[:half] + data[half + extra :]
        self._dropped += extra

    def _finish(self) -> None:
        half = KEPT_OUTPUT // 2
        gap = f"\n[{self._dropped:,} bytes left out]\n".encode() if self._dropped else b""
        self._pieces.put((self._kept[:half] + gap + self._kept[half:]).decode(errors="replace"))
        self._kept, self._dropped = b"", 0


def _start(
    module: str, arguments: list[str], output: int, variables: dict[str, str] | None
) -> subprocess.Popen[bytes]:
    """Run a module of this package with our import path, out of reach of the terminal's Ctrl-C.

    It starts with the garbage collector off, which shortens its imports.
    """
    program = (
        "import gc, os, sys; gc.disable(); sys.path[:] = sys.argv[1].split(os.pathsep); "
        f"from {module} import main; main()"
    )
    return subprocess.Popen(
        [sys.executable, "-P", "-c", program, os.pathsep.join(map(str, sys.path)), *arguments],
        stdin=subprocess.PIPE,
        stdout=output,
        stderr=output,
        env=variables,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )
