import bz2
import codecs
import gzip
import io
import lzma
import os
import signal
import subprocess
import sys
import tarfile
import zipfile
from functools import partial

import pytest

from breaksym import break_symmetries, cli
from breaksym.core.errors import InputError, OptionError
from breaksym.formats import streams
from breaksym.formats.output import check_writable, write_output

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

TEXT = "c caf\N{LATIN SMALL LETTER E WITH ACUTE}\np cnf 2 200\n" + "1 -2 0\n" * 200
PLAIN = TEXT.encode()
ARCHIVES = pytest.mark.parametrize("library", [gzip, bz2, lzma, zstd], ids=lambda library: library.__name__)


@pytest.fixture
def read(tmp_path):
    def read(data, max_size=None):
        path = tmp_path / "input"
        path.write_bytes(data)
        return b"".join(streams.read_text(str(path), max_size))

    return read


@pytest.fixture(params=[1, 7, streams.PIECE_SIZE])
def any_piece_size(request, monkeypatch):
    monkeypatch.setattr(streams, "PIECE_SIZE", request.param)


@pytest.mark.usefixtures("any_piece_size")
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_encodings_and_line_ends_give_the_same_text(read, encoding, line_end):
    assert read(TEXT.replace("\n", line_end).encode(encoding)) == PLAIN


