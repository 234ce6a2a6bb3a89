"""
Fits the numbers in src/waves/scheme/closure-tables.ts. Needs numpy and scipy, and takes a minute:

    python3 scripts/fit-closures.py && npx prettier --write src/waves/scheme/closure-tables.ts

For one horizontal wavenumber, a layer of rock under a vacuum or under water is a 1D eigenproblem. It is solved
exactly, with Legendre polynomials, and as the finite differences do. The shares are fitted to the modes' frequencies
and the point weights to their shapes, over a range of rocks and the band of a Ricker wavelet. Lengths are in cells,
and velocities in units of about the slowest wave's. The far ends of the layers are rigid and slippery.
"""
import json
import os
from collections import namedtuple
from functools import cache

os.environ["OPENBLAS_NUM_THREADS"] = "1"
import numpy as np
from numpy.polynomial import legendre
from scipy.linalg import eigh
from scipy.optimize import approx_fprime, least_squares

DIFFERENCE_WEIGHTS = {4: [9 / 8, -1 / 24], 8: [1225 / 1024, -245 / 3072, 49 / 5120, -5 / 7168]}
PEAK = 2 * np.pi / 20  # The wavenumber at the wavelet's peak.
TRAVEL = 2 * np.pi * 10  # The surface wave's phase at the receiver, at that peak.
WAVENUMBERS = PEAK * np.array([0.2, 0.4, 0.6, 0.8, 1, 1.4, 1.8, 2.3])
DISTANCES, NODES = np.arange(6), 7  # The shape of a table of point weights.
DEGREE, MODES = 20, 8

Material = namedtuple("Material", "c11 c13 c33 c55 rho")


def material(vp, vs, rho, epsilon=0, delta=0):
    c33, c55 = rho * vp**2, rho * vs**2
    return Material(c33 * (1 + 2 * epsilon), np.sqrt((c33 - c55) * (c33 * (1 + 2 * delta) - c55)) - c55, c33, c55, rho)


def land(poisson, *thomsen):
    return [material(np.sqrt((2 - 2 * poisson) / (1 - 2 * poisson)) / 0.93, 1 / 0.93, 1, *thomsen)]


def marine(vp, vs, rho, *thomsen):
    unit = 0.9 * min(vs, 1500)
    return [material(vp / unit, vs / unit, rho / 1000, *thomsen), material(1500 / unit, 0, 1)]


LAND = [land(0.1), land(0.25), land(0.35), land(0.45), land(0.49), land(0.25, 0.25, 0.05), land(0.35, 0.1, 0.2), land(0.3, 0.3, -0.1)]
MARINE = [
    marine(1600, 200, 1500), marine(1700, 400, 1700), marine(2000, 800, 1900), marine(2400, 1200, 2100, 0.2, 0.05),
    marine(3000, 1700, 2200), marine(3400, 1500, 2300, 0.1, 0.1), marine(4500, 2500, 2600),
]  # fmt: skip


def matrices(k, layers, samples):
    """
    `samples` has, for each layer, the matrices from the unknowns to vx, vz, dvz/dz and the shear strain, and the
    quadrature weights of vx (and the normal strains), vz and the shear strain. Gives the stiffness and mass matrices.
    """
    mass = stiffness = 0
    for m, (vx, vz, ezz, exz, (wx, wz, ws)) in zip(layers, samples):
        product = lambda a, w, b: a.T @ (w[:, None] * b)
        mass = mass + m.rho * (product(vx, wx, vx) + product(vz, wz, vz))
        stiffness = stiffness + product(k * vx, wx, m.c11 * k * vx + m.c13 * ezz)
        stiffness = stiffness + product(ezz, wx, m.c13 * k * vx + m.c33 * ezz) + m.c55 * product(exz, ws, exz)
    return stiffness, mass


def modes(stiffness, mass, still):
    """The frequencies and shapes, less the `still` modes of water that circulates."""
    squares, shapes = eigh(stiffness, mass)
    return np.sqrt(squares[still:]), shapes[:, still:]


