from dataclasses import dataclass
from pathlib import Path

from ..problems import Status


@dataclass(frozen=True, kw_only=True)
class Instance:
    """What is known of a problem before it is read. A fact that is not known is None or empty.

    It is one of three things: a file for the mirror or the cache (`file` is set), a user's own file
    (`path` is set), or generated (neither is set). `suite` is empty for all that are a user's, and
    `catalogue` is then the user's catalogue that lists it, if one does.

    `status` is the true status, and `uncertainty` is relative to 1 + |reference|. For an SDP,
    `rows` is the number of variables and `columns` the order of the matrices. `large` marks what a
    suite leaves out unless asked. The bytes at `fallback_url` need not have the `sha256`.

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
    fallback_url: str = ""
    catalogue: Path | None = None
    in_memory: bool = False
    path: Path | None = None
    proof: Path | None = None

    @property
    def has_reference(self) -> bool:
        """An optimum, or the knowledge that there is none."""
        return self.reference is not None or self.status not in (None, Status.OPTIMAL)

    @property
    def bare_name(self) -> str:
        """The name in its suite. Beside a namesake, `name` starts with the suite's."""
        return self.name.removeprefix(f"{self.catalogue or self.suite}/")

    @property
    def place(self) -> Path:
        """Where its file lies in a mirror or the cache."""
        return Path(self.suite, self.file)

    @property
    def target(self) -> str:
        """The text that `resolve` turns back into this instance."""
        if self.path is not None:
            return str(self.path)
        return f"{self.catalogue or self.suite}/{self.bare_name}"
