/**
 * Makes a test of Q inversion from a seed: npx tsx recipes/seeded/case.ts KIND SEED FOLDER [--uniform-q]
 *
 *   shots.sgy  modelled on a grid twice as fine as the start's, with an untold wavelet and white noise
 *   start.h5   the velocities smoothed and 3–5% off, a uniform density, and a uniform Q within a factor of 1.5
 *   true.h5    on the start's grid, with the fields `lit` (the nodes to score) and `body`, each 0 or 1
 *   facts.txt  the arguments of seisq invert that state facts of the survey, one to a line
 *
 * With --uniform-q the true Q is the start's, and all else is the same: `body` marks where the body would have been.
 */
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { collect, headerColumn, run, tableFrom, traceOf, tracesFrom, write } from "../../index.js";
import type { Earth, Traces } from "../../index.js";
import { respacedGrid, smoothEarth } from "../../src/earth/regrid.js";
import { quantityOf, withQuantity } from "../../src/earth/quantities.js";
import { seededRandom, type Random } from "../../src/math/random.js";
import { meanOf, median, rootMeanSquare } from "../../src/math/statistics.js";
import { earthOn, eitherSign, randomGeology, within, type Geology } from "./geology.js";
import { KINDS, type Kind } from "./kinds.js";

function maskOf(earth: Earth, holds: (x: number, z: number) => boolean): Float32Array {
  const z = quantityOf(earth, "z");
  return Float32Array.from(quantityOf(earth, "x"), (x, node) => Number(holds(x, z[node])));
}

const isRock = (kind: Kind, z: number): boolean => z >= (kind.waterDepth ?? 0);

/** The start's uniform Q, for each Q that the earth has: that of the layers in the lit region, made wrong. */
function startingQ(random: Random, truth: Earth, background: Float32Array): Record<string, number> {
  const error = 1.5 ** within(random, [-1, 1]);
  const meanQ = (field: string): number =>
    1 / meanOf(quantityOf(truth, `1/${field}`).filter((_, node) => background[node]));
  const fields = ["qp", "qs"].filter((field) => truth.fields[field]);
  return Object.fromEntries(fields.map((field) => [field, Math.round(error * meanQ(field))]));
}

function startOf(random: Random, kind: Kind, truth: Earth, q: Record<string, number>): Earth {
  const rock = Uint8Array.from(maskOf(truth, (_, z) => isRock(kind, z)));
  const slownesses = ["vp", "vs"].filter((field) => truth.fields[field]).map((field) => `1/${field}`);
  const scale = 1 + eitherSign(random, [0.03, 0.05]);
  const density = 100 * Math.round(meanOf(quantityOf(truth, "rho").filter((_, node) => rock[node])) / 100);

  let start = smoothEarth(truth, slownesses, ...kind.smoothing, rock);
  const setInRock = (quantity: string, value: (old: number) => number): void => {
    const values = quantityOf(start, quantity).map((old, node) => (rock[node] ? value(old) : old));
    start = withQuantity(start, quantity, values);
  };
  for (const slowness of slownesses) setInRock(slowness, (old) => old / scale);
  for (const [field, value] of Object.entries({ ...q, rho: density })) setInRock(field, () => value);
  return start;
}

async function shotsOf(random: Random, kind: Kind, rockAt: Geology["rockAt"]): Promise<Traces> {
  const { grid, frequency, record, dt, nt, freeSurface } = kind;
  const peak = frequency * within(random, [0.9, 1.1]);
  const wavelet = await run<Traces>("wavelet", undefined, {
    ricker: peak,
    rotate: within(random, [-180, 180]),
    delay: within(random, [1.3, 1.9]) / peak,
    dt: dt / 2,
    nt: Math.ceil(8 / (peak * dt)),
  });
  const shots = await collect(
    await run<Traces>("model", undefined, {
      earth: earthOn(respacedGrid(grid, grid.x.step / 2, grid.z.step / 2), rockAt, frequency),
      sources: tableFrom(kind.sources),
      receivers: tableFrom(kind.receivers),
      wavelet,
      record,
      dt,
      nt,
      freeSurface,
      threads: 1,
      quiet: true,
    }),
  );

  const strengths = kind.sources.x.map(() => 1.5 ** within(random, [-1, 1]));
  const traces = Array.from(headerColumn(shots, "fldr"), (shot, i) => {
    const trace = traceOf(shots, i);
    trace.set(trace.map((sample) => sample * strengths[shot - 1]));
    return trace;
  });
  const noise = within(random, [0.05, 0.1]) * median(traces.map(rootMeanSquare));
  const samples = shots.samples.map((sample) => sample + noise * random.gaussian());
  return tracesFrom(shots.time, [{ ...shots, samples }]);
}

const factsOf = ({ waterDepth, freeSurface }: Kind): string[] => [
  ...(waterDepth ? ["--fixed", `z < ${waterDepth}`] : []),
  ...(freeSurface ? ["--free-surface"] : []),
];

async function makeCase(name: string, seed: number, folder: string, uniformQ: boolean): Promise<void> {
  const kind = KINDS[name];
  // Each kind has streams of its own, or one seed would give all four the same wavelet and the same errors.
  const first = 3 * Object.keys(KINDS).indexOf(name);
  const [forGeology, forStart, forShots] = [0, 1, 2].map((i) => seededRandom(seed, first + i));
  const geology = randomGeology(forGeology, kind);
  const lossy = earthOn(kind.grid, geology.rockAt, kind.frequency);
  const lit = maskOf(lossy, kind.lit);
  const body = maskOf(lossy, (x, z) => isRock(kind, z) && geology.body(x, z) > 0.5);
  const background = maskOf(lossy, (x, z) => kind.lit(x, z) && geology.body(x, z) < 0.05);
  const q = startingQ(forStart, lossy, background);
  const rockAt: Geology["rockAt"] = (x, z) => ({
    ...geology.rockAt(x, z),
    ...(uniformQ && isRock(kind, z) ? q : {}),
  });
  const truth = earthOn(kind.grid, rockAt, kind.frequency);

  mkdirSync(folder, { recursive: true });
  await write({ ...truth, fields: { ...truth.fields, lit, body } }, join(folder, "true.h5"));
  await write(startOf(forStart, kind, truth, q), join(folder, "start.h5"));
  await write(await shotsOf(forShots, kind, rockAt), join(folder, "shots.sgy"));
  const lines = factsOf(kind).map((fact) => `${fact}\n`);
  writeFileSync(join(folder, "facts.txt"), lines.join(""));
}

const given = process.argv.slice(2);
const words = given.filter((word) => word !== "--uniform-q");
const [name, seed, folder] = words;
if (words.length === 3 && Object.hasOwn(KINDS, name) && /^\d{1,9}$/.test(seed) && !folder.startsWith("--")) {
  await makeCase(name, Number(seed), folder, words.length < given.length);
} else {
  console.error(
    `Usage: case.ts ${Object.keys(KINDS).join("|")} SEED FOLDER [--uniform-q], where SEED is a whole number.`,
  );
  process.exitCode = 2;
}
