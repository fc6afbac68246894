from typing import NamedTuple

import pytest

from gamelan_app.cli import main


class Ran(NamedTuple):
    status: int
    out: bytes
    err: str

    @property
    def text(self):
        return self.out.decode()


@pytest.fixture
def gamelan(capsysbinary, monkeypatch, tmp_path):
    """Runs the command in an empty folder, in English."""
    monkeypatch.chdir(tmp_path)
    for name, value in {
        "GAMELAN_LANGUAGE": "en",
        "OMP_NUM_THREADS": "1",
        "OPENBLAS_NUM_THREADS": "1",
    }.items():
        monkeypatch.setenv(name, value)

    def run(*arguments):
        try:
            status = main(list(map(str, arguments)))
        except SystemExit as stop:
            status = stop.code
        out, err = capsysbinary.readouterr()
        assert b"itself failed" not in err or b"on purpose" in err
        return Ran(status, out, err.decode())

    return run
