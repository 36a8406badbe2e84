"""Solvers side by side on the same problems, gathered from one or several runs."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from ..errors import InputError
from ..problems import Status
from ..runs.identity import find_label, labels_like, newest_by_label
from ..runs.result import Key, Result, Trace, case_of
from ..runs.row_choice import chosen_rows
from ..runs.store import Run
from ..runs.sweeps import options_of
from ..suites import load_suite, suite_names
from ..suites.split import half
from .labels import short_labels
from .table import counted


@dataclass(frozen=True)
class Lineup:
    """Results by instance and solver, both in the order of their first appearance.

    Each further order of a problem is an instance of its own here.
    """

    results: dict[tuple[str, str], Result]
    instances: list[str]
    solvers: list[str]

    @classmethod
    def of(cls, results: Iterable[Result]) -> "Lineup":
        found = {(case_of(result.key), result.solver): result for result in results}
        instances = list(dict.fromkeys(instance for instance, _ in found))
        return cls(found, instances, list(dict.fromkeys(solver for _, solver in found)))

    @property
    def title(self) -> str:
        rows = list(filter(attempted, self.results.values())) or list(self.results.values())
        suites = dict.fromkeys(row.suite for row in rows)
        parts = [
            _part_of(suite, [row for row in rows if row.suite == suite])
            for suite in suites
            if suite
        ]
        parts += ["other files"] * (len(suites) > 1 and "" in suites)
        kinds = {result.kind.upper() for result in self.results.values() if result.kind}
        return ", ".join([*parts, *sorted(kinds), *[f"{self.orders} orders"] * (self.orders > 1)])

    @property
    def orders(self) -> int:
        return len({result.permutation for result in self.results.values()})

    def counted(self, count: int) -> str:
        return counted(count, "solve" if self.orders > 1 else "problem")

    def in_first_order(self) -> "Lineup":
        first = min(result.permutation for result in self.results.values())
        return Lineup.of(row for row in self.results.values() if row.permutation == first)

    def by_solver(self, solver: str) -> list[Result]:
        return [result for result in self.results.values() if result.solver == solver]

    def shared(self) -> list[list[Result]]:
        """A result per solver, for each problem that all were given and at least one attempted."""
        lines = [
            [self.results[name, solver] for solver in self.solvers]
            for name in self.instances
            if all((name, solver) in self.results for solver in self.solvers)
        ]
        return [line for line in lines if any(map(attempted, line))]


def _part_of(suite: str, rows: Sequence[Result]) -> str:
    """A subset must not pass for the whole suite."""
    kinds, count = {row.kind for row in rows}, len({row.instance for row in rows})
    listed = load_suite(suite) if suite in suite_names() else []
    whole = sum(instance.kind in kinds for instance in listed)
    return f"{count} of {whole} in {suite}" if count < whole else suite


def attempted(result: Result) -> bool:
    return result.status != Status.SKIPPED


def split_into_lineups(results: Sequence[Result]) -> list[Lineup]:
    """LPs apart from SDPs, and solvers apart that have no problem in common.

    A solver that skipped every problem of a lineup, as an LP solver does SDPs, is no part of it.
    """
    groups: list[tuple[set[tuple[str, str]], set[str]]] = []
    for entrant, given in _instances_by_entrant(results).items():
        linked = [group for group in groups if group[1] & given]
        groups = [group for group in groups if group not in linked]
        entrants = {entrant}.union(*(group[0] for group in linked))
        groups.append((entrants, given.union(*(group[1] for group in linked))))
    lineups = [
        Lineup.of(
            r for r in results if r.instance in names and r.solver in {s for s, _ in entrants}
        )
        for entrants, names in groups
    ]
    place = {(case_of(r.key), r.solver): index for index, r in enumerate(results)}
    return sorted(lineups, key=lambda lineup: place[next(iter(lineup.results))])


def _instances_by_entrant(results: Sequence[Result]) -> dict[tuple[str, str], set[str]]:
    """An entrant is a solver and a kind. A file that could not be read joins the commonest kind."""
    kinds = Counter(result.kind for result in results if result.kind)
    usual = kinds.most_common(1)[0][0] if kinds else ""
    active = {(r.solver, r.kind or usual) for r in results if attempted(r)}
    given: dict[tuple[str, str], set[str]] = {}
    for result in results:
        entrant = (result.solver, result.kind or usual)
        if entrant in active or not active:
            given.setdefault(entrant, set()).add(result.instance)
    return given


@dataclass(frozen=True)
class Merged:
    """The results of several runs, renamed where one name would stand for two things."""

    results: list[Result]
    origins: dict[Key, tuple[Run, Result]]

    def trace(self, instance: str, solver: str) -> Trace:
        """In the file's order."""
        run, original = self.origins.get((instance, solver), (None, None))
        return run.trace(*original.key) if run and original else []

    def option(self, result: Result, name: str) -> object:
        """The value that an option of the row's solver had, if the label or the manifest says."""
        return options_of(*self.origins[result.key]).get(name)

    def labels(self, text: str) -> list[str]:
        """Those that a user means by a label, its short form, or a solver that several runs had."""
        try:
            return [find_label(text, self.results)]
        except InputError:
            short = [label for label, each in short_labels(self.results).items() if each == text]
            copies = (key[1] for key, (_, row) in self.origins.items() if row.solver == text)
            if found := short or list(dict.fromkeys(copies)):
                return found
            raise

    def label(self, text: str) -> str:
        first, *others = self.labels(text)
        if others:
            raise InputError(f"several runs have {text}; name one, as in '{first}'")
        return first

    def chosen(self, only: Sequence[str], solvers: Sequence[str], split: str | None) -> "Merged":
        """The order of `solvers` becomes that of the tables."""
        order = [label for solver in solvers for label in self.labels(solver)]
        results = chosen_rows(self.results, only, order)
        if split:
            inside = half(split, ((r.suite, r.instance, r.kind, r.nonzeros) for r in self.results))
            results = [row for row in results if (row.suite, row.instance) in inside]
        if order:
            results.sort(key=lambda result: order.index(result.solver))
        return replace(self, results=results)

    def renamed(self, labels: Mapping[str, str]) -> "Merged":
        merged = Merged([], {})
        for result in self.results:
            row = replace(result, solver=labels.get(result.solver, result.solver))
            if row.key in merged.origins:
                raise InputError(f"--rename gives two solvers the name '{row.solver}'")
            merged.results.append(row)
            merged.origins[row.key] = self.origins[result.key]
        return merged


