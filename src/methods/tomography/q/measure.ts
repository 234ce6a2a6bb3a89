/** The t* of every picked trace, shot by shot. Only the first shots are held, to choose the window and the band. */
import { knownStep } from "../../../data/axis.js";
import type { Table } from "../../../data/table.js";
import { faultsOf, Omissions } from "../../../data/traces/faults.js";
import { positionsOf, sourceAt, straightDistances } from "../../../data/traces/geometry.js";
import { headerColumn } from "../../../data/traces/headers.js";
import { areBalanced, balancedWarning } from "../../../data/traces/levels.js";
import { shotsOf, type ShotGather } from "../../../data/traces/shots.js";
import {
  mapBatches,
  startTimes,
  traceOf,
  tracesFrom,
  type TraceBatch,
  type Traces,
} from "../../../data/traces/traces.js";
import { indexGroups } from "../../../math/groups.js";
import { DataError } from "../../../messages/errors.js";
import type { Reporter } from "../../../messages/reporter.js";
import { formatCount, formatNumber } from "../../../messages/words.js";
import { pickedTimes, readPicks } from "../picks.js";
import {
  chooseWindow,
  LEAD,
  movedEarlier,
  type Arrival,
  type ArrivalWindow,
  type WindowSettings,
} from "./arrival-window.js";
import type { Measurement } from "./measurements.js";
import { pickFinder } from "./picked-traces.js";
import { measureShot, type TStarMethod } from "./t-star.js";

export const RADIATION_PATTERNS = ["isotropic", "dipole"] as const;

interface MeasureSettings extends WindowSettings {
  readonly method: TStarMethod;
  /** Without loss, amplitude falls as distance to this power. */
  readonly spreading: number;
  readonly radiation: (typeof RADIATION_PATTERNS)[number];
}

interface PickedShot {
  readonly shot: ShotGather;
  /** For each picked trace: its place in the shot, and its pick's in the table. */
  readonly arrivals: readonly (Arrival & { index: number; row: number; spreading: number; source: string })[];
}

const MAX_HELD_SAMPLES = 2 ** 23;

