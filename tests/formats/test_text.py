"""Files as editors, archivers and other systems leave them."""

import bz2
import gzip
import io
import lzma
import os
import tarfile
import zipfile

import pytest

from fdipa_bench.errors import InputError
from fdipa_bench.formats import read_problem
from fdipa_bench.formats.sniffing import problem_kind
from fdipa_bench.formats.text import read_text, write_text
from tests.formats.kit import CASES, differences, parse

MPS, SDPA = (CASES / name for name in ("ranges-signs.mps", "sdpa-comments-and-trailers.dat-s"))
COMPRESSORS = {"gzip": gzip.compress, "bzip2": bz2.compress, "xz": lzma.compress}
VARIANTS = {
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "mixed line ends": lambda text: text.replace("\n", "\r\n", 5).encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", " \n  \n")).encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "no-break spaces": lambda text: text.replace(" ", "\xa0").encode(),
    "some no-break spaces": lambda text: text.replace("  ", "\xa0 ").encode(),
    "dos end mark": lambda text: text.encode() + b"\x1a",
    "utf-8 mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 big-endian": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-le"),
    "utf-32": lambda text: text.encode("utf-32"),
    "cp1252 comment": lambda text: ("* modèle\n" + text).encode("cp1252"),
    "compressed utf-16": lambda text: gzip.compress(text.encode("utf-16")),
    "two gzip members": lambda text: b"".join(
        gzip.compress(part.encode()) for part in (text[:50], text[50:])
    ),
} | {name: lambda text, pack=pack: pack(text.encode()) for name, pack in COMPRESSORS.items()}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "my fïle (2).dat.gz"


@pytest.mark.parametrize("sample", [MPS, SDPA], ids=["mps", "sdpa"])
@pytest.mark.parametrize("variant", VARIANTS)
def test_an_ordinary_variant_is_the_same_problem(path, sample, variant):
    path.write_bytes(VARIANTS[variant](sample.read_text("utf-8")))
    problem = read_problem(path)
    assert not differences(problem, read_problem(sample))
    assert problem_kind(path) == problem.kind


@pytest.mark.parametrize(
    ("name", "encoding", "shown"),
    [("鼻挥", "utf-8", "鼻挥"), ("a\xa0b", "utf-8", "a\xa0b"), ("é", "cp1252", "\\xe9")],
)
def test_names_in_other_scripts(name, encoding, shown):
    problem = parse(f"ROWS\n E {name}\nCOLUMNS\n x {name} 2\nENDATA".encode(encoding))
    assert problem.row_names == (shown,) and problem.A[0, 0] == 2


@pytest.mark.parametrize("name", COMPRESSORS)
def test_damaged_compression(path, name):
    packed = COMPRESSORS[name](MPS.read_bytes())
    path.write_bytes(packed[:-9])
    with pytest.raises(InputError, match=f"the {name} data is cut short"):
        read_problem(path)
    path.write_bytes(packed[:60] + bytes([packed[60] ^ 0x55]) + packed[61:])
    with pytest.raises(InputError, match=f"the {name} data is (corrupt|cut short)"):
        read_problem(path)


def archived(kind):
    buffer = io.BytesIO()
    if kind == "zip":
        with zipfile.ZipFile(buffer, "w") as archive:
            archive.writestr("a.mps", MPS.read_bytes())
    else:
        with tarfile.open(fileobj=buffer, mode="w:gz") as archive:
            archive.add(MPS, "a.mps")
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("cause", "content"),
    [
        ("empty", b""),
        ("only comments", b"* nothing\n"),
        ("zip archive", archived("zip")),
        ("tar archive", archived("tar")),
        ("compressed twice", gzip.compress(bz2.compress(b"NAME"))),
        ("binary data", b"\x7fELF\x02\x01\x00\x00"),
        ("web page", b"<!DOCTYPE html>"),
        ("Git LFS", b"version https://git-lfs.github.com/spec/v1\n"),
        ("lp_solve", b"max: 3x;\nx < 1;\n"),
        ("UTF-16 text is corrupt", "NAME x".encode("utf-16")[:-1]),
        (r"'9\\x00' is not a number", b"ROWS\n E r\nCOLUMNS\n x r 9\x00\nENDATA"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_problem_is_named(path, cause, content):
    path.write_bytes(content)
    with pytest.raises(InputError, match=cause) as caught:
        read_problem(path)
    assert caught.value.path == path


def test_a_missing_file_a_folder_and_an_unknown_reader(tmp_path):
    for path in (tmp_path / "absent", tmp_path):
        with pytest.raises(InputError, match="cannot read it"):
            read_problem(path)
    with pytest.raises(InputError, match="did you mean 'pysmps'"):
        read_problem(MPS, "pysmp")


@pytest.mark.skipif(not os.path.isdir("/dev/fd"), reason="needs /dev/fd")  # noqa: PTH112
def test_a_pipe_is_read_once():
    reader, writer = os.pipe()
    with os.fdopen(writer, "wb") as file:
        file.write(gzip.compress(MPS.read_bytes()))
    with os.fdopen(reader):
        assert not differences(read_problem(f"/dev/fd/{reader}"), read_problem(MPS))


def test_text_that_is_not_utf8_names_its_line(path):
    path.write_bytes("one\ntwö".encode("cp1252"))
    with pytest.raises(InputError, match="line 2: byte 0xf6 is not UTF-8"):
        read_text(path)


def test_a_failed_write_keeps_the_old_file(path):
    def pieces():
        yield "new"
        raise OSError(28, "No space left on device")

    path.write_text("old")
    with pytest.raises(InputError, match="cannot write it: no space left"):
        write_text(path, pieces())
    assert path.read_text() == "old" and list(path.parent.iterdir()) == [path]
