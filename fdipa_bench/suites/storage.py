"""Where an instance's file is: in the mirror, in the cache, or else at its pinned URL."""

import hashlib
import os
from os import PathLike
from pathlib import Path

from .instance import Instance
from .unavailable import Unavailable


def locate(
    instance: Instance, mirror: str | PathLike[str] | None = None, *, download: bool = True
) -> Path | None:
    """The instance's file, checked against its SHA-256. None if the instance is generated."""
    if not instance.file:
        return instance.path
    findings = []
    if mirror := mirror or os.environ.get("FDIPA_BENCH_MIRROR"):
        folder = Path(mirror).expanduser()
        mirrored = folder / instance.suite / instance.file
        if not (finding := _flaw(instance, mirrored, "the mirror")):
            return mirrored
        findings.append(finding if os.path.isdir(folder) else "the mirror is not a folder")  # noqa: PTH112

    cached = cache_folder() / instance.suite / instance.file
    if not (finding := _flaw(instance, cached, "the cache")):
        return cached
    findings.append(finding)

    if os.environ.get("FDIPA_BENCH_OFFLINE", "").strip().lower() not in ("", "0", "false"):
        findings.append("FDIPA_BENCH_OFFLINE forbids a download")
    elif download:
        from .download import download_to
        from .hosts import DownloadFailed

        try:
            return download_to(cached, instance)
        except DownloadFailed as failure:
            findings.append(str(failure))
    raise Unavailable(instance, "; ".join(findings))


def cache_folder() -> Path:
    """It is laid out as a mirror is, so a copy of it can serve as one."""
    if folder := os.environ.get("FDIPA_BENCH_CACHE"):
        return Path(folder).expanduser()
    import pooch

    return Path(pooch.os_cache("fdipa-bench"))


def _flaw(instance: Instance, path: Path, place: str) -> str:
    """Why this copy will not do; empty if it will."""
    try:
        with path.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
    except (FileNotFoundError, NotADirectoryError):
        return f"not in {place}"
    except OSError:
        return f"the copy in {place} cannot be read"
    if instance.sha256 and digest != instance.sha256:
        return f"the copy in {place} has the wrong SHA-256"
    return ""
