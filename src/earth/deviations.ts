/** How far an inversion's result can be trusted at each node: its arrays under deviation/ and resolved/. */
import { axesOf, type Earth } from "../data/earth.js";
import { DataError } from "../messages/errors.js";
import { quantityOf } from "./quantities.js";

export const isDeviationOrResolved = (name: string): boolean => /^(deviation|resolved)\/\w+$/.test(name);

/** Those arrays by path, as fields. One that is not on the earth's grid describes another earth, and is left out. */
export function deviationFields({ grid, attachments = {} }: Earth): Record<string, Float32Array> {
  const onGrid = String(axesOf(grid).map(({ count }) => count));
  const entries = Object.entries(attachments).flatMap(([path, array]) =>
    array && isDeviationOrResolved(path) && String(array.shape) === onGrid
      ? [[path, array.values instanceof Float32Array ? array.values : Float32Array.from(array.values)]]
      : [],
  );
  return Object.fromEntries(entries);
}

export const withDeviationFields = (earth: Earth): Earth => ({
  ...earth,
  fields: { ...earth.fields, ...deviationFields(earth) },
});

/** Refuses any of `names` that asks for such an array, if the earth lacks it. */
export function checkDeviationNames(earth: Earth, names: readonly string[]): void {
  const held = Object.keys(deviationFields(earth));
  const missing = names.find((name) => isDeviationOrResolved(name) && !held.includes(name));
  if (missing === undefined) return;
  const advice =
    held.length > 0
      ? `Give any of ${held.join(", ")}.`
      : "seisq invert --deviation writes it, and seisq earth drops it.";
  throw new DataError(`${earth.name}: it has no ${missing} on its grid. ${advice}`);
}

export interface Deviation {
  /** Its place in the file. */
  readonly path: string;
  /** What it is a deviation of: 1/Q for a Q, and otherwise the field. */
  readonly quantity: string;
  /** 0 at the nodes that were held. */
  readonly values: Float32Array;
}

/** The deviation that bounds a quantity: qp, 1/qp and ap0 share that of 1/qp, and vp and 1/vp that of vp. */
export function deviationOf(earth: Earth, name: string): Deviation | undefined {
  const field = name.replace(/^1\//, "").replace(/^a([ps])0$/, "q$1");
  const [path, quantity] = /^q[ps]$/.test(field)
    ? [`deviation/inverse_${field}`, `1/${field}`]
    : [`deviation/${field}`, field];
  const values: Float32Array | undefined = deviationFields(earth)[path];
  return values && { path, quantity, values };
}

/** A held value may differ from the truth's by rounding to float32, and still be right. */
const ROUNDING = 1e-6;

/** The share of the nodes of `region` at which the truth lies within two deviations of the earth. */
export function shareWithinTwoDeviations(
  earth: Earth,
  truth: Earth,
  { quantity, values: deviations }: Deviation,
  region: Uint8Array,
): number {
  const [values, trueValues] = [quantityOf(earth, quantity), quantityOf(truth, quantity)];
  let [within, count] = [0, 0];
  for (let node = 0; node < region.length; node++) {
    if (!region[node]) continue;
    const allowed = 2 * deviations[node] + ROUNDING * Math.abs(values[node]);
    if (Math.abs(values[node] - trueValues[node]) <= allowed) within++;
    count++;
  }
  return within / count;
}
