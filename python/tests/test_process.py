"""The command as a child process: its messages, its pipes and its end."""

import contextlib
import inspect
import io
import json
import os
import pathlib
import shutil
import signal
import subprocess
import sys
import threading
import time
import types
import warnings
from collections.abc import Callable

import numpy as np
import pytest
from support import shell

import seisq

# Minutes of work on two threads, which shows progress within a second or two.
LONG_RUN = """
import seisq
seisq.model(nx=200, nz=200, dx=10, vp=2000, rho=2000, ricker=15, dt=0.002, nt=500, threads=2, kernel="wasm",
            sources={"x": range(1990), "z": 10}, receivers={"x": 50, "z": 10}, output="long.sgy")
"""


def put_on_path(script: str, monkeypatch: pytest.MonkeyPatch) -> None:
    """Puts a shell script in the place of the command, which it can call as $real."""
    path = pathlib.Path("bin", "seisq").resolve()
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"#!/bin/sh\nreal='{shutil.which('seisq')}'\n{script}\n")
    path.chmod(0o755)
    monkeypatch.setenv("PATH", str(path.parent), prepend=os.pathsep)


def wait_until(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def has_ended(pid: int) -> bool:
    with contextlib.suppress(FileNotFoundError, ProcessLookupError):
        return "State:\tZ" in pathlib.Path(f"/proc/{pid}/status").read_text()
    return True


def test_a_failure_has_the_commands_message() -> None:
    for error, high in (seisq.DataError, 60), (seisq.UsageError, -60):
        with pytest.raises(error) as caught:
            seisq.bandpass("absent.sgy", high=high)
        assert str(caught.value) == shell(f"seisq bandpass absent.sgy --high {high} 2>&1 || true").strip()


def test_a_failure_part_way_gives_no_result() -> None:
    seisq.write(seisq.Traces(np.ones((3000, 1000)), dt=0.002), "cut.sgy")
    os.truncate("cut.sgy", 12_000_000)
    with pytest.raises(seisq.DataError, match="cut short"):
        seisq.read("cut.sgy")
    with pytest.warns(seisq.SeisqWarning, match="^seisq convert: cut.sgy: .*cut short") as caught:
        traces, line = seisq.read("cut.sgy", keep_whole_traces=True), inspect.stack()[0].lineno
    assert np.array_equal(traces.samples, np.ones((2829, 1000)))
    assert [(each.filename, each.lineno) for each in caught] == [(__file__, line)]


def test_the_history_still_warns_of_a_step_that_spoils_q(noise: seisq.Traces) -> None:
    with warnings.catch_warnings(action="error"), pytest.raises(seisq.SeisqWarning, match="went through AGC"):
        seisq.qestimate(seisq.gain(noise, agc=0.1), times=[0.1, 0.3])


def test_full_pipes_do_not_deadlock(
    monkeypatch: pytest.MonkeyPatch, capsys: pytest.CaptureFixture[str]
) -> None:
    large = seisq.Traces(np.random.default_rng(3).random((5000, 1000), np.float32), dt=0.002)
    others = [seisq.Traces(factor * large.samples, dt=0.002) for factor in (2, 4)]
    assert np.array_equal(seisq.math(large, with_=others, expression="a + b - c").samples, -large.samples)
    assert np.array_equal(seisq.window(large, n2=2).samples, large.samples[:2])
    with pytest.raises(seisq.UsageError):
        seisq.bandpass(large, low=-1)
    put_on_path('yes chatter | head -n 100000 >&2; exec "$real" "$@"', monkeypatch)
    assert np.array_equal(seisq.cat(large).samples, large.samples)
    assert capsys.readouterr().err.count("chatter") == 100_000


@pytest.mark.parametrize("where", ["terminal", "notebook"])
def test_progress_shows_and_an_interrupt_leaves_nothing(
    where: str, folder: pathlib.Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    class Screen(io.StringIO):
        def isatty(self) -> bool:
            return where == "terminal"

        def write(self, text: str) -> int:
            if "left" in text and not seen:
                seen.extend(folder.glob(".seisq-*"))
                interrupter.start()
            return super().write(text)

    screen, threads = Screen(), threading.active_count()
    interrupter = threading.Timer(0.05, signal.pthread_kill, (threading.get_ident(), signal.SIGINT))
    seen: list[pathlib.Path] = []
    monkeypatch.setattr(sys, "stderr", screen)
    if where == "notebook":
        monkeypatch.setitem(sys.modules, "ipykernel", types.ModuleType("ipykernel"))
    # A job that a shell starts in the background ignores the signal.
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        exec(LONG_RUN, {})
    interrupter.join()
    signal.signal(signal.SIGINT, earlier)
    assert "\rseisq model: " in screen.getvalue()
    assert screen.getvalue().endswith(" \r")
    assert has_ended(int(seen[0].name.split("-")[1]))
    assert threading.active_count() == threads
    assert list(folder.glob(".seisq-*")) == []
    assert not (folder / "long.sgy").exists()


def test_the_command_does_not_outlive_a_killed_python(folder: pathlib.Path) -> None:
    with subprocess.Popen(
        [sys.executable, "-c", LONG_RUN.replace("output=", "quiet=True, output=")]
    ) as python:
        try:
            wait_until(lambda: list(folder.glob(".seisq-*.tmp")))
            pid = int(next(folder.glob(".seisq-*")).name.split("-")[1])
        finally:
            python.kill()
    wait_until(lambda: has_ended(pid))
    assert list(folder.glob(".seisq-*")) == []


def test_a_command_that_is_killed_is_a_failed_run(
    noise: seisq.Traces, monkeypatch: pytest.MonkeyPatch
) -> None:
    envelope = seisq.envelope
    put_on_path("kill -9 $$", monkeypatch)
    with pytest.raises(seisq.DataError, match="seisq envelope was ended by signal 9"):
        envelope(noise)


def test_with_no_command_there_is_help_and_a_clear_error(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("PATH", "")
    assert "Butterworth" in str(seisq.bandpass.__doc__)
    assert not hasattr(seisq, "nonsense")
    for function in seisq.read, seisq.bandpass:
        with pytest.raises(seisq.Error, match="there is no seisq command on the path"):
            function("shots.sgy")


def test_a_newer_commands_tools_and_flags_need_no_new_package(
    noise: seisq.Traces, monkeypatch: pytest.MonkeyPatch
) -> None:
    declared = json.loads(shell("seisq envelope --binding describe"))
    pathlib.Path("new.json").write_text(json.dumps({**declared, "name": "brand-new"}))
    put_on_path('[ "$3" = describe ] && exec cat new.json; shift; exec "$real" envelope "$@"', monkeypatch)
    turned = seisq.brand_new(noise, rotate=180)  # type: ignore[attr-defined]
    np.testing.assert_allclose(turned.samples, -noise.samples, atol=1e-4)


@pytest.mark.parametrize(
    ("script", "older"),
    [
        ("echo \"unknown option '--binding'\" >&2; exit 2", "the command"),
        ("echo '{\"protocol\": 2}'", "this package"),
    ],
)
def test_a_command_of_another_protocol_is_named(
    script: str, older: str, monkeypatch: pytest.MonkeyPatch
) -> None:
    put_on_path(script, monkeypatch)
    with pytest.raises(seisq.Error, match=f"cannot work together. Upgrade {older}"):
        seisq.read("shots.sgy")
