"""The segyio and SciPy side of bench/pipes.ts and bench/fft.ts. Traces go in blocks of 256, in float32 throughout."""
import shutil
import sys
import time

import numpy as np
import segyio
from scipy import fft, signal

BLOCK = 256
SAMPLES = 1500
DT = 0.002


def noise(count):
    return np.random.default_rng(1).standard_normal((count, SAMPLES), dtype=np.float32)


def make(path, count):
    """IBM-float noise in shots of 100 channels."""
    spec = segyio.spec()
    spec.format, spec.samples, spec.tracecount = 1, np.arange(SAMPLES) * DT * 1000, int(count)
    with segyio.create(path, spec) as out:
        for i, trace in enumerate(noise(int(count))):
            shot, channel = divmod(i, 100)
            out.header[i] = {1: i + 1, 9: shot + 1, 13: channel + 1, 21: 2 * shot + channel, 29: 1, 37: 25 * channel,
                             73: 25 * shot, 81: 25 * (shot + channel), 115: SAMPLES, 117: round(DT * 1e6)}
            out.trace[i] = trace


def bandpass(source, target):
    """Copying the file and filtering it in place is segyio's quickest way to keep the headers."""
    sections = np.vstack([signal.butter(4, corner, kind, fs=1 / DT, output="sos") for corner, kind in ((10, "high"), (60, "low"))])
    shutil.copyfile(source, target)
    with segyio.open(target, "r+", ignore_geometry=True) as file:
        for first in range(0, file.tracecount, BLOCK):
            block = slice(first, min(first + BLOCK, file.tracecount))
            file.trace[block] = np.ascontiguousarray(signal.sosfiltfilt(sections.astype(np.float32), file.trace.raw[block]))


def timed(job, count):
    """Prints the CPU seconds of one job on traces in memory."""
    block = noise(BLOCK)
    size = fft.next_fast_len(SAMPLES, real=True)
    response = np.linspace(0, 1, size // 2 + 1, dtype=np.float32)
    work = {
        "spectrum": lambda: np.abs(fft.rfft(block, size)),
        "trapezoid": lambda: fft.irfft(fft.rfft(block, size) * response, size),
        "envelope": lambda: np.abs(signal.hilbert(block)),
        "convolve": lambda: signal.fftconvolve(block, block[:1, :201], axes=1),
        "correlate": lambda: signal.fftconvolve(block, block[:, ::-1], axes=1),
    }[job]
    work()
    started = time.process_time()
    for _ in range(int(count) // BLOCK):
        work()
    print(time.process_time() - started)


{"make": make, "bandpass": bandpass, "timed": timed}[sys.argv[1]](*sys.argv[2:])
