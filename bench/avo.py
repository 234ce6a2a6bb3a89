"""The peer of bench/avo.ts: dense Gauss-Newton in NumPy, with the smooth prior and posterior deviations.

It is given its best chance: the angles are reduced to three traces, the Jacobian is never multiplied out by angle,
and the Hessian is factored by Cholesky. Usage: avo.py GATHERS.sgy START.csv NOISE STEPS OUT.csv
"""
import sys

import numpy as np
import scipy.linalg as linalg
import segyio
from scipy.linalg.blas import dsyrk

FREQUENCY, CORRELATION_TIME = 30.0, 0.01
DEVIATIONS = np.array([0.08, 0.14, 0.04, 0.015, 0.015])
gathers_path, start_path, noise, steps, out_path = sys.argv[1:]

with segyio.open(gathers_path, ignore_geometry=True) as file:
    cdps, angles = (file.attributes(key)[:] for key in (segyio.su.cdp, segyio.su.offset))
    angles = np.radians(angles[cdps == cdps[0]])
    dt, count = segyio.tools.dt(file) / 1e6, len(file.samples)
    gathers = file.trace.raw[:].reshape(-1, len(angles), count)
log = np.loadtxt(start_path, delimiter=",", skiprows=1)
start = np.vstack([np.log(log[:, 1:4].T), 1 / log[:, 4:6].T])

size = 4 * count
f = np.fft.rfftfreq(size, dt)
spectrum = 2 * f**2 / np.sqrt(np.pi) / FREQUENCY**3 * np.exp(-((f / FREQUENCY) ** 2)) / dt
g = np.log(np.maximum(f, f[1]) / FREQUENCY) / np.pi + 0.5j
lags = np.subtract.outer(np.arange(count), np.arange(count - 1))
elastic, lossy = (np.fft.irfft(each, size)[lags] for each in (spectrum, spectrum * g))
basis, mixing = np.linalg.qr(np.column_stack([0.5 / np.cos(angles) ** 2, np.sin(angles) ** 2, np.ones_like(angles)]))
mixing /= float(noise)
precision = linalg.inv(np.exp(-dt * abs(np.subtract.outer(np.arange(count), np.arange(count))) / CORRELATION_TIME))


def spread(by_upper, by_lower):
    """From a derivative by each boundary's two rows to one by row."""
    return np.pad(by_upper, ((0, 0), (0, 1))) + np.pad(by_lower, ((0, 0), (1, 0)))


def linearise(model):
    jump = np.diff(model)
    jump[:3] = 2 * np.tanh(jump[:3] / 2)
    speeds = np.exp(model[:2, 1:]) + np.exp(model[:2, :-1])
    shear = -4 * (speeds[1] / speeds[0]) ** 2
    second = elastic * (shear * (jump[1] + jump[2] / 2)) + lossy * (shear * jump[4])
    terms = np.array([elastic @ jump[0] + lossy @ jump[3], second.sum(1), elastic @ jump[2] / 2])
    plain, sheared, ratio = spread(-elastic, elastic), spread(-elastic * shear, elastic * shear), spread(second, second)
    blocks = {(0, 0): plain, (1, 0): -ratio, (1, 1): sheared + ratio, (1, 2): sheared / 2, (2, 2): plain / 2,
              (0, 3): spread(-lossy, lossy), (1, 4): spread(-lossy * shear, lossy * shear)}
    jacobian = np.zeros((3, count, 5, count))
    for (term, parameter), block in blocks.items():
        for row in range(term + 1):
            jacobian[row, :, parameter] += mixing[row, term] * DEVIATIONS[parameter] * block
    return mixing @ terms, jacobian.reshape(3 * count, 5 * count)


for gather in gathers:
    observed, change = basis.T @ gather / float(noise), np.zeros_like(start)
    for _ in range(int(steps)):
        modelled, jacobian = linearise(start + DEVIATIONS[:, None] * change)
        gradient = jacobian.T @ (modelled - observed).ravel() + (change @ precision).ravel()
        hessian = dsyrk(1.0, jacobian.T)
        for p in range(0, 5 * count, count):
            hessian[p : p + count, p : p + count] += precision
        factor = linalg.cho_factor(hessian, overwrite_a=True, check_finite=False)
        change -= linalg.cho_solve(factor, gradient, check_finite=False).reshape(5, count)
    inverse, _ = linalg.lapack.dtrtri(factor[0], overwrite_c=True)
    deviations = np.sqrt([row[k:] @ row[k:] for k, row in enumerate(inverse)]).reshape(5, count)
    vp = np.exp(start[0] + DEVIATIONS[0] * change[0])
np.savetxt(out_path, np.column_stack([vp, vp * DEVIATIONS[0] * deviations[0]]), delimiter=",", header="vp,vp_deviation", comments="")
