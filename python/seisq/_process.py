"""Runs the command: feeds it, shows what it says, and stops it if the caller is interrupted."""

import contextlib
import inspect
import os
import shutil
import subprocess
import sys
import tempfile
import threading
import warnings
from typing import IO, Any

from ._errors import DataError, Error, SeisqWarning, UsageError
from ._frames import Reader, frame

NO_COMMAND = (
    "there is no seisq command on the path. This package runs that command, which is installed with npm: "
    "see docs/install.md. If it is installed, add its folder to os.environ['PATH']."
)

# How long a command may take to remove its temporary files and cancel its cluster jobs.
SECONDS_TO_STOP = 10


def find_command() -> str:
    command = shutil.which("seisq")
    if command is None:
        raise Error(NO_COMMAND)
    return command


class _Display:
    """Progress on standard error: one line that is redrawn in a terminal or a notebook."""

    def __init__(self) -> None:
        self._terminal = sys.stderr is not None and sys.stderr.isatty()
        self.redraws = self._terminal or "ipykernel" in sys.modules
        self._width = 0

    def redraw(self, line: str) -> None:
        if self._terminal:
            line = line[: shutil.get_terminal_size().columns - 1]
        if line or self._width:
            # A notebook knows no code that clears a line, so blanks cover the last one.
            print(f"\r{line.ljust(self._width)}", end="" if line else "\r", file=sys.stderr, flush=True)
        self._width = len(line)

    def print(self, line: str) -> None:
        self.redraw("")
        print(line, file=sys.stderr, flush=True)

    def warn(self, message: str) -> None:
        self.redraw("")
        level, caller = 1, inspect.currentframe()
        while caller and caller.f_globals.get("__package__") == __package__:
            level, caller = level + 1, caller.f_back
        warnings.warn(message, SeisqWarning, stacklevel=level)


def _widen(pipe: IO[bytes]) -> None:
    """A pipe's usual 64 kB would have the two processes take turns thousands of times."""
    if sys.platform == "linux":
        import fcntl

        with contextlib.suppress(OSError):
            fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, 2**20)


def _feed(pipe: IO[bytes], parts: list[memoryview]) -> None:
    # A tool that fails, or needs only the first traces, leaves the rest unread. Its status tells which.
    with contextlib.suppress(OSError), pipe:
        for part in parts:
            while part.nbytes > 0:
                part = part[os.write(pipe.fileno(), part[: 2**30]) :]


def _stop(child: subprocess.Popen[bytes], results: IO[bytes]) -> None:
    """Does nothing to a command that has ended."""
    try:
        child.terminate()
        # It cannot take the signal while it waits to write.
        results.close()
        with contextlib.suppress(subprocess.TimeoutExpired):
            child.wait(SECONDS_TO_STOP)
    finally:
        child.kill()
        child.wait()


def failure(speaker: str, status: int, message: str) -> Error:
    if status == 2:
        return UsageError(message)
    if status == 1 and message:
        return DataError(message)
    how = f"was ended by signal {-status}" if status < 0 else f"ended with status {status}"
    advice = " It may have run out of memory." if status == -9 else ""
    return DataError(f"{speaker} {how}.{advice} {message}".strip())


def run(tool: str, words: list[str], inputs: list[list[memoryview]], wanted: list[str]) -> dict[str, Any]:
    """Gives the results by name. `inputs` are encoded data, and `wanted` names the further outputs."""
    display = _Display()
    # Only the last input is streamed, so that should be the largest.
    inputs = sorted(inputs, key=lambda parts: parts[-1].nbytes)
    call = {"words": words, "inputs": len(inputs), "results": wanted, "redraws": display.redraws}
    parts = [part for each in [frame(call, []), *inputs] for part in each]
    results = {}
    # Standard error is a file with no name, which can neither fill up as a pipe does nor be left behind.
    with tempfile.TemporaryFile() as errors:
        child = subprocess.Popen(
            [find_command(), tool, "--binding", "call"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=errors,
            bufsize=0,
        )
        assert child.stdin
        assert child.stdout
        feeder = threading.Thread(target=_feed, args=(child.stdin, parts), daemon=True)
        try:
            _widen(child.stdin)
            _widen(child.stdout)
            feeder.start()
            # Most tools give as many samples as they get.
            reader = Reader(child.stdout, expected_samples=parts[-1].nbytes // 4)
            show = {"warning": display.warn, "line": display.print, "progress": display.redraw}
            with contextlib.suppress(EOFError):
                while True:
                    header, result = reader.next()
                    if header["kind"] in show:
                        show[header["kind"]](header["text"])
                    elif result is not None:
                        results[header["name"]] = result
            status = child.wait()
        finally:
            _stop(child, child.stdout)
            if feeder.is_alive():
                feeder.join(SECONDS_TO_STOP)
            display.redraw("")
        errors.seek(0)
        message = errors.read().decode(errors="replace").strip()
    if status != 0:
        raise failure(f"seisq {tool}", status, message)
    # Such as a dry run's estimate.
    if message:
        display.print(message)
    return results
