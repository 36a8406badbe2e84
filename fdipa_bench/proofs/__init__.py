"""Proofs with no tolerance: an untrusted search finds evidence, and a small checker judges it."""

from .file import is_proof, read_proof, write_proof
from .outcome import Outcome, Proof
from .proving import check_proof, prove
from .subject import Subject, read_subject, subject_of

__all__ = [
    "Outcome",
    "Proof",
    "Subject",
    "check_proof",
    "is_proof",
    "prove",
    "read_proof",
    "read_subject",
    "subject_of",
    "write_proof",
]
