"""Fuzzes one parser with atheris. From the top of a checkout:

    pip install atheris
    python -m tests.fuzz.fuzz mps -max_total_time=600 -rss_limit_mb=8192

The first argument is mps, lp, sdpa, emps or cbf; the others go to libFuzzer. Under instrumentation
the process grows with every run, which the parsers alone do not, hence the high memory limit.
"""

import inspect
import os
import sys
import tempfile
from pathlib import Path
from random import Random

import atheris


def instrument(package):
    """Only plain functions: Numba cannot compile instrumented code, so kernels stay as they are."""
    for name, module in list(sys.modules.items()):
        if name.startswith(package):
            classes = [each for each in vars(module).values() if inspect.isclass(each)]
            for holder in (module, *classes):
                for each in vars(holder).values():
                    if inspect.isfunction(each) and each.__code__.co_filename == module.__file__:
                        atheris.instrument_func(each)


def main(form, options, folder):
    # Kernels check their indices, and are cached apart from the ordinary ones.
    os.environ.update(NUMBA_BOUNDSCHECK="1", NUMBA_CACHE_DIR=str(folder / "kernels"))
    from tests.fuzz.mutations import check, mutated, seeds

    for seed in seeds(form):  # so that the parser is imported
        check(seed, folder / "written")
    instrument("fdipa_bench.formats")
    corpus = folder / "corpus"
    corpus.mkdir()
    for number, seed in enumerate(seeds(form)):
        (corpus / str(number)).write_bytes(seed)

    def mutate(data, most, seed):
        random = Random(seed)
        if random.random() < 0.3:
            return atheris.Mutate(data, most)
        return mutated(data, form, random)[:most]

    def run(data):
        check(data, folder / "written")

    atheris.Setup([sys.argv[0], *options, str(corpus)], run, custom_mutator=mutate)
    atheris.Fuzz()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1], sys.argv[2:], Path(scratch))