export async function measureArrivals(
  input: Traces,
  table: Table,
  settings: MeasureSettings,
  reporter: Reporter,
): Promise<Measurement[]> {
  const { name, time } = input;
  const dt = knownStep(time, name);
  const times = pickedTimes(table);
  const finder = pickFinder(table, times);
  const omissions = new Omissions(name);
  const found = new Map<number, Omit<Measurement, "pick">>();
  const lost = { outside: 0, weak: 0, alone: 0 };
  let [matched, sources, balanced] = [0, 0, false];

  function picked(shot: ShotGather): PickedShot {
    const at = positionsOf(shot, input.metadata);
    const [distances, starts, trid] = [
      straightDistances(at),
      startTimes(time, shot),
      headerColumn(shot, "trid"),
    ];
    const arrivals = finder.rowsOf(shot, at).flatMap((row, index) => {
      if (row === undefined || distances[index] === 0) return [];
      matched++;
      const onset = (times[row] - starts[index]) / dt;
      if (!(onset >= 0 && onset < time.count - 4)) return (lost.outside++, []);
      // A vertical dipole sends and receives as the sine of the ray's angle from its axis.
      const pattern = settings.radiation === "dipole" ? (at.offset[index] / distances[index]) ** 2 : 1;
      const spreading = pattern / distances[index] ** settings.spreading;
      // Each component has a spectrum of its own.
      const source = `${Object.values(sourceAt(at, index))},${trid[index]}`;
      return { trace: traceOf(shot, index), onset, index, row, spreading, source };
    });
    return { shot, arrivals };
  }

  /** Counts the others. Clipping matters only within a window of that `length`. */
  function soundArrivals({ shot, arrivals }: PickedShot, length: number): PickedShot["arrivals"] {
    const onsets = new Map(arrivals.map(({ index, onset }) => [index, onset]));
    const faults = faultsOf(shot, (index) => {
      const onset = onsets.get(index) ?? -Infinity;
      return [Math.floor(onset - LEAD * length), Math.ceil(onset + length)];
    });
    for (const { index } of arrivals) omissions.add(faults[index], shot.numbers[index]);
    return arrivals.filter(({ index }) => !faults[index]);
  }

  function measure({ shot, arrivals }: PickedShot, window: ArrivalWindow): void {
    const sound = soundArrivals({ shot, arrivals: movedEarlier(arrivals, window.lateness) }, window.length);
    balanced ||= settings.method === "amplitude" && areBalanced(sound.map(({ trace }) => trace));
    const whole = sound.filter(({ onset }) => onset + 0.9 * window.length <= time.count);
    lost.outside += sound.length - whole.length;
    const [fldr, tracf, trid] = ["fldr", "tracf", "trid"].map((key) => headerColumn(shot, key));
    for (const members of indexGroups(whole, ({ source }) => source)) {
      const together = members.map((i) => whole[i]);
      const measured = measureShot(together, window, settings.method);
      const count = measured.filter(Boolean).length;
      lost.weak += together.length - count;
      if (count === 1) lost.alone++;
      if (count < 2) continue;
      together.forEach(({ index, row }, i) => {
        const labels = {
          trace: shot.numbers[index],
          shot: fldr[index],
          channel: tracf[index],
          trid: trid[index],
        };
        if (measured[i])
          found.set(row, {
            ...measured[i],
            ...labels,
            source: sources,
            frequency: window.peak * window.step,
            overlapped: window.overlapped,
          });
      });
      sources++;
    }
  }

  const held: PickedShot[] = [];
  function settle(): ArrivalWindow | undefined {
    const sound = held.flatMap(({ shot, arrivals }) => {
      const faults = faultsOf(shot);
      const unclipped = arrivals.filter(({ index }) => !faults[index]);
      return unclipped.length > 0 ? unclipped : arrivals.filter(({ index }) => faults[index] === "clipped");
    });
    const window = sound.length > 0 ? chooseWindow(sound, { dt, name }, settings, reporter) : undefined;
    for (const each of held.splice(0)) {
      if (window) measure(each, window);
      else soundArrivals(each, time.count);
    }
    return window;
  }

  const headers: TraceBatch[] = [];
  const watched = mapBatches(
    input,
    (batch) => (headers.push({ ...batch, samples: new Float32Array() }), batch),
  );
  let window: ArrivalWindow | undefined;
  let heldSamples = 0;
  for await (const shot of shotsOf(watched, reporter)) {
    const next = picked(shot);
    if (next.arrivals.length === 0) continue;
    if (window) measure(next, window);
    else if (held.push(next) && (heldSamples += shot.samples.length) > MAX_HELD_SAMPLES) window = settle();
  }
  if (!window) settle();

  const like = finder.numbered ? { ...input, batches: tracesFrom(time, headers, name).batches } : undefined;
  const picks = await readPicks(table, like, undefined, { onEarth: true, reporter });
  omissions.requireSome();
  omissions.report(reporter);
  if (balanced) reporter.warn(balancedWarning(name));
  const record = `${formatNumber(time.first, 3)} to ${formatNumber(time.first + (time.count - 1) * dt, 3)} s`;
  const causes = Object.entries({
    [`belong to no trace of ${name}`]: picks.length - matched,
    [`have windows outside the record (${record})`]: lost.outside,
    "do not stand out of the noise": lost.weak,
    "have no other arrival in their shot to be compared with": lost.alone,
  }).flatMap(([cause, count]) => (count > 0 ? `${formatCount(count)} ${cause}` : []));
  const summary = `of ${formatCount(picks.length)} picks, ${causes.join(", and ")}`;
  const measurements = picks.flatMap((pick) => {
    const measured = found.get(pick.row);
    return measured ? { ...measured, pick } : [];
  });
  if (measurements.length === 0)
    throw new DataError(
      `${table.name}: no t* can be measured${causes.length > 0 ? `: ${summary}` : ""}. Check the picks with seisq plot --picks, and the units of both files' times.`,
    );
  if (causes.length > 0) reporter.warn(`${table.name}: ${summary}. They are left out.`);
  return measurements;
}
