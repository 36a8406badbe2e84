"""Keeps workers warm between solves, but not for ever: nobody may come for them again."""

import atexit
import os
import threading

from .supervisor import Supervisor

_IDLE_SECONDS = 60.0


class IdleSupervisors:
    """Each is kept under a key. Beyond `most`, the one that has waited longest is closed."""

    def __init__(self, most: int | None = None) -> None:
        self._idle: dict[Supervisor, tuple[object, threading.Timer]] = {}
        self._most, self._lock = most, threading.Lock()
        atexit.register(self.close)
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._disown)

    def take(self, key: object) -> Supervisor:
        """A new one if none is idle."""
        with self._lock:
            found = next((each for each, kept in self._idle.items() if kept[0] == key), None)
            if found is None:
                return Supervisor()
            self._idle.pop(found)[1].cancel()
            return found

    def keep(self, supervisor: Supervisor, key: object) -> None:
        timer = threading.Timer(_IDLE_SECONDS, self._close, [supervisor])
        timer.daemon = True
        with self._lock:
            self._idle[supervisor] = key, timer
            surplus = list(self._idle)[: -self._most] if self._most else []
        timer.start()
        for each in surplus:
            self._close(each)

    def close(self, key: object = None) -> None:
        """Those under one key, or all."""
        for supervisor, (its_key, _) in self._idle.copy().items():
            if key in (None, its_key):
                self._close(supervisor)

    def _close(self, supervisor: Supervisor) -> None:
        with self._lock:
            kept = self._idle.pop(supervisor, None)
        if kept:
            kept[1].cancel()
            supervisor.close()

    def _disown(self) -> None:
        """A forked child must neither talk to its parent's workers nor keep them alive."""
        for supervisor in self._idle:
            supervisor.disown()
        self._idle, self._lock = {}, threading.Lock()
