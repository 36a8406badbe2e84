"""The MPS format, in its fixed and free layouts."""

from .reader import read_exact_mps, read_mps
from .writer import write_mps

__all__ = ["read_exact_mps", "read_mps", "write_mps"]
