import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fdipa_bench.formats.lines import batches, syntax
from fdipa_bench.formats.numbers import parse_numbers
from fdipa_bench.formats.source import Source

SPELLINGS = st.one_of(
    st.floats(allow_nan=False).map(repr),
    st.from_regex(
        r"[-+]?([0-9]{1,22}\.?[0-9]{0,22}|\.[0-9]{1,22})([eEdD][-+]?[0-9]{1,3})?", fullmatch=True
    ),
)
HARD = (
    *("9007199254740991", "9007199254740993", "900719925474099.3e1", "1e22", "1e23", "-0"),
    *("2.2250738585072011e-308", "4.9e-324", "1e-400", "1.7976931348623159e308"),
    *("1e" + "9" * 30, "0e" + "9" * 30, "0." + "0" * 400 + "1e401"),
)


def assert_as_python_reads(words):
    (lines,) = batches(Source(bytearray(" ".join(words).encode()), "numbers"), syntax())
    for word, value in zip(words, parse_numbers(lines.words), strict=True):
        expected = float(word.lower().replace("d", "e"))
        assert struct.pack("d", value) == struct.pack("d", expected), word


@given(st.lists(SPELLINGS, min_size=10, max_size=30))
def test_every_spelling_gives_the_nearest_double(words):
    assert_as_python_reads(words)


@pytest.mark.parametrize("word", HARD, ids=lambda word: word[:24])
def test_the_edges_of_the_doubles(word):
    assert_as_python_reads([word])
