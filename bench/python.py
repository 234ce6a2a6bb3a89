"""200 MB through one tool, from Python and from the shell, in turns. It needs the package and the command."""

import os
import resource
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable

import numpy as np

import seisq

ROUNDS = 7


def cpu_seconds() -> float:
    usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(usage.ru_utime + usage.ru_stime for usage in usages)


def cost(work: Callable[[], object]) -> tuple[float, float]:
    wall, cpu = time.perf_counter(), cpu_seconds()
    work()
    return time.perf_counter() - wall, cpu_seconds() - cpu


def shell(line: str) -> Callable[[], object]:
    return lambda: subprocess.run(line, shell=True, check=True)


# Extra certificates double Node's start-up, which would flatter the ratios.
os.environ.pop("NODE_EXTRA_CA_CERTS", None)
with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    number = np.arange(50_000)
    samples = np.random.default_rng(1).standard_normal((number.size, 1000), np.float32)
    traces = seisq.Traces(samples, dt=0.002, headers={"fldr": number // 500, "offset": number % 500 * 10})
    seisq.write(traces, "in.sgy")
    contenders = {
        "shell, SEG-Y to SEG-Y": shell("seisq bandpass in.sgy --low 10 --high 60 -o out.sgy"),
        "shell, SEG-Y to /dev/null": shell("seisq bandpass in.sgy --low 10 --high 60 >/dev/null"),
        "Python, array to array": lambda: seisq.bandpass(traces, low=10, high=60),
        "Python, SEG-Y to array": lambda: seisq.bandpass("in.sgy", low=10, high=60),
        "Python, SEG-Y to SEG-Y": lambda: seisq.bandpass("in.sgy", low=10, high=60, output="out.sgy"),
    }
    rounds = [[cost(work) for work in contenders.values()] for _ in range(ROUNDS)]

medians = [
    [statistics.median(each) for each in zip(*costs, strict=True)] for costs in zip(*rounds, strict=True)
]
print(f"{'bandpass, 50,000 traces of 1,000':34} wall s  ratio   CPU s  ratio")
for name, (wall, cpu) in zip(contenders, medians, strict=True):
    print(f"{name:34} {wall:6.2f} {wall / medians[0][0]:6.2f}  {cpu:6.2f} {cpu / medians[0][1]:6.2f}")