def pressure(m, k, vx, ezz):
    return ((m.c11 + m.c13) * k * vx + (m.c13 + m.c33) * ezz) / 2


def exact_modes(k, layers, thickness):
    """The frequencies, and for each layer vx, vz and p of each mode at every half cell from the boundary."""

    def basis(layer, at):
        value = legendre.legvander(at, DEGREE)
        slope = legendre.legval(at, legendre.legder(np.eye(DEGREE + 1))).T * 2 / thickness * (-1) ** layer
        blocks = [DEGREE + 1, DEGREE][: len(layers)] + [1] + [DEGREE - 1] * len(layers)
        row = lambda parts: np.hstack([parts.get(i, np.zeros((len(at), n))) for i, n in enumerate(blocks)])
        x = lambda p: row({layer: p[:, : blocks[layer]]})
        z = lambda p: row({len(layers): p[:, :1] - p[:, 1:2], len(layers) + 1 + layer: p[:, 2:] - p[:, :-2]})
        return x(value), z(value), z(slope), x(slope) - k * z(value)

    at, weights = legendre.leggauss(DEGREE + 2)
    samples = [(*basis(layer, at), [weights * thickness / 2] * 3) for layer in range(len(layers))]
    omega, shapes = modes(*matrices(k, layers, samples), (DEGREE - 1) * (len(layers) - 1))
    fields = []
    for layer, m in enumerate(layers):
        vx, vz, ezz, _ = (b @ shapes[:, :MODES] for b in basis(layer, np.arange(2 * thickness + 1) / thickness - 1))
        fields.append((vx, vz, pressure(m, k, vx, ezz)))
    return omega[: MODES + 1], fields


def difference(order, at, nodes, ends, signs):
    """The derivative at `at` from values at `nodes`, which are mirrored with `signs` in the two `ends`."""
    matrix = np.zeros((len(at), len(nodes)))
    for row, z in enumerate(at):
        for j, weight in enumerate(DIFFERENCE_WEIGHTS[order]):
            for there, signed in (z + j + 0.5, weight), (z - j - 0.5, -weight):
                for end, sign, beyond in zip(ends, signs, (there < ends[0], there > ends[1])):
                    if beyond:
                        there, signed = 2 * end - there, sign * signed
                matrix[row, nodes == there] += signed
    return matrix


def padded(shares, count):
    return np.r_[shares, np.ones(count - len(shares))]


class Surface:
    cases, thickness, body_weight, vertical_weight = LAND, 24, 0.3, 0.2
    shares = {"rock": {"vx": 4, "vz": 4, "sxz": 3}}
    # For each layer's vx, vz and p: the first node's distance from the boundary, in half cells.
    firsts = [(0, 1, 2)]

    def __init__(self, order):
        n = self.thickness
        whole, half = np.arange(n + 1.0), np.arange(n) + 0.5
        self.vx, self.vz = np.split(np.eye(2 * n + 1), [n + 1])
        self.dvx = difference(order, half, whole, (0, n), (1, 1)) @ self.vx
        self.dvz = difference(order, whole, half, (0, n), (1, -1)) @ self.vz

    def modes(self, k, layers, shares):
        (m,), rock, n = layers, shares["rock"], self.thickness
        trapezoid = np.r_[0.5, np.ones(n - 1), 0.5]
        ezz = self.dvz.copy()
        ezz[0] = -m.c13 / m.c33 * k * self.vx[0]  # No stress across the surface.
        weights = trapezoid * padded(rock["vx"], n + 1), padded(rock["vz"], n), padded(rock["sxz"], n)
        omega, shapes = modes(*matrices(k, layers, [(self.vx, self.vz, ezz, self.dvx - k * self.vz, weights)]), 0)
        return omega, [(self.vx @ shapes, self.vz @ shapes, pressure(m, k, self.vx, ezz)[1:] @ shapes)]


