/** Borehole records from rays and the constant-Q law, with none of the code under test. */
import { seededRandom } from "../../../src/math/random.js";
import { attenuatedTrace, streamOf } from "./cases.js";

/** [top, velocity, Q] */
export const ROCKS = [
  [0, 1900, 30],
  [400, 2500, 80],
  [800, 3000, 40],
];

export const evenly = (first, step, count) => Array.from({ length: count }, (_, k) => first + step * k);

/** The ray through these [thickness, velocity, Q] that covers `offset`, by bisection: its time in each, and its last sine. */
function rayThrough(legs, offset) {
  let [low, high] = [0, 1 / Math.max(...legs.map(([, v]) => v))];
  const cosine = (p, v) => Math.sqrt(1 - (p * v) ** 2);
  for (let i = 0; i < 50; i++) {
    const p = (low + high) / 2;
    if (legs.reduce((sum, [h, v]) => sum + (h * p * v) / cosine(p, v), 0) < offset) low = p;
    else high = p;
  }
  return { times: legs.map(([h, v]) => h / v / cosine(low, v)), sine: low * legs.at(-1)[1] };
}

function legsOf(rocks, from, to) {
  const [top, bottom] = [Math.min(from, to), Math.max(from, to)];
  const legs = rocks
    .map(([z, v, q], j) => [Math.min(bottom, rocks[j + 1]?.[0] ?? Infinity) - Math.max(top, z), v, q])
    .filter(([thickness]) => thickness > 0);
  return from < to ? legs : legs.reverse();
}

/**
 * One shot, as a list of levels. Each has its headers, its `direct` wave, the sum of its `reflected` waves (from
 * `reflectors`, which are [depth, coefficient]), and the sine of the direct ray's angle.
 */
export function wellShot({
  depths,
  rocks = ROCKS,
  peak = 30,
  dt = 0.002,
  count = 450,
  delay = 0.08,
  source = [0, 0],
  wellX = () => 0,
  reflectors = [],
  fldr = 1,
}) {
  return depths.map((depth) => {
    const wave = (legs, size) => {
      const { times, sine } = rayThrough(legs, Math.abs(wellX(depth) - source[0]));
      let time = 0;
      const layers = times.map((each, j) => [(time += each) - each, legs[j][2]]);
      return {
        sine,
        trace: attenuatedTrace({ dt, count, peak, layers, events: [[time, size / time]], delay }),
      };
    };
    const { trace: direct, sine } = wave(legsOf(rocks, source[1], depth), 1);
    const reflected = new Float32Array(count);
    for (const [z, size] of reflectors.filter(([z]) => z > depth))
      wave([...legsOf(rocks, source[1], z), ...legsOf(rocks, z, depth)], size).trace.forEach(
        (value, i) => (reflected[i] += value),
      );
    const headers = {
      fldr,
      trid: 1,
      sx: source[0],
      sdepth: source[1],
      gx: wellX(depth),
      gy: 1e-3,
      gelev: -depth,
    };
    return { direct, reflected, sine, headers, dt, trace: direct.map((value, i) => value + reflected[i]) };
  });
}

export const peakOf = (trace) => trace.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

/** Adds white noise whose deviation is `share` of each direct wave's peak. */
export function noisy(levels, share, seed) {
  const random = seededRandom(seed, 11);
  return levels.map((level) => {
    const deviation = share * peakOf(level.direct);
    return { ...level, trace: level.trace.map((value) => value + deviation * random.gaussian()) };
  });
}

/** Adds the first, third and fifth harmonics, at about `share` of each direct wave's peak. */
export function humming(levels, mains, share, seed) {
  const random = seededRandom(seed, 12);
  return levels.map((level) => {
    const lines = [1, 3, 5]
      .filter((order) => order * mains * level.dt < 0.48)
      .map((order) => [
        order * mains,
        (share * peakOf(level.direct) * random.gaussian()) / order,
        7 * random.uniform(),
      ]);
    const hum = (time) =>
      lines.reduce((sum, [f, size, phase]) => sum + size * Math.cos(2 * Math.PI * f * time + phase), 0);
    return { ...level, trace: level.trace.map((value, i) => value + hum(i * level.dt)) };
  });
}

