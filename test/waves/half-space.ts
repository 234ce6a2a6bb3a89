/**
 * Exact seismograms in a VTI half-space under a vacuum or under water, for any source and any receiver in the rock, and
 * for explosions and hydrophones in the water. A plane wave has ux = U·sin(kx), uz = W·cos(kx) and the tractions T and S.
 */
import {
  complex,
  exponential,
  minus,
  over,
  plus,
  scaled,
  squareRoot,
  times,
} from "../../src/math/complex.js";
import { modulus, seismograms } from "./exact.js";

const [ZERO, ONE] = [complex(0), complex(1)];
const size = ({ re, im }) => Math.abs(re) + Math.abs(im);
const fade = (nu, distance) => exponential(scaled(nu, -distance));

/** The two numbers a and b for which a·first + b·second = wanted, in the entries i and j. */
function amplitudes([first, second], wanted, i, j) {
  const cross = (a, b) => minus(times(a[i], b[j]), times(a[j], b[i]));
  return [
    over(cross(wanted, second), cross(first, second)),
    over(cross(first, wanted), cross(first, second)),
  ];
}

function stiffnessOf({ rho, vp, vs, epsilon = 0, delta = 0, qp = Infinity, qs = Infinity }, f0, s) {
  const [c33, c55] = [modulus(rho, vp, qp, f0, s), modulus(rho, vs, qs, f0, s)];
  const c13 = minus(squareRoot(times(minus(c33, c55), minus(scaled(c33, 1 + 2 * delta), c55))), c55);
  return { c11: scaled(c33, 1 + 2 * epsilon), c13, c33, c55, inertia: scaled(times(s, s), rho) };
}

/** The two waves that go as exp(−νz). Those that go up have the opposite W and T. */
function downgoing({ c11, c13, c33, c55, inertia }, k) {
  const [along, down] = [c11, c55].map((c) => plus(scaled(c, k * k), inertia));
  const coupling = scaled(plus(c13, c55), k);
  const a = times(c33, c55);
  const b = minus(plus(times(c33, along), times(c55, down)), times(coupling, coupling));
  const root = squareRoot(minus(times(b, b), scaled(times(a, times(along, down)), 4)));
  return [plus(b, root), minus(b, root)].map((twice) => {
    const squared = over(twice, scaled(a, 2));
    const nu = squareRoot(squared);
    const [xx, zz, xz] = [
      minus(along, times(c55, squared)),
      minus(times(c33, squared), down),
      times(coupling, nu),
    ];
    const [U, W] = size(xx) > size(zz) ? [xz, xx] : [zz, xz];
    const [exx, ezz] = [scaled(U, k), scaled(times(nu, W), -1)];
    const T = times(c55, minus(scaled(times(nu, U), -1), scaled(W, k)));
    const S = plus(times(c13, exx), times(c33, ezz));
    return { nu, U, W, T, S, P: scaled(plus(S, plus(times(c11, exx), times(c13, ezz))), -0.5) };
  });
}

/** The jumps across the source's depth. An explosion has no angle; a force's is 0 or 90. */
function jumpsOf({ angle }, { c13, c33 }, s, k) {
  const none = { U: ZERO, W: ZERO, T: ZERO, S: ZERO };
  if (angle !== undefined) return { ...none, [angle ? "T" : "S"]: complex(-1) };
  const moment = over(ONE, s);
  return { ...none, W: over(moment, c33), T: scaled(times(moment, minus(over(c13, c33), ONE)), k) };
}

/** z is counted from the boundary. In the water, only what has met the rock is given, without the direct wave. */
export function halfSpace({ rock, water }, run, source, receivers) {
  const sideways = source.angle === 90;
  const places = receivers.map(({ x, component }) => ({
    x: x - source.x,
    odd: (component === "vx") !== sideways,
  }));
  return seismograms(run, places, (s) => {
    const stiffness = stiffnessOf(rock, run.frequency, s);
    return (k) => {
      const waves = downgoing(stiffness, k);
      const sum = (parts, name, distance) =>
        plus(...waves.map((wave, i) => times(times(parts[i], wave[name]), fade(wave.nu, distance))));
      let [down, up] = [0, 1].map(() => [ZERO, ZERO]);
      if (source.z >= 0) {
        const jumps = jumpsOf(source, stiffness, s, k);
        const [odd, even] = [amplitudes(waves, jumps, "U", "S"), amplitudes(waves, jumps, "W", "T")];
        [down, up] = [plus, minus].map((combine) =>
          even.map((part, i) => scaled(combine(part, odd[i]), 0.5)),
        );
      }
      // Water that carries waves away from the rock has S = load·W.
      const nu = water && squareRoot(plus(scaled(times(s, s), water.vp ** -2), complex(k * k)));
      const load = water ? over(scaled(times(s, s), water.rho), nu) : ZERO;
      const incident =
        source.z < 0 ? over(times(scaled(s, water.vp ** -2), fade(nu, -source.z)), scaled(nu, 2)) : ZERO;
      const rising = (name) => sum(up, name, Math.max(0, source.z));
      const reflected = amplitudes(
        waves.map(({ T, S, W }) => ({ T, S: minus(S, times(load, W)) })),
        {
          T: rising("T"),
          S: scaled(plus(plus(rising("S"), times(load, rising("W"))), scaled(incident, 2)), -1),
        },
        "T",
        "S",
      );
      return receivers.map(({ z, component }) => {
        const name = { vx: "U", vz: "W", p: "P" }[component];
        const sign = sideways && name !== "U" ? -1 : 1;
        if (water && z <= 0 && name === "P") {
          const onFloor = plus(plus(sum(reflected, "S", 0), rising("S")), incident);
          return scaled(times(onFloor, fade(nu, -z)), -sign);
        }
        const direct =
          z >= source.z
            ? sum(down, name, z - Math.max(0, source.z))
            : scaled(sum(up, name, source.z - z), name === "W" ? -1 : 1);
        return times(plus(direct, sum(reflected, name, z)), scaled(name === "P" ? ONE : s, sign));
      });
    };
  });
}
