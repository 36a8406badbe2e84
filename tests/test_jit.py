import os
import shutil
import subprocess
import sys
from pathlib import Path

import fdipa_bench
from fdipa_bench import jit

FILES = {
    "upper/caller.py": """
from fdipa_bench.jit import kernel
from fdipa_bench.lower.callee import callee
from fdipa_bench.lower.numbers import HUNDREDS, Plain

@kernel
def caller():
    return HUNDREDS + callee()
""",
    "lower/callee.py": """
from fdipa_bench.jit import inner_kernel
from fdipa_bench.lower.kinds import Kind

@inner_kernel
def callee():
    return 10 + Kind.UNITS.value
""",
    "lower/kinds.py": "from enum import IntEnum\nclass Kind(IntEnum):\n    UNITS = 1\n",
    "lower/numbers.py": "HUNDREDS = 100\nclass Plain:\n    unused = 5\n",
}


def test_a_cached_kernel_is_compiled_again_just_when_what_it_calls_or_freezes_changes(tmp_path):
    package = tmp_path / "fdipa_bench"
    for name, text in (FILES | {"__init__.py": ""}).items():
        (package / name).parent.mkdir(parents=True, exist_ok=True)
        (package / name).write_text(text, encoding="utf-8")
    shutil.copy(Path(fdipa_bench.__file__).with_name("jit.py"), package)

    def value_and_cache_hits(name, old, new):
        (package / name).write_text(FILES[name].replace(old, new), encoding="utf-8")
        script = "from fdipa_bench.upper.caller import caller as f\n"
        script += "print(f(), len(f.stats.cache_hits))"
        variables = os.environ | {"PYTHONPATH": str(tmp_path), "PYTHONDONTWRITEBYTECODE": "1"}
        command = [sys.executable, "-c", script]
        return subprocess.check_output(command, cwd=tmp_path, env=variables, text=True).split()

    assert value_and_cache_hits("lower/numbers.py", "", "") == ["111", "0"]
    assert value_and_cache_hits("lower/numbers.py", "5", "6") == ["111", "1"]
    assert value_and_cache_hits("lower/kinds.py", "1", "2") == ["112", "0"]
    assert value_and_cache_hits("lower/callee.py", "10", "20") == ["122", "0"]
    assert value_and_cache_hits("lower/numbers.py", "100", "200") == ["222", "0"]


def test_a_kernel_rounds_as_written_whoever_calls_it_first():
    @jit.inner_kernel
    def lost_in_rounding(large, small):
        return (large + small) - large

    @jit.inner_vector_kernel
    def caller(large, small):
        return lost_in_rounding(large, small)

    @jit.vector_kernel
    def outermost(large, small):
        return caller(large, small)

    assert outermost(1e20, 1.0) == 0.0