def merge(runs: Sequence[Run]) -> Merged:
    """A solver that met the same problem in two runs carries each run's name."""
    labels = _one_spelling([result for run in runs for result in run.results])
    rows = Counter((case_of(row.key), labels[row.solver]) for run in runs for row in run.results)
    repeated = {solver for (_, solver), count in rows.items() if count > 1}
    first_checksum: dict[str, str] = {}
    merged = Merged([], {})
    for run, name in zip(runs, run_names(runs), strict=True):
        for result in run.results:
            instance, solver = result.instance, labels[result.solver]
            if solver in repeated:
                solver = f"{solver} ({name})"
            checksum = result.checksum
            if checksum and first_checksum.setdefault(instance, checksum) != checksum:
                instance = f"{instance} ({checksum[:8]})"
            merged.results.append(row := replace(result, instance=instance, solver=solver))
            merged.origins[row.key] = (run, result)
    return merged


def _one_spelling(results: Sequence[Result]) -> dict[str, str]:
    """Spellings of one solver add up under the first, unless they met the same problem."""
    known, labels = newest_by_label(results), dict[str, str]()
    met = {label: {row.instance for row in results if row.solver == label} for label in known}
    for label, row in known.items():
        earlier = (each for each in labels_like(row, known) if labels.get(each) == each)
        labels[label] = next((each for each in earlier if not met[each] & met[label]), label)
        met[labels[label]] |= met[label]
    return labels


def run_names(runs: Sequence[Run]) -> list[str]:
    """The folders' names; their paths if two are alike, and numbers if even those are."""
    for names in ([run.name for run in runs], [run.path.as_posix() for run in runs]):
        if len(set(names)) == len(runs):
            return names
    return [f"{run.name} {number}" for number, run in enumerate(runs, 1)]
