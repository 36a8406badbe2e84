"""Ends a worker and all that it started, even when the harness was killed outright.

A worker stuck in native code cannot notice that its parent is gone. So each has a guardian: a small
process that waits on a pipe from the parent, which the system closes however the parent ends.
"""

import os
import shutil
import signal
import sys
from contextlib import suppress

import psutil


def family(process: psutil.Process) -> list[psutil.Process]:
    """A process and its descendants."""
    try:
        return [process, *process.children(recursive=True)]
    except psutil.Error:
        return []


def kill_family(process: psutil.Process) -> None:
    members = family(process)
    if sys.platform != "win32":  # the process group also holds orphans
        with suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)
    for member in members:
        with suppress(psutil.Error):
            member.kill()


def main() -> None:
    pid, scratch = sys.argv[2:]
    with suppress(psutil.Error):
        worker = psutil.Process(int(pid))
        sys.stdin.buffer.read()
        kill_family(worker)
    shutil.rmtree(scratch, ignore_errors=True)
