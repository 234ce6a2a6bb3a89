import pathlib

import numpy as np
import pytest

import seisq


@pytest.fixture(autouse=True)
def folder(tmp_path: pathlib.Path, monkeypatch: pytest.MonkeyPatch) -> pathlib.Path:
    """The working folder, which also gets every temporary file."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    return tmp_path


@pytest.fixture
def noise() -> seisq.Traces:
    samples = np.random.default_rng(1).standard_normal((6, 200))
    return seisq.Traces(samples, dt=0.002, headers={"fldr": 1, "offset": np.arange(-300, 300, 100)})