def test_encodings_are_recognised_inside_an_archive(read):
    assert read(gzip.compress(codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"))) == PLAIN


@ARCHIVES
@pytest.mark.usefixtures("any_piece_size")
def test_archives_are_recognised_by_content_and_read_to_the_last_stream(read, library):
    assert read(library.compress(PLAIN)) == PLAIN
    assert read(library.compress(PLAIN[:9]) + bytes(4) + library.compress(PLAIN[9:]) + bytes(8)) == PLAIN


@ARCHIVES
def test_a_cut_off_archive_is_an_error(read, library):
    data = library.compress(PLAIN)
    for length in range(6, len(data)):
        with pytest.raises(InputError, match="cut off"):
            read(data[:length])


@ARCHIVES
def test_a_damaged_second_stream_is_an_error(read, library):
    data = library.compress(PLAIN)
    with pytest.raises(InputError, match="damaged"):
        read(data + b"?" + data[1:])


def test_other_containers_are_named(read):
    zipped, tarred = io.BytesIO(), io.BytesIO()
    with zipfile.ZipFile(zipped, "w") as archive:
        archive.writestr("a.cnf", PLAIN)
    with tarfile.open(fileobj=tarred, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("a.cnf"))
    with pytest.raises(InputError, match="zip archive"):
        read(zipped.getvalue())
    with pytest.raises(InputError, match="tar archive"):
        read(tarred.getvalue())


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_the_size_limit_counts_unpacked_bytes(read, pack):
    data = b"1 0\n" * (streams.MEGABYTE // 4)
    assert read(pack(data), max_size=1) == data
    with pytest.raises(InputError, match=r"1 MB.*--max-size"):
        read(pack(data + b"\n"), max_size=1)


def test_a_bomb_is_refused_unless_a_size_is_given(read, monkeypatch):
    monkeypatch.setattr(streams, "BOMB_SIZE", 1)
    data = b" " * (2 * streams.MEGABYTE)
    with pytest.raises(InputError, match=r"bomb.*--max-size"):
        read(gzip.compress(data))
    assert read(gzip.compress(data), max_size=2) == data
    assert read(gzip.compress(data, compresslevel=0)) == data


@pytest.mark.parametrize(
    ("suffix", "decompress"),
    [
        (".gz", gzip.decompress),
        (".bz2", bz2.decompress),
        (".xz", partial(lzma.decompress, format=lzma.FORMAT_XZ)),
        (".lzma", partial(lzma.decompress, format=lzma.FORMAT_ALONE)),
        (".zst", zstd.decompress),
        (".ZST", zstd.decompress),
    ],
)
def test_output_is_compressed_by_its_suffix_and_holds_no_name(tmp_path, read, suffix, decompress):
    paths = [tmp_path / f"{name}.cnf{suffix}" for name in "ab"]
    for path in paths:
        write_output(str(path), [PLAIN[:5], b"", PLAIN[5:]])
    assert decompress(paths[0].read_bytes()) == read(paths[0].read_bytes()) == PLAIN
    assert paths[0].read_bytes() == paths[1].read_bytes()


def test_zstd_output_has_a_checksum(tmp_path, read):
    path = tmp_path / "out.zst"
    write_output(str(path), [PLAIN])
    with pytest.raises(InputError, match="damaged"):
        read(path.read_bytes().replace(b"caf", b"cat"))


def test_zstd_may_open_with_a_skippable_frame_and_have_a_long_window(read):
    compressor = zstd.ZstdCompressor(options={zstd.CompressionParameter.window_log: 28})
    assert read(b"\x50\x2a\x4d\x18\4\0\0\0skip" + compressor.compress(PLAIN) + compressor.flush()) == PLAIN


@pytest.mark.parametrize("flag", ["-o", "--stats", "--proof"])
@pytest.mark.parametrize("suffix", [".zip", ".7z", ".lz4", ".tar", ".tgz", ".Z", ".tar.gz", ".lz", ".zstd"])
def test_other_archives_are_refused_before_the_input_is_opened(tmp_path, capfd, flag, suffix):
    assert cli.run([str(tmp_path / "unread.cnf"), flag, str(tmp_path / f"out{suffix}")]) == 2
    [line] = capfd.readouterr().err.splitlines()
    assert f"cannot write a {suffix} archive" in line
    assert os.listdir(tmp_path) == []


def test_the_library_writes_no_proof_under_an_archives_name(tmp_path):
    with pytest.raises(OptionError, match=r"cannot write a \.zip archive"):
        break_symmetries([[1, 2]], proof=tmp_path / "proof.zip")


@pytest.mark.parametrize("name", ["quiz", "a.zip.cnf", "a.tar.cnf", "a.zip/out"])
def test_only_the_end_of_a_name_promises_an_archive(tmp_path, name):
    (path := tmp_path / name).parent.mkdir(exist_ok=True)
    write_output(str(path), [PLAIN])
    assert path.read_bytes() == PLAIN


@pytest.mark.parametrize(
    ("suffix", "library", "remedy"),
    [
        (".zst", zstd, r"pip install 'breaksym\[zstd\]'" if sys.version_info < (3, 14) else "without zstd"),
        (".xz", lzma, "built without xz"),
    ],
)
def test_a_missing_library_is_named(tmp_path, read, monkeypatch, suffix, library, remedy):
    data = library.compress(PLAIN)
    monkeypatch.setitem(sys.modules, library.__name__.partition(".")[0], None)
    with pytest.raises(InputError, match=remedy):
        read(data)
    with pytest.raises(OptionError, match=remedy):
        check_writable(str(tmp_path / f"out{suffix}"))


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    def pieces():
        yield PLAIN
        raise MemoryError

    path = tmp_path / "out.cnf"
    path.write_bytes(b"old")
    with pytest.raises(MemoryError):
        write_output(str(path), pieces())
    assert (os.listdir(tmp_path), path.read_bytes()) == (["out.cnf"], b"old")


def test_a_signal_during_the_write_leaves_no_file(tmp_path):
    program = """if True:
        import signal, sys
        from breaksym.formats.output import write_output
        write_output(sys.argv[1], (signal.raise_signal(signal.SIGTERM) for _ in range(1)))
    """
    done = subprocess.run([sys.executable, "-c", program, tmp_path / "out.cnf"])
    assert (done.returncode, os.listdir(tmp_path)) == (-signal.SIGTERM, [])


def test_replacing_a_file_keeps_its_mode_and_the_link_to_it(tmp_path):
    path, link = tmp_path / "out.cnf", tmp_path / "link.cnf"
    path.touch(mode=0o600)
    link.symlink_to(path)
    write_output(str(link), [PLAIN])
    assert link.is_symlink()
    assert (path.read_bytes(), path.stat().st_mode & 0o777) == (PLAIN, 0o600)


def test_a_named_pipe_is_written_into_not_replaced(tmp_path):
    path = tmp_path / "pipe"
    os.mkfifo(path)
    with open(os.open(path, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_output(str(path), [PLAIN])
        assert reader.read() == PLAIN


def test_checking_a_target_names_it_and_leaves_no_trace(tmp_path):
    check_writable(str(tmp_path / "out.cnf"))
    with pytest.raises(FileNotFoundError, match=r"missing/out\.cnf"):
        check_writable(str(tmp_path / "missing" / "out.cnf"))
    with pytest.raises(IsADirectoryError):
        check_writable(str(tmp_path))
    assert os.listdir(tmp_path) == []
