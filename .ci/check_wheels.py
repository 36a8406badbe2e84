"""Checks that `pip install ".[peers,cluster]"` needs no compiler on any system that we name.

Usage: python .ci/check_wheels.py [PYTHON_VERSION...]

Left alone, pip takes a package's newest version and compiles it if it has no wheel, whereas with
--only-binary it would quietly take an older one. So the versions are chosen first, on x86 Linux,
which has wheels of all. Then each system must have wheels of exactly those.
"""

import json
import subprocess
import sys
import tomllib
from functools import cache
from pathlib import Path

from packaging.requirements import Requirement
from packaging.tags import mac_platforms

EXTRAS = ("peers", "cluster")


def manylinux(machine: str) -> tuple[str, ...]:
    glibcs = [f"manylinux_2_{minor}" for minor in range(28, 4, -1)]
    return tuple(f"{name}_{machine}" for name in [*glibcs, "manylinux2014", "manylinux2010"])


# For each (sys_platform, platform_machine), the tags of the wheels that it can use.
SYSTEMS = {
    ("linux", "x86_64"): manylinux("x86_64"),
    ("linux", "aarch64"): manylinux("aarch64"),
    ("darwin", "arm64"): tuple(mac_platforms((15, 0), "arm64")),
    ("darwin", "x86_64"): tuple(mac_platforms((15, 0), "x86_64")),
    ("win32", "AMD64"): ("win_amd64",),
}


class NoWheel(Exception):
    pass


def requirements(system: tuple[str, str], python: str) -> tuple[str, ...]:
    """Pip would judge the markers by this machine, so they are judged here."""
    text = (Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8")
    project = tomllib.loads(text)["project"]
    extras = [line for extra in EXTRAS for line in project["optional-dependencies"][extra]]
    facts = {"sys_platform": system[0], "platform_machine": system[1], "python_version": python}
    return tuple(
        line.partition(";")[0]
        for line in project["dependencies"] + extras
        if (marker := Requirement(line).marker) is None or marker.evaluate(facts)
    )


@cache
def wheels(wanted: tuple[str, ...], tags: tuple[str, ...], python: str) -> tuple[str, ...]:
    """What pip would install from wheels alone, each as name==version."""
    command = [sys.executable, "-m", "pip", "install", "--dry-run", "--quiet", "--report", "-"]
    command += ["--ignore-installed", "--only-binary", ":all:", "--target", "unused"]
    command += ["--python-version", python, *(f"--platform={tag}" for tag in tags), *wanted]
    ended = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    if ended.returncode:
        errors = [line for line in ended.stderr.splitlines() if line.startswith("ERROR")]
        raise NoWheel(errors[-1] if errors else ended.stderr)
    found = (each["metadata"] for each in json.loads(ended.stdout)["install"])
    return tuple(f"{each['name']}=={each['version']}" for each in found)


def main(pythons: list[str]) -> int:
    failed = False
    for python in pythons:
        for system, tags in SYSTEMS.items():
            try:
                chosen = wheels(requirements(system, python), SYSTEMS["linux", "x86_64"], python)
                verdict = f"{len(wheels(('--no-deps', *chosen), tags, python))} wheels"
            except NoWheel as fault:
                verdict, failed = str(fault), True
            print(f"Python {python} on {' '.join(system)}: {verdict}", flush=True)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or ["3.11"]))
