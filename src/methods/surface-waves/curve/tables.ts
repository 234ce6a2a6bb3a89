/** The tables that dispersion writes, and its warnings. */
import { tidy, valueAt } from "../../../data/axis.js";
import { tableFrom, type Table } from "../../../data/table.js";
import type { Reporter } from "../../../messages/reporter.js";
import { formatNumber, toDigits } from "../../../messages/words.js";
import type { Doubt } from "./doubts.js";
import type { CurvePoint, Dispersion } from "./measure.js";

const WARNINGS: Readonly<Record<Doubt, (where: string) => string>> = {
  "one end": (where) =>
    `at ${where} the receivers are not shot from both ends, so a trend in their coupling passes for decay, and alpha_error does not cover it. Add a shot from the other end`,
  "another mode": (where) =>
    `another mode or wave interferes at ${where}, and may bias the curve by more than its errors. Narrow --band or --offsets, or mute it`,
  "near field": (where) =>
    `the near field sets in at ${where}: the wavelength passes half the mean offset, or the length of the spread. dispersion-invert gives those rows little weight`,
  aliased: (where) =>
    `aliasing sets in at ${where}: the wavelength is under two receiver spacings. Check the ridge with --plot`,
  "cut short": (where) =>
    `at ${where} the record ends before the wave reaches the far receivers, which passes for decay. Keep later times, or narrow --offsets`,
  unresolved: (where) => `the data do not resolve Q at ${where}: 1/Q is less than twice its error`,
};

/** As "5 to 9, 14 Hz". */
function rangesOf(frequencies: readonly number[], chosen: ReadonlySet<number>): string {
  const runs: number[][] = [];
  frequencies.forEach((frequency, row) => {
    if (!chosen.has(frequency)) return;
    if (chosen.has(frequencies[row - 1])) runs[runs.length - 1][1] = frequency;
    else runs.push([frequency]);
  });
  return `${runs.map((run) => run.map((end) => formatNumber(end)).join(" to ")).join(", ")} Hz`;
}

export function warnOfDoubts({ frequencies, points }: Dispersion, name: string, reporter: Reporter): void {
  const missing = new Set(frequencies);
  for (const { frequency } of points) missing.delete(frequency);
  if (missing.size > 0)
    reporter.warn(
      `${name}: the mode does not show at ${rangesOf(frequencies, missing)}, so the curve has no rows there.`,
    );
  for (const doubt of Object.keys(WARNINGS) as Doubt[]) {
    const chosen = new Set(
      points.filter(({ doubts }) => doubts.includes(doubt)).map(({ frequency }) => frequency),
    );
    if (chosen.size > 0) reporter.warn(`${name}: ${WARNINGS[doubt](rangesOf(frequencies, chosen))}.`);
  }
}

/** Rows in doubt keep their measured values. */
export function curveTable({ points }: Dispersion): Table {
  const column = (value: (point: CurvePoint) => number, digits: number): number[] =>
    points.map((point) => toDigits(value(point), digits));
  return tableFrom({
    frequency: points.map(({ frequency }) => frequency),
    velocity: column(({ velocity }) => velocity, 7),
    velocity_error: column(({ velocityError }) => velocityError, 3),
    alpha: column(({ alpha }) => alpha, 5),
    alpha_error: column(({ alphaError }) => alphaError, 3),
    q: column(({ inverseQ }) => 1 / inverseQ, 5),
    q_error: column(({ inverseQ, inverseQError }) => inverseQError / inverseQ ** 2, 3),
    group_velocity: column(({ groupVelocity }) => groupVelocity, 5),
    status: points.map(({ doubts }) => doubts.join(" + ") || "ok"),
  });
}

export const imageTable = ({ frequencies, image: { velocities, values } }: Dispersion): Table =>
  tableFrom({
    frequency: values.map((_, at) => frequencies[Math.floor(at / velocities.count)]),
    velocity: values.map((_, at) => tidy(valueAt(velocities, at % velocities.count))),
    amplitude: values.map((value) => toDigits(value, 4)),
  });
