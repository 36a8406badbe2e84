"""The MPS format, in its fixed and free layouts."""

from .reader import read_mps
from .writer import write_mps

__all__ = ["read_mps", "write_mps"]
