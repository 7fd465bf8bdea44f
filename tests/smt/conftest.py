import pytest

from breaksym.cli import run


@pytest.fixture
def convert(tmp_path):
    def convert(text, *flags, status=0):
        (tmp_path / "in").write_text(text)
        (tmp_path / "out").write_text("")
        assert run([str(tmp_path / "in"), "-o", str(tmp_path / "out"), *flags]) == status
        return (tmp_path / "out").read_text()

    return convert
