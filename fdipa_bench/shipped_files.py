"""Where `instances/` and `configs/` are: inside the wheel, or at the top of a checkout."""

from pathlib import Path
from typing import Literal


def shipped_folder(name: Literal["instances", "configs"]) -> Path:
    package = Path(__file__).resolve().parent
    installed = package / "shipped" / name
    return installed if installed.is_dir() else package.parent / name
