/** Reads a dispersion curve from a table. */
import { numberColumn, textColumn } from "../../../data/columns.js";
import type { Table } from "../../../data/table.js";
import { DataError } from "../../../messages/errors.js";
import type { Reporter } from "../../../messages/reporter.js";
import { formatCount } from "../../../messages/words.js";
import type { Doubt } from "../curve/doubts.js";

/** `alpha` is NaN where the decay was not measured. */
export interface Observed {
  readonly frequency: number;
  readonly velocity: number;
  readonly velocityError: number;
  readonly alpha: number;
  readonly alphaError: number;
  readonly status: string;
}

/** The shares that are taken as the errors of a curve that states none. */
const [VELOCITY_ERROR, ALPHA_ERROR] = [0.02, 0.2];
const [MIN_ROWS, MAX_ROWS] = [3, 1000];
/** In m/s. No soil is slower, and no rock is faster in km/s. */
const SLOWEST = 10;

export const isMarked = ({ status }: Observed, doubt: Doubt): boolean => status.includes(doubt);

export function readCurve(table: Table, band: readonly number[] | undefined, reporter: Reporter): Observed[] {
  const { name } = table;
  const frequencies = numberColumn(table, "frequency", { unit: "Hz", above: 0 });
  const velocities = numberColumn(table, ["velocity", "phase_velocity"], {
    unit: "m/s",
    above: 0,
    gaps: true,
  });
  const optional = { optional: true, gaps: true } as const;
  const velocityErrors = numberColumn(table, "velocity_error", { ...optional, unit: "m/s", min: 0 });
  const alphas = numberColumn(table, "alpha", optional);
  const alphaErrors = numberColumn(table, "alpha_error", { ...optional, min: 0 });
  const statuses = textColumn(table, "status");
  const [low, high] = band ?? [0, Infinity];
  const rows = Array.from(frequencies, (frequency, row): Observed => ({
    frequency,
    velocity: velocities[row],
    velocityError: velocityErrors?.[row] ?? NaN,
    alpha: alphas?.[row] ?? NaN,
    alphaError: alphaErrors?.[row] ?? NaN,
    status: statuses?.[row] ?? "",
  }))
    .filter(({ frequency, velocity }) => velocity > 0 && frequency >= low && frequency <= high)
    .sort((a, b) => a.frequency - b.frequency);
  const count = new Set(rows.map(({ frequency }) => frequency)).size;
  if (count < MIN_ROWS)
    throw new DataError(
      `${name}: it has velocities at ${count} frequencies${band ? " within --band" : ""}, and ${MIN_ROWS} are needed. Take a wider band.`,
    );
  if (rows.length > MAX_ROWS)
    throw new DataError(
      `${name}: it has ${formatCount(rows.length)} rows. Thin the curve to ${formatCount(MAX_ROWS)} or fewer.`,
    );
  if (rows.every(({ velocity }) => velocity < SLOWEST))
    throw new DataError(
      `${name}: its velocities look like km/s. Give them in m/s, or head the column "velocity (km/s)".`,
    );
  if (rows.some(({ velocityError }) => Number.isNaN(velocityError)))
    reporter.warn(`${name}: velocities without a velocity_error are given ${100 * VELOCITY_ERROR}%.`);
  if (rows.some(({ alpha, alphaError }) => !Number.isNaN(alpha) && Number.isNaN(alphaError)))
    reporter.warn(`${name}: values of alpha without an alpha_error are given ${100 * ALPHA_ERROR}%.`);
  return rows.map((row) => ({
    ...row,
    velocityError: Number.isNaN(row.velocityError) ? VELOCITY_ERROR * row.velocity : row.velocityError,
    alphaError: Number.isNaN(row.alphaError) ? ALPHA_ERROR * Math.abs(row.alpha) : row.alphaError,
  }));
}
