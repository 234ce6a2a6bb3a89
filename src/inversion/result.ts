/** The layout that every inversion on a grid gives its result, and that `report` reads. */
import type { Axis } from "../data/axis.js";
import { countsOf, type Attachment, type Earth } from "../data/earth.js";
import type { Point } from "../data/survey.js";
import type { History } from "./iterate.js";

/** How much of one shot or gather a result explains. Energies are sums of squares, so phase counts. */
export interface GatherFit {
  /** Its `fldr` or `cdp`. */
  readonly number: number;
  readonly energy: number;
  readonly residualEnergy: number;
}

export function gatherFit(number: number, observed: Float32Array, modelled: Float32Array): GatherFit {
  let [energy, residualEnergy] = [0, 0];
  for (let i = 0; i < observed.length; i++) {
    energy += observed[i] ** 2;
    residualEnergy += (observed[i] - modelled[i]) ** 2;
  }
  return { number, energy, residualEnergy };
}

/** One shot's data beside what the result predicts: rows × columns values each. */
export interface Fit {
  readonly rows: number;
  readonly observed: Float32Array;
  readonly modelled: Float32Array;
  /** The axis of the columns, if they are samples in time. */
  readonly time?: Axis;
  /** The offset of each column, if they are picked times. */
  readonly offsets?: Float32Array;
  /** The number of that shot or gather, and the fit to every one. */
  readonly number?: number;
  readonly gathers?: readonly GatherFit[];
  /** Whether the observed traces were shifted in time towards the modelled ones. `gathers` never counts that. */
  readonly warped?: boolean;
  /** In radians, if the values are the amplitudes of complex data. */
  readonly phases?: Readonly<Record<"observed" | "modelled", Float32Array>>;
}

export const series = (values: ArrayLike<number>): Attachment => ({
  shape: [values.length],
  values: Float64Array.from(values),
});

/** What a result from picks holds of each, in the order of its fit, and the ground that no ray went above. */
export function pickAttachments(
  picks: readonly { readonly source: Point }[],
  errors: ArrayLike<number>,
  outliers: readonly boolean[],
  surface?: readonly Point[],
): Record<string, Attachment> {
  return {
    "fit/error": series(errors),
    "fit/outlier": series(outliers.map(Number)),
    "fit/source_x": series(picks.map(({ source }) => source.x)),
    "fit/source_z": series(picks.map(({ source }) => source.z)),
    ...(surface && {
      "surface/x": series(surface.map(({ x }) => x)),
      "surface/z": series(surface.map(({ z }) => z)),
    }),
  };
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
  for (const [name, values] of Object.entries(history)) attachments[`history/${name}`] = series(values);
  for (const name of changed) {
    const values = start.fields[name];
    if (values) attachments[`start/${name}`] = { shape: countsOf(start.grid), values };
  }
  if (fit) {
    const shape = [fit.rows, fit.observed.length / fit.rows];
    attachments["fit/observed"] = { shape, values: fit.observed };
    attachments["fit/modelled"] = { shape, values: fit.modelled };
    if (fit.offsets) attachments["fit/offset"] = { shape: [fit.offsets.length], values: fit.offsets };
    for (const [name, values] of Object.entries(fit.phases ?? {}))
      attachments[`fit/${name}_phase`] = { shape, values };
  }
  if (fit?.gathers) {
    attachments["gathers/number"] = series(fit.gathers.map(({ number }) => number));
    attachments["gathers/energy"] = series(fit.gathers.map(({ energy }) => energy));
    attachments["gathers/residual_energy"] = series(fit.gathers.map(({ residualEnergy }) => residualEnergy));
  }
  const attributes = {
    ...(fit?.time && { fit_dt: fit.time.step, fit_t0: fit.time.first }),
    ...(fit?.number !== undefined && { fit_gather: fit.number }),
    ...(fit?.warped && { fit_warped: 1 }),
  };
  return { attachments, attributes };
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
    // Results without this mark lack what was said before a run was interrupted.
    warnings_span_resume: 1,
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