class SeaFloor:
    cases, thickness, body_weight, vertical_weight = MARINE, 13, 1, 3
    shares = {"rock": {"vx": 4, "vz": 4, "sxz": 4}, "water": {"vx": 4, "vz": 4}}
    firsts = [(1, 0, 1), (1, 0, 1)]

    def __init__(self, order):
        n = self.thickness
        whole, half, across = np.arange(n + 0.0), np.arange(n) + 0.5, np.arange(1.0 - n, n)
        *self.vx, vz = np.split(np.eye(4 * n - 1), [n, 2 * n])
        self.vz = vz[n - 1 :], vz[n - 1 :: -1]
        self.dvx = difference(order, whole, half, (0, n), (1, 1)) @ self.vx[0]
        self.dvz = [difference(order, side * half, across, (-n, n), (-1, -1)) @ vz for side in (1, -1)]

    def modes(self, k, layers, shares):
        n, samples = self.thickness, []
        for layer, side in enumerate((shares["rock"], shares["water"])):
            wx, wz, ws = (padded(side.get(name, []), n) for name in ("vx", "vz", "sxz"))
            wz[0], ws[0] = shares["rock"]["vz"][0] / 2, 0  # On the floor, vz has the mean density, and there is no shear.
            samples.append((self.vx[layer], self.vz[layer], self.dvz[layer], self.dvx - k * self.vz[layer], (wx, wz, ws)))
        omega, shapes = modes(*matrices(k, layers, samples), n - 1)
        return omega, [(vx @ shapes, vz @ shapes, pressure(m, k, vx, ezz) @ shapes) for m, (vx, vz, ezz, *_) in zip(layers, samples)]


def spectrum(omega):
    """A Rayleigh wave's amplitude from a Ricker force, with the low frequencies raised."""
    f = omega / PEAK
    return np.maximum((f / 1.22) ** 3 * np.exp(1.5 - f * f), np.where(f < 1.2, 0.7, 0))


@cache
def polynomial_weights(first):
    """Lagrange's weights at each of DISTANCES, from the nearest nodes. `first` is the first node's distance in half cells."""
    table = np.zeros((len(DISTANCES), NODES))
    for row, distance in zip(table, DISTANCES):
        offsets = first / 2 + np.arange(NODES) - distance
        nearest = np.argsort(abs(offsets), kind="stable")[: 4 if distance < 3 else 6]
        row[nearest] = np.linalg.inv(np.vander(offsets[nearest]))[-1]
    return table


