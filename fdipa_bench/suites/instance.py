from dataclasses import dataclass
from pathlib import Path

from ..problems import Status


@dataclass(frozen=True, kw_only=True)
class Instance:
    """What is known of a problem before it is read. A fact that is not known is None or empty.

    It is one of three things: an entry of a catalogue (`file` is set), a user's own file (`path`
    is set, and `suite` is empty), or generated (neither is set). `status` is the true status, and
    `uncertainty` is relative to 1 + |reference|. For an SDP, `rows` is the number of variables and
    `columns` the order of the matrices. `large` marks what a suite leaves out unless asked.

    `reference_kind` says what the reference, or else the status, rests on: "proved" by `prove`,
    "published" by others or computed by their solvers, or "conventional", a value that the
    literature uses and that is proved not to be the optimum. `proof` is a proof file that ships
    with the catalogue.
    """

    name: str
    suite: str = ""
    kind: str | None = None
    status: Status | None = None
    reference: float | None = None
    uncertainty: float | None = None
    reference_kind: str = ""
    source: str = ""
    note: str = ""
    rows: int | None = None
    columns: int | None = None
    nonzeros: int | None = None
    large: bool = False
    file: str = ""
    file_bytes: int | None = None
    sha256: str = ""
    url: str = ""
    path: Path | None = None
    proof: Path | None = None

    @property
    def bare_name(self) -> str:
        """The name in its suite. Beside a namesake, `name` starts with the suite's."""
        return self.name.removeprefix(f"{self.suite}/")

    @property
    def target(self) -> str:
        """The text that `resolve` turns back into this instance."""
        if self.path is not None:
            return str(self.path)
        return f"{self.suite}/{self.bare_name}"
