/** A schedule is a list of stages. As a table it has a row for each stage, and a column of weights for each unknown. */
import { numberColumn, placeOfRow, requireRows, textColumn } from "../../../data/columns.js";
import { tableFrom, type Table } from "../../../data/table.js";
import { DataError } from "../../../messages/errors.js";
import { UNKNOWN_NAMES, type Unknown } from "../unknowns.js";

const OPTIMISERS = ["l-bfgs", "gauss-newton"] as const;

export type Weights = Readonly<Partial<Record<Unknown, number>>>;

export interface ScheduledStage {
  /** The corners of the band, in hertz. */
  readonly low: number;
  readonly high: number;
  /** Of the grid on which waves are modelled, in metres. Absent for the start's own. */
  readonly spacing?: number;
  readonly iterations: number;
  readonly optimiser: (typeof OPTIMISERS)[number];
  /** Whether a fifth of the traces are left out of the fit, to be predicted. */
  readonly holdOut: boolean;
  /** The weight of each unknown's penalty. At infinity it changes uniformly, and fields without one are held. */
  readonly weights: Weights;
}

export const unknownsIn = (stages: readonly ScheduledStage[]): Unknown[] =>
  UNKNOWN_NAMES.filter((unknown) => stages.some(({ weights }) => weights[unknown] !== undefined));

const COLUMNS = ["low", "high", "spacing", "iterations", "optimiser", "hold_out", ...UNKNOWN_NAMES];
const MAX_ITERATIONS = 100_000;

export function scheduleTable(stages: readonly ScheduledStage[]): Table {
  const column = (value: (stage: ScheduledStage) => number | undefined): number[] =>
    stages.map((stage) => value(stage) ?? NaN);
  return tableFrom({
    low: column(({ low }) => low),
    high: column(({ high }) => high),
    spacing: column(({ spacing }) => spacing),
    iterations: column(({ iterations }) => iterations),
    optimiser: stages.map(({ optimiser }) => optimiser),
    hold_out: column(({ holdOut }) => Number(holdOut)),
    ...Object.fromEntries(unknownsIn(stages).map((name) => [name, column(({ weights }) => weights[name])])),
  });
}

/** The table as CSV. No cell needs quotation marks. */
export function scheduleLines(stages: readonly ScheduledStage[]): string[] {
  const { columns } = scheduleTable(stages);
  const cells = (row: number): (string | number)[] =>
    columns.map(({ values }) =>
      Number.isNaN(values[row]) ? "" : values[row] === Infinity ? "inf" : values[row],
    );
  return [columns.map(({ name }) => name), ...stages.map((_, row) => cells(row))].map((line) => line.join());
}

export function readSchedule(table: Table): ScheduledStage[] {
  requireRows(table);
  const high = numberColumn(table, "high", { unit: "Hz", above: 0 });
  const stray = table.columns.find(({ name }) => !COLUMNS.includes(name.replace(/[ -]/g, "_")));
  if (stray)
    throw new DataError(
      `${table.name}: a schedule has no column "${stray.name.slice(0, 40)}". Its columns are ${COLUMNS.join(", ")}.`,
    );
  const low = numberColumn(table, "low", { unit: "Hz", min: 0 });
  const iterations = numberColumn(table, "iterations", { min: 0, max: MAX_ITERATIONS });
  const spacing = numberColumn(table, "spacing", { unit: "m", above: 0, optional: true, gaps: true });
  const holdOut = numberColumn(table, "hold_out", { min: 0, max: 1, optional: true, gaps: true });
  const optimisers = textColumn(table, "optimiser");
  const weights = UNKNOWN_NAMES.map((name) => ({
    name,
    values: numberColumn(table, name, { min: 0, optional: true, gaps: true, infinite: true }),
  }));
  return Array.from(high, (_, row): ScheduledStage => {
    const refuse = (fault: string): never => {
      throw new DataError(`${placeOfRow(table, row)}: ${fault}.`);
    };
    if (low[row] >= high[row])
      refuse(`the band from ${low[row]} to ${high[row]} Hz is empty. Put low below high`);
    if (!Number.isInteger(iterations[row])) refuse("give a whole number of iterations");
    if (!Number.isInteger(holdOut?.[row] || 0)) refuse("hold_out is 1 or 0");
    const given = weights.filter(({ values }) => values && !Number.isNaN(values[row]));
    if (given.length === 0) refuse("the stage has no unknown. Give a weight in a column such as vp or qp");
    const optimiser = optimisers?.[row].trim().toLowerCase() || OPTIMISERS[0];
    return {
      low: low[row],
      high: high[row],
      spacing: spacing?.[row] || undefined,
      iterations: iterations[row],
      optimiser:
        OPTIMISERS.find((name) => name === optimiser) ??
        refuse(`the optimiser is ${OPTIMISERS.join(" or ")}`),
      holdOut: holdOut?.[row] === 1,
      weights: Object.fromEntries(given.map(({ name, values }) => [name, values![row]])),
    };
  });
}
