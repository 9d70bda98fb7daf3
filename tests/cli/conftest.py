import warnings
from typing import NamedTuple

import pytest

from amb.cli import main
from amb.errors import AmbWarning


class Run(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def amb_(capsys, tmp_path, monkeypatch):
    """Run a command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(line, *more):
        capsys.readouterr()
        with pytest.raises(SystemExit) as ended, warnings.catch_warnings():
            warnings.simplefilter("always", AmbWarning)
            main([*line.split(), *more])
        out, err = capsys.readouterr()
        return Run(ended.value.code, out, "".join(x for x in err.splitlines(True) if "amb: compiling" not in x))

    return run
