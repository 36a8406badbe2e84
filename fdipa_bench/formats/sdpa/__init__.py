"""The SDPA format, sparse and dense."""

from .reader import read_exact_sdpa, read_sdpa
from .writer import write_sdpa

__all__ = ["read_exact_sdpa", "read_sdpa", "write_sdpa"]
