/** Times that users give, held against the record that they are for; and defaults that follow the record. */
import { DataError } from "../messages/errors.js";
import type { Reporter } from "../messages/reporter.js";
import { formatNumber } from "../messages/words.js";
import { lastValue, type Axis } from "./axis.js";
import { findColumn, numberColumn, type Names, type Wanted } from "./columns.js";
import type { Table } from "./table.js";

/** Traces, or anything else with a time axis. */
export interface TimeRecord {
  readonly name: string;
  readonly time: Axis;
}

/** For each use of a time: how many record lengths make it an error, and how many make it doubtful. */
const LIMITS = {
  /** A time or a length that has to lie about within the record. */
  within: { refuse: 2, warn: Infinity },
  /** A ramp, which has to leave some of the record whole. */
  ramp: { refuse: 1, warn: Infinity },
  /** A sliding window, which may take in the whole record from either end. */
  window: { refuse: 4, warn: Infinity },
  /** The knots of a function, which may go on well past the record. */
  knots: { refuse: 50, warn: 10 },
  /** How far to keep from a pick. */
  reach: { refuse: Infinity, warn: 2 },
  /** The end of a selection, which is often generous on purpose. */
  bound: { refuse: Infinity, warn: 20 },
} as const;
export type TimeUse = keyof typeof LIMITS;

const SMALLER_UNITS = [
  { symbol: "ms", word: "milliseconds", size: 1e-3 },
  { symbol: "us", word: "microseconds", size: 1e-6 },
  { symbol: "ns", word: "nanoseconds", size: 1e-9 },
] as const;
type SmallerUnit = (typeof SMALLER_UNITS)[number];

const inSeconds = ({ step, unit = "s" }: Axis): boolean => step > 0 && unit === "s";

/** A few strays, such as a last knot at 999 s, do not count: the verdict rests on the middle time. */
function checkTimes(
  times: ArrayLike<number>,
  use: TimeUse,
  { name, time }: TimeRecord,
  describe: (typical: number, unit: SmallerUnit | undefined) => { subject: string; fix: string },
  reporter: Reporter,
): void {
  const given = Array.from(times).filter((value) => value !== 0 && Number.isFinite(value));
  if (!inSeconds(time) || given.length === 0) return;
  given.sort((a, b) => Math.abs(a) - Math.abs(b));
  const typical = given[(given.length - 1) >> 1];
  const extent = Math.max(Math.abs(time.first), Math.abs(lastValue(time)), time.count * time.step);
  const lengths = Math.abs(typical) / extent;
  // Only a record of under a second could be meant in anything finer than milliseconds.
  const unit = SMALLER_UNITS.find(({ size }) => lengths * size <= 2 && extent < 1e5 * size);
  const { subject, fix } = describe(typical, unit);
  const span = `${formatNumber(time.first)} to ${formatNumber(lastValue(time))} s`;
  const message = `${subject}, but ${name} runs from ${span}. ${fix}.`;
  if (lengths > LIMITS[use].refuse) throw new DataError(message);
  const fits = unit && lengths * unit.size < 1 && (unit.symbol === "ms" || lengths * unit.size > 0.02);
  if (fits && Math.abs(given[0]) / extent > LIMITS[use].warn) reporter.warn(message);
}

/** Refuses, or warns of, an option in seconds whose values make sense only in a smaller unit. */
export function checkTimeOption(
  flag: string,
  times: readonly number[],
  use: TimeUse,
  record: TimeRecord,
  reporter: Reporter,
): void {
  const describe = (typical: number, unit: SmallerUnit | undefined): { subject: string; fix: string } => ({
    subject: `${flag} ${times.length > 1 ? "has" : "is"} ${formatNumber(typical)} s`,
    fix: `It is in seconds${unit ? `: for ${formatNumber(typical)} ${unit.word}, give ${formatNumber(typical * unit.size)}` : ""}`,
  });
  checkTimes(times, use, record, describe, reporter);
}

/** Refuses a sample interval that is far coarser than the record's own and would leave almost nothing of it. */
export function checkStepOption(flag: string, step: number, { name, time }: TimeRecord): void {
  if (!inSeconds(time) || step < 100 * time.step || 16 * step < time.count * time.step) return;
  throw new DataError(
    `${flag} is ${formatNumber(step)} s, which is far too long a step for ${name}. ` +
      `It is in seconds: for ${formatNumber(step)} milliseconds, give ${formatNumber(step / 1000)}.`,
  );
}

/** A column of times in seconds, with the same check. Knots whose unit the table states are taken at their word. */
export function timeColumn(
  table: Table,
  names: Names,
  {
    use,
    record,
    ...wanted
  }: Pick<Wanted, "position" | "gaps" | "min"> & { use: TimeUse; record?: TimeRecord },
  reporter: Reporter,
): Float64Array {
  const times = numberColumn(table, names, { ...wanted, unit: "s" });
  const column = findColumn(table, names, wanted.position);
  const describe = (typical: number, unit: SmallerUnit | undefined): { subject: string; fix: string } => ({
    subject: `${table.name}: column "${column?.name}" has times such as ${formatNumber(typical)} s`,
    fix: unit ? `If they are ${unit.word}, head the column "time (${unit.symbol})"` : "Give them in seconds",
  });
  if (record && !(column?.unit && use === "knots")) checkTimes(times, use, record, describe, reporter);
  return times;
}

/** The sample interval that defaults in seconds were chosen for. */
export const SEISMIC_STEP = 0.002;

/**
 * A default that suits seismic records, for this record. Radar, ultrasonic and sub-bottom records get as many samples as
 * it would be at 2 ms. They are told by samples under 0.1 ms apart, or under 1 ms apart in a record of under 0.1 s.
 */
export function scaledDefault(seconds: number, time: Axis): number {
  const { step, count } = time;
  const seismic = step > 0.999e-3 || (step > 0.999e-4 && count * step > 0.0999);
  return seismic || !inSeconds(time) ? seconds : (seconds * step) / SEISMIC_STEP;
}
