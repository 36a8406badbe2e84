from importlib.metadata import version

from fdipa_bench.harness.job import SolverSource
from fdipa_bench.harness.worker.recorder import Link
from fdipa_bench.harness.worker.session import Session
from fdipa_bench.harness.worker.solver_loading import portable


def test_the_packages_that_a_plug_in_or_its_helper_imports_are_recorded(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr("fdipa_bench.harness.worker.solver_loading.loaded_files", list)
    files = {
        "wrapper.py": "import json, numpy, wrapped\ndef solve(problem):\n    import wrappers_aid",
        "wrappers_aid.py": "from tabulate import tabulate",
        "site-packages/wrapped.py": "",
        "site-packages/a_solver-2.0.dist-info/METADATA": "Name: a-solver\nVersion: 2.0",
        "site-packages/a_solver-2.0.dist-info/top_level.txt": "wrapped",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n", encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path / "site-packages")
    described = Session(Link()).describe(SolverSource("wrapper.py", tmp_path))
    assert described.version == f"with a-solver 2.0, tabulate {version('tabulate')}"

    def solve(problem):
        import wrapped

        return wrapped

    source = portable(SolverSource("mine", function=solve))
    assert Session(Link()).describe(source).version == "with a-solver 2.0"
