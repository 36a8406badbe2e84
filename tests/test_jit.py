import os
import shutil
import subprocess
import sys
from pathlib import Path

import fdipa_bench

KERNEL = """\
from fdipa_bench.jit import kernel
{imports}

@kernel
def {name}():
    return {value}
"""


def test_a_cached_kernel_notices_a_change_in_another_folder(tmp_path):
    package = tmp_path / "fdipa_bench"
    for folder in ("upper", "lower"):
        (package / "layer" / folder).mkdir(parents=True)
    (package / "__init__.py").touch()
    shutil.copy(Path(fdipa_bench.__file__).with_name("jit.py"), package)
    imports = "from fdipa_bench.layer.lower.callee import callee"
    caller = KERNEL.format(imports=imports, name="caller", value="callee()")
    (package / "layer/upper/caller.py").write_text(caller, encoding="utf-8")

    def value_and_cache_hits(value):
        callee = KERNEL.format(imports="", name="callee", value=value)
        (package / "layer/lower/callee.py").write_text(callee, encoding="utf-8")
        script = "from fdipa_bench.layer.upper.caller import caller as f\n"
        script += "print(f(), len(f.stats.cache_hits))"
        variables = os.environ | {"PYTHONPATH": str(tmp_path), "PYTHONDONTWRITEBYTECODE": "1"}
        command = [sys.executable, "-c", script]
        return subprocess.check_output(command, cwd=tmp_path, env=variables, text=True).split()

    assert value_and_cache_hits(1) == ["1", "0"]
    assert value_and_cache_hits(1) == ["1", "1"]
    assert value_and_cache_hits(2) == ["2", "0"]
