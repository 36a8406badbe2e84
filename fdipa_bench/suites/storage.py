"""Where an instance's file is: in the mirror, in the cache, or else at its pinned URL."""

import hashlib
import os
from dataclasses import replace
from os import PathLike
from pathlib import Path

from ..formats.text import write_text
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
        mirrored = folder / instance.place
        if not (finding := _flaw(instance, mirrored, "the mirror")):
            return mirrored
        findings.append(finding if os.path.isdir(folder) else "the mirror is not a folder")  # noqa: PTH112

    cached = cache_folder() / instance.place
    if not (finding := _flaw(instance, cached, "the cache")):
        return cached
    findings.append(finding)

    if os.environ.get("FDIPA_BENCH_OFFLINE", "").strip().lower() not in ("", "0", "false"):
        findings.append("FDIPA_BENCH_OFFLINE forbids a download")
    elif download:
        from .hosts import DownloadFailed

        try:
            return _downloaded(instance, cached)
        except DownloadFailed as failure:
            findings.append(str(failure))
    raise Unavailable(instance, "; ".join(findings))


def _downloaded(instance: Instance, path: Path) -> Path:
    """The fallback's bytes may differ, so it is known by its problem's size."""
    from .download import download_to
    from .hosts import DownloadFailed

    try:
        return download_to(path, instance)
    except DownloadFailed as failure:
        if not instance.fallback_url:
            raise
        try:
            download_to(
                path, replace(instance, url=instance.fallback_url, sha256="", file_bytes=None)
            )
        except DownloadFailed as other:
            raise DownloadFailed(f"{failure}; at the fallback address, {other}") from None
    write_text(_checksum_record(path), [f"{file_checksum(path)}  {path.name}\n"])
    return path


def cache_folder() -> Path:
    """It is laid out as a mirror is, so a copy of it can serve as one."""
    if folder := os.environ.get("FDIPA_BENCH_CACHE"):
        return Path(folder).expanduser()
    import pooch

    return Path(pooch.os_cache("fdipa-bench"))


def file_checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _checksum_record(path: Path) -> Path:
    """It holds the SHA-256 of a file that came from the fallback address."""
    return path.with_name(f"{path.name}.sha256")


def _flaw(instance: Instance, path: Path, place: str) -> str:
    """Why this copy will not do; empty if it will."""
    try:
        accepted, digest = [instance.sha256], file_checksum(path)
        if instance.fallback_url and (record := _checksum_record(path)).is_file():
            accepted += record.read_text(encoding="ascii", errors="replace").split()[:1]
    except (FileNotFoundError, NotADirectoryError):
        return f"not in {place}"
    except OSError:
        return f"the copy in {place} cannot be read"
    if instance.sha256 and digest not in accepted:
        return f"the copy in {place} has the wrong SHA-256"
    return ""
