"""The command line of `make proofs`."""

import time
import warnings
from collections import Counter
from pathlib import Path

import click
from threadpoolctl import threadpool_limits

from fdipa_bench import InputError
from fdipa_bench.formats import ConventionWarning
from fdipa_bench.proofs import Outcome, check_proof, prove, read_subject, write_proof
from fdipa_bench.shipped_files import shipped_folder
from fdipa_bench.suites import Instance, Unavailable, locate, resolve

from .table import Line, read_rows, read_table, write_rows, write_table
from .tightening import tightened

SUITES = ("demo", "netlib", "netlib-infeas", "kennington", "sdplib")
WIDTHS = (1e-6, 1e-8)


@click.command(epilog=f"The default is {', '.join(SUITES)}, without the large instances.")
@click.argument("targets", nargs=-1, metavar="[SUITE|NAME]...")
@click.option("--table", type=Path, default="results/proofs.csv", show_default=True)
@click.option("--folder", type=Path, default="runs/proofs", show_default=True, help="For proofs.")
@click.option("--time-limit", type=float, default=600, show_default=True, help="Per search.")
@click.option("--resume", is_flag=True, help="Pass over an instance that has a line in the table.")
@click.option("--tighten", is_flag=True, help="Then tighten the catalogues' references.")
def main(
    targets: tuple[str, ...],
    table: Path,
    folder: Path,
    time_limit: float,
    resume: bool,
    tighten: bool,
) -> None:
    """Renew these instances' lines in the table, and keep its other lines.

    A proof that ships with the catalogue, or lies in the folder as SUITE/NAME.json, is checked
    again, and spares the search if it holds. A new proof is saved there.
    """
    try:
        instances = resolve(targets or SUITES, large=False)
    except InputError as fault:
        raise click.UsageError(str(fault)) from None
    if not all(instance.suite for instance in instances):
        raise click.UsageError("the table is for the suites; use `fdipa-bench prove` on own files")
    lines = read_table(table) if table.is_file() else {}
    for instance in instances:
        if resume and instance.target in lines:
            continue
        saved = instance.proof or folder / instance.suite / f"{instance.bare_name}.json"
        start = time.process_time()
        try:
            line = Line.of(instance.target, _outcome(instance, saved, time_limit))
        except Unavailable as fault:
            click.echo(f"{instance.target}: passed over: {fault}", err=True)
            continue
        facts = " ".join(str(fact) for fact in line if fact not in (None, ""))
        click.echo(f"{facts} ({time.process_time() - start:.1f} s of CPU)", err=True)
        lines[line.instance] = line
        write_table(table, lines)
    for suite in sorted({target.split("/")[0] for target in lines}):
        click.echo(_summary(suite, [lines[key] for key in lines if key.startswith(f"{suite}/")]))
    for catalogue in shipped_folder("instances").glob("*.csv") if tighten else ():
        rows = ((row, lines.get(f"{catalogue.stem}/{row['name']}")) for row in read_rows(catalogue))
        write_rows(catalogue, [tightened(row, line) if line else row for row, line in rows])


def _outcome(instance: Instance, saved: Path, time_limit: float) -> Outcome:
    with warnings.catch_warnings(action="ignore", category=ConventionWarning), threadpool_limits(1):
        subject = read_subject(instance, locate(instance))
        if saved.is_file():
            try:
                outcome = check_proof(subject, saved)
            except InputError as fault:
                outcome = Outcome("nothing", reason=fault.cause)
            if outcome.proved != "nothing":
                return outcome
            if instance.proof:
                raise click.ClickException(f"{saved} does not hold: {outcome.reason}")
            click.echo(f"{saved} does not hold: {outcome.reason}", err=True)
        outcome = prove(subject, time_limit)
    if outcome.proof:
        saved.parent.mkdir(parents=True, exist_ok=True)
        write_proof(saved, outcome.proof)
    return outcome


def _summary(suite: str, lines: list[Line]) -> str:
    parts = [f"{count} {proved}" for proved, count in Counter(x.proved for x in lines).items()]
    if any(line.proved == "bounds" for line in lines):
        widths = [line.width for line in lines if line.width is not None]
        parts.append(f"{sum(line.upper is not None for line in lines)} with an upper bound")
        parts.append(f"{len(widths)} with both")
        parts += [f"{sum(width <= most for width in widths)} within {most:.0e}" for most in WIDTHS]
    return f"{suite}: {', '.join(parts)}"


if __name__ == "__main__":
    main()
