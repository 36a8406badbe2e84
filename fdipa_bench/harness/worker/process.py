"""The worker process: answers pickled requests from its standard input until that closes."""

import faulthandler
import gc
import io
import os
import pickle
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...runs.result import Trace
from ..environment import environment
from ..job import END_OF_OUTPUT, GREETING, Check, Job, Phase
from .data_files import DataFiles
from .recorder import Link, start_numba
from .session import Session, failure


class Pipe(Link):
    """Takes over standard input and output. All that a solver prints goes to standard error."""

    def __init__(self) -> None:
        self._incoming, self._outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        self._output, self._sending, self._pid = os.dup(2), threading.Lock(), os.getpid()
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(encoding="utf-8", errors="backslashreplace", line_buffering=True)
        self._outgoing.write(b"\n" + GREETING)

    def receive(self) -> Any:
        try:
            return pickle.load(self._incoming)
        except EOFError:
            os._exit(0)

    def send(self, kind: str, content: Any = None) -> None:
        if os.getpid() == self._pid:  # a solver's forked children must not speak
            with self._sending:
                self._outgoing.write(pickle.dumps((kind, content), pickle.HIGHEST_PROTOCOL))
                self._outgoing.flush()

    def reply(self, content: Any) -> None:
        for stream in (sys.stdout, sys.stderr):
            with suppress(Exception):  # a solver may have closed or replaced it
                stream.flush()
        os.write(self._output, END_OF_OUTPUT)
        self.send("reply", content)

    def enter(self, phase: Phase) -> None:
        self.send("phase", phase)

    def steps(self, steps: Trace) -> None:
        self.send("steps", steps)

    def await_compiler(self) -> None:
        self.send("await compiler")
        self.receive()

    def release_compiler(self) -> None:
        self.send("release compiler")

    def compiling(self) -> None:
        self.send("compiling")

    def compiled(self, done: int, total: int) -> None:
        self.send("compiled", (done, total))


def main() -> None:
    pipe = Pipe()
    faulthandler.enable()
    with suppress(OSError):  # if Linux runs out of memory, it should kill us and not the run
        Path("/proc/self/oom_score_adj").write_text("1000", encoding="utf-8")
    start_numba()
    session = Session(pipe, DataFiles())
    gc.freeze()  # spares each solve the collector's walk through all that was imported
    gc.enable()
    while True:
        pipe.reply(_answer(session, pipe.receive()))


def _answer(session: Session, request: Any) -> Any:
    """A Job is solved, a SolverSource is described, and None asks for the environment."""
    try:
        if isinstance(request, Job):
            return session.solve(request)
        if isinstance(request, Check):
            return session.check(request.source)
        return environment() if request is None else session.describe(request)
    except InputError as fault:
        return InputError(fault.cause, fault.path, fault.line)
    except Exception as fault:
        if not isinstance(request, Job):
            raise
        return failure(request, fault)
