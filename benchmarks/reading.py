"""Our MPS and LP readers against those of HiGHS, on an uncompressed file."""

from pathlib import Path
from tempfile import TemporaryDirectory

from fdipa_bench.formats import read_problem, write_problem
from fdipa_bench.formats.text import read_text
from fdipa_bench.harness.single import one_instance
from fdipa_bench.report.table import Column
from fdipa_bench.suites import locate

from .part import Failed, Figure, Part, Record, Records, best_times


def reading_times(name: str, time_limit: float) -> Record:
    try:
        import highspy
    except ImportError:
        raise Failed("not installed: pip install highspy") from None

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    with TemporaryDirectory() as folder:
        source, path = locate(one_instance(name.removesuffix(".lp"))), Path(folder, "problem.mps")
        if name.endswith(".lp"):
            write_problem(read_problem(source), path := path.with_suffix(".lp"))
        else:
            path.write_text(read_text(source), encoding="utf-8")
        problem = read_problem(path)
        ours, theirs = best_times(lambda: read_problem(path), lambda: highs.readModel(str(path)))
        megabytes = path.stat().st_size / 1e6
    sizes = highs.getNumRow(), highs.getNumCol(), highs.getNumNz()
    agree = sizes == (problem.rows, problem.columns, problem.A.nnz)
    return {"megabytes": megabytes, "ours": ours, "highs": theirs, "agree": agree}


def _figures(records: Records) -> list[Figure]:
    return [
        Figure(
            f"reading {name}, uncompressed, over the time of HiGHS's reader",
            record["ours"] / record["highs"],
            at_most=2 if name.endswith(".lp") else 1.5,
            verified=record["agree"],
        )
        for name, record in records.items()
    ]


READING = Part(
    subjects=["ken-18", "pds-100", "ken-18.lp", "pds-100.lp"],
    measure=reading_times,
    figures=_figures,
    columns={
        "megabytes": Column("MB", ".1f"),
        "ours": Column("seconds, ours", ".3f"),
        "highs": Column("seconds, HiGHS", ".3f"),
        "agree": Column("same size"),
    },
)