def fit(kind, order):
    boundary = kind(order)
    grid_wavenumber = lambda k: sum(2 * w * np.sin((j + 0.5) * k) for j, w in enumerate(DIFFERENCE_WEIGHTS[order]))
    exact = [(k, layers, *exact_modes(k, layers, kind.thickness)) for layers in kind.cases for k in WAVENUMBERS]

    def unpack(values):
        values = iter(1 + values)
        return {side: {name: [next(values) for _ in range(n)] for name, n in counts.items()} for side, counts in kind.shares.items()}

    def compare(shares):
        """The phase errors; and for each layer and field, the point weights and their errors."""
        phases, pairs = [], [[[] for _ in range(3)] for _ in kind.firsts]
        for k, layers, omega, fields in exact:
            found, discrete = boundary.modes(k, layers, shares)
            # The surface wave also makes up for part of its dispersion along x, as it is on square cells.
            phases.append((found[0] / omega[0] - 1 + 0.6 * (grid_wavenumber(k) / k - 1)) * TRAVEL * omega[0] / PEAK * spectrum(omega[0]))
            phases.extend((kind.body_weight * (found[: MODES + 1] - omega) * 50 * spectrum(omega))[1:])
            # Modes that nearly cross have no shapes of their own.
            apart = np.minimum(np.diff(omega), np.diff(omega, prepend=-1)[:-1]) > 0.015
            sign = np.sign(sum((d[i][:8, :MODES] * f[i][first[i] :: 2][:8]).sum(0) for d, f, first in zip(discrete, fields, kind.firsts) for i in (0, 1)))
            size = np.max([np.hypot(f[0][:8], f[1][:8]).max(0) for f in fields], 0)
            weight = apart * spectrum(omega[:-1]) * np.r_[1, [0.4] * (MODES - 1)] / size
            for layer, m in enumerate(layers):
                for i, scale in enumerate((weight, weight, weight / (3 * m.rho * omega[:-1]))):
                    pairs[layer][i].append(np.r_[sign * discrete[layer][i][:NODES, :MODES], fields[layer][i][2 * DISTANCES]] * scale)
        tables, errors = [], []
        for columns, first in zip(sum(pairs, []), sum(kind.firsts, ())):
            # The last column keeps a constant field constant. The damping is toward plain interpolation.
            nodes, wanted = np.split(np.c_[np.hstack(columns), np.full(NODES + len(DISTANCES), 30)], [NODES])
            plain = polynomial_weights(first)
            tables.append(plain + np.linalg.solve(nodes @ nodes.T + 0.01**2 * np.eye(NODES), nodes @ (wanted - plain @ nodes).T).T)
            errors.append(tables[-1] @ nodes - wanted)
        return np.array(phases), tables, np.array(errors)

    def vertical(shares):
        """The phase of P waves that go straight down, which the stencils get right without any shares. The peak has 15 cells."""
        phases = []
        for layers in kind.cases:
            unit = min(m.c33 / m.rho for m in layers)
            rigid = [Material(*np.array([m.c11, m.c13, m.c33, 400 * m.c33]) / unit, m.rho) for m in layers]
            plain, found = (boundary.modes(1e-3, rigid, s)[0][1:6] for s in (unpack(np.zeros(count)), shares))
            phases.extend((found - plain) * 50 * spectrum(0.75 * plain))
        return np.array(phases)

    def beyond_cfl(shares):
        """How far the highest frequency passes that of unbounded rock, for cells of several shapes."""
        kz, excess = grid_wavenumber(np.pi), []
        for layers in kind.cases[::2]:
            m = layers[0]
            for kx in kz * np.array([0.2, 1, 2, 4, 30]):
                cross = (m.c13 + m.c55) * kx * kz
                limit = np.linalg.eigvalsh([[m.c11 * kx**2 + m.c55 * kz**2, cross], [cross, m.c55 * kx**2 + m.c33 * kz**2]])[1]
                excess.append(max(0, boundary.modes(kx, layers, shares)[0][-1] / np.sqrt(limit / m.rho) - 1))
        return np.array(excess)

    def residuals(values):
        phases, _, errors = compare(unpack(values))
        return np.r_[phases, kind.vertical_weight * vertical(unpack(values)), 0.5 * errors.ravel(), 0.03 * values]

    count = sum(n for counts in kind.shares.values() for n in counts.values())
    shares = unpack(least_squares(residuals, np.zeros(count), lambda at: approx_fprime(at, residuals, 1e-5), x_scale=0.1, max_nfev=8).x)
    phases, tables, errors = compare(shares)
    worst = abs(phases.reshape(-1, MODES + 1)).max(0)
    print(f"{kind.__name__}, order {order}: phase {worst[0]:.4f} and {worst[1:].max():.4f} rad, vertical {abs(vertical(shares)).max():.4f}, points {abs(errors).max((1, 2)).round(4)}, CFL {beyond_cfl(shares).max():.5f}")
    rounded = lambda values: np.round(values, 4).tolist()
    return {
        side: {
            "shares": {name: rounded(values) for name, values in shares[side].items()},
            "points": {name: rounded(tables[3 * layer + i]) for i, name in enumerate(("vx", "vz", "p"))},
        }
        for layer, side in enumerate(shares)
    }


with open(os.path.join(os.path.dirname(__file__), "../src/waves/scheme/closure-tables.ts"), "w") as file:
    file.write("/** Written by scripts/fit-closures.py. closure.ts says what the numbers mean. */\n")
    for name, kind in ("SURFACE", Surface), ("SEA_FLOOR", SeaFloor):
        file.write(f"\nexport const {name} = {json.dumps({order: fit(kind, order) for order in DIFFERENCE_WEIGHTS})};\n")
