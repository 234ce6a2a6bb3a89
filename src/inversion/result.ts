/** The layout that every inversion on a grid gives its result, and that `report` reads. */
import type { Axis } from "../data/axis.js";
import { countsOf, type Attachment, type Earth } from "../data/earth.js";
import type { History } from "./iterate.js";

/** One shot's data beside what the result predicts: rows × columns values each. */
export interface Fit {
  readonly rows: number;
  readonly observed: Float32Array;
  readonly modelled: Float32Array;
  /** The axis of the columns, if they are samples in time. */
  readonly time?: Axis;
  /** The offset of each column, if they are picked times. */
  readonly offsets?: Float32Array;
}

interface Outcome {
  /** The fields that the inversion changed. */
  readonly fields: Readonly<Record<string, Float32Array>>;
  readonly coverage: Float32Array;
  readonly history: History;
  readonly fit?: Fit;
}

/** What a result holds besides its fields: the history, the starting values of the fields that `changed`, and the fit. */
export function inversionRecord(
  start: Earth,
  changed: readonly string[],
  history: History,
  fit?: Fit,
): Pick<Earth, "attachments" | "attributes"> {
  const attachments: Record<string, Attachment> = {};
  for (const [name, series] of Object.entries(history)) {
    attachments[`history/${name}`] = { shape: [series.length], values: Float64Array.from(series) };
  }
  for (const name of changed) {
    const values = start.fields[name];
    if (values) attachments[`start/${name}`] = { shape: countsOf(start.grid), values };
  }
  if (fit) {
    const shape = [fit.rows, fit.observed.length / fit.rows];
    attachments["fit/observed"] = { shape, values: fit.observed };
    attachments["fit/modelled"] = { shape, values: fit.modelled };
    if (fit.offsets) attachments["fit/offset"] = { shape: [fit.offsets.length], values: fit.offsets };
  }
  return { attachments, attributes: fit?.time ? { fit_dt: fit.time.step, fit_t0: fit.time.first } : {} };
}

/** The start's own history and fit, if it was itself a result, are dropped: they belong to another run. */
export function inversionResult(start: Earth, { fields, coverage, history, fit }: Outcome): Earth {
  const record = inversionRecord(start, Object.keys(fields), history, fit);
  return { ...start, ...record, fields: { ...start.fields, ...fields, coverage } };
}

/** Records how a result was made. `inputs` are the names of the files that were read. */
export function withProvenance(
  result: Earth,
  run: { command: string; warnings: readonly string[] },
  inputs: readonly string[],
): Earth {
  const attributes = {
    ...result.attributes,
    command: run.command,
    inputs: inputs.join("\n"),
    warnings: run.warnings.join("\n"),
  };
  return { ...result, attributes };
}

/**
 * From how strongly the data sense each node (any measure that grows like the diagonal of the Hessian) to a coverage
 * between 0 and 1. Nodes beside sources and receivers would dwarf the rest, so the best tenth of the nodes all count as 1.
 */
export function coverageOf(sensitivity: ArrayLike<number>): Float32Array {
  const sensed = Float64Array.from(sensitivity)
    .filter((value) => value > 0)
    .sort();
  const full = sensed[Math.floor(0.9 * sensed.length)] ?? 1;
  return Float32Array.from(sensitivity, (value) => (value > 0 ? Math.min(1, Math.sqrt(value / full)) : 0));
}
