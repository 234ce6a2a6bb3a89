import pathlib
import subprocess
from typing import Any

import numpy as np

import seisq

ROOT = pathlib.Path(__file__).resolve().parents[2]


def shell(line: str) -> str:
    return subprocess.run(["bash", "-ec", line], stdout=subprocess.PIPE, text=True, check=True).stdout


def assert_same_arrays(found: dict[str, Any], expected: dict[str, Any]) -> None:
    assert sorted(found) == sorted(expected)
    for name in expected:
        np.testing.assert_array_equal(found[name], expected[name], err_msg=name)


def assert_same_traces(found: seisq.Traces, expected: seisq.Traces) -> None:
    np.testing.assert_equal((found.dt, found.t0, found.unit), (expected.dt, expected.t0, expected.unit))
    np.testing.assert_array_equal(found.samples, expected.samples)
    assert_same_arrays(found.headers, expected.headers)