/** Tilts each receiver's spectrum by a random amount that is correlated over `reach` levels, as coupling and thin beds do. */
export function coloured(levels, size, reach, seed) {
  const random = seededRandom(seed, 13);
  const memory = Math.exp(-1 / reach);
  const tilts = new Map();
  let state = random.gaussian();
  return levels.map((level) => {
    const { trace, headers } = level;
    if (!tilts.has(headers.gelev))
      tilts.set(headers.gelev, (state = memory * state + Math.sqrt(1 - memory ** 2) * random.gaussian()));
    const tilt = size * tilts.get(headers.gelev);
    return {
      ...level,
      trace: trace.map((value, i) => value + tilt * ((trace[i - 2] + trace[i + 2] || 0) - 2 * value)),
    };
  });
}

/** The direct P wave on a tool that has turned to a random azimuth at each level: trid 12, 14 and 13. */
export function threeComponents(levels, seed) {
  const random = seededRandom(seed, 14);
  return levels.flatMap((level) => {
    const azimuth = Math.PI * (2 * random.uniform() - 1);
    const shares = [
      [12, Math.sqrt(1 - level.sine ** 2)],
      [14, level.sine * Math.cos(azimuth)],
      [13, level.sine * Math.sin(azimuth)],
    ];
    return shares.map(([trid, share]) => ({
      ...level,
      azimuth,
      trace: level.trace.map((value) => value * share),
      headers: { ...level.headers, trid },
    }));
  });
}

export function recordOf(levels) {
  const column = (key) =>
    Int32Array.from(levels, ({ headers }) =>
      Math.round(headers[key] * (["fldr", "trid"].includes(key) ? 1 : 1000)),
    );
  const headers = Object.fromEntries(Object.keys(levels[0].headers).map((key) => [key, column(key)]));
  const scalars = new Int32Array(levels.length).fill(-1000);
  return streamOf(
    levels.map(({ trace }) => trace),
    levels[0].dt,
    { ...headers, scalco: scalars, scalel: scalars },
  );
}

/** The mean of 1/Q in ROCKS over the time of a vertical ray. */
export function trueInverseQ(top, bottom) {
  const legs = legsOf(ROCKS, top, bottom);
  return legs.reduce((sum, [h, v, q]) => sum + h / v / q, 0) / legs.reduce((sum, [h, v]) => sum + h / v, 0);
}

export const REFLECTORS = [
  [400, 0.25],
  [610, -0.2],
  [800, 0.25],
  [1010, -0.2],
  [1300, 0.2],
];

/** Records of ROCKS for trials of the errors. `levelsFor(seed)` draws the noise. */
export function trialCases() {
  const shot = (settings = {}) =>
    wellShot({ depths: evenly(100, 25, 45), peak: 25, dt: 0.004, count: 230, ...settings });
  const [plain, reflected] = [shot(), shot({ reflectors: REFLECTORS })];
  const slanting = shot({ source: [-400, 0], wellX: (z) => Math.max(0, z - 300) ** 2 / 3000 });
  const rising = shot({ source: [0, 1400] });
  const shots = [...plain, ...shot({ peak: 32, fldr: 2, source: [200, 0] })];
  const fibre = shot({ depths: evenly(100, 4, 276) });
  const withNoise = (levels) => (seed) => noisy(levels, 0.02, seed);
  return {
    ratio: { levelsFor: withNoise(plain) },
    centroid: { method: "centroid", levelsFor: withNoise(plain) },
    peak: { method: "peak", levelsFor: withNoise(plain) },
    auto: { layers: "auto", levelsFor: withNoise(plain) },
    hum: { levelsFor: (seed) => noisy(humming(plain, 49.9, 0.5, seed), 0.02, seed) },
    reflections: { levelsFor: withNoise(reflected) },
    "offset and deviated": { levelsFor: withNoise(slanting) },
    "from below": { levelsFor: withNoise(rising) },
    "two shots, shared coupling": {
      levelsFor: (seed) => noisy(coloured(shots, 0.015, 0.1, seed), 0.02, seed),
    },
    "fibre, correlated over 40 m": {
      levelsFor: (seed) => noisy(coloured(fibre, 0.015, 10, seed), 0.05, seed),
    },
  };
}
