"""The `.lzma` format, which has no mark and many settings."""

import io
import lzma
import random
import tarfile
from itertools import product
from pathlib import Path

import pytest

from breaksym.core.errors import InputError
from breaksym.formats.streams import read_text
from breaksym.formats.wide_lzma import unpack_wide

CASES = Path(__file__).parents[1] / "cases" / "lzma"
NARROW = [(lc, lp, pb) for lc, lp, pb in product(range(5), repeat=3) if lc + lp <= 4]


def formula(clauses):
    """The samples hold this text for 300 clauses."""
    return b"".join(b"%d -%d %d 0\n" % (i % 7 + 1, i * i % 101 + 1, i // 9 + 1) for i in range(clauses))


def packed(text, lc=3, lp=0, pb=2):
    settings = {"id": lzma.FILTER_LZMA1, "dict_size": 2**16, "lc": lc, "lp": lp, "pb": pb}
    return lzma.compress(text, lzma.FORMAT_ALONE, filters=[settings])


@pytest.fixture
def read(tmp_path):
    def read(data):
        (tmp_path / "input").write_bytes(data)
        return b"".join(read_text(str(tmp_path / "input")))

    return read


@pytest.mark.parametrize("window", [0, 4096, 12345, 2**15, 0x01202020])
def test_any_settings_and_dictionary_size_are_read(read, window):
    for settings, text in product(NARROW, [formula(1), formula(100)]):
        data = packed(text, *settings)
        assert read(data[:1] + window.to_bytes(4, "little") + data[5:]) == text, settings


@pytest.mark.parametrize("name", ["known-length", "wide-known-length", "wide-end-mark"])
def test_what_the_lzma_sdk_writes_is_read_unless_it_is_cut_off(read, name):
    data = (CASES / f"{name}.lzma").read_bytes()
    assert read(data) == formula(300)
    for length in range(30, len(data) - 1, 37):
        with pytest.raises(InputError, match="cut off"):
            read(data[:length])


def test_damage_to_a_wide_file_is_an_error(read):
    data = (CASES / "wide-end-mark.lzma").read_bytes()
    for damaged in data + b"more", data[:200] + b"damage" + data[206:]:
        with pytest.raises(InputError, match="damaged"):
            read(damaged)


def test_our_decoder_agrees_with_the_standard_library():
    rng = random.Random(0)
    for settings in NARROW:
        words = [rng.randbytes(rng.choice([1, 3, 40])) * rng.choice([1, 1, 300]) for _ in range(12)]
        text = b"".join(rng.choices(words, k=40)) + formula(100)
        assert b"".join(unpack_wide(packed(text, *settings), 1000)) == text, settings


@pytest.mark.parametrize("comment", [bytes(20), b"abcd" + bytes(9), b"abc" + b"\xff" * 8 + b"\0"])
def test_a_comment_that_looks_like_the_header_is_text(read, comment):
    text = b"c " + comment + b"\n" + formula(20)
    assert read(text) == text


@pytest.mark.parametrize("name", ["a", "a.cnf", "abc.cnf", "abcdef.cnf"])
def test_a_tar_file_is_not_taken_for_lzma(read, name):
    with tarfile.open(fileobj=(data := io.BytesIO()), mode="w") as archive:
        archive.addfile(tarfile.TarInfo(name))
    with pytest.raises(InputError, match="tar archive"):
        read(data.getvalue())
