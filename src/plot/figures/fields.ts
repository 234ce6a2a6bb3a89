/** An earth's fields as pictures show them. A name is a field, "1/" and a Q, or either of those after "start/". */
import { nodeCount, type Earth } from "../../data/earth.js";
import { extent } from "../colour-range.js";
import type { ColourScale } from "../figure.js";
import { fieldScale, isQ, quantityOf } from "../quantities.js";

function parts(name: string): { field: string; start: boolean; inverse: boolean } {
  const [, first, inverse, second, field] = /^(start\/)?(1\/)?(start\/)?(.*)$/s.exec(name) ?? [];
  return { field, start: Boolean(first ?? second), inverse: Boolean(inverse) };
}

export const storedField = (earth: Earth, field: string): Float32Array | undefined =>
  Object.hasOwn(earth.fields, field) ? earth.fields[field] : undefined;

function startField(earth: Earth, field: string): Float32Array | undefined {
  const values = earth.attachments?.[`start/${field}`]?.values;
  return values?.length === nodeCount(earth.grid) ? Float32Array.from(values) : undefined;
}

/** The fields that an inversion changed. */
export const changedFields = (earth: Earth): string[] => Object.keys(earth.fields).filter((field) => startField(earth, field));

/** Whether the file holds it, rather than leaving it to the rule for absent fields. */
export function holds(earth: Earth, name: string): boolean {
  const { field, start } = parts(name);
  return (start ? startField : storedField)(earth, field) !== undefined;
}

/** An absent Q is infinite, and absent anisotropy or shear velocity is 0. A fluid has no Qs, so it is NaN there. */
export function fieldValues(earth: Earth, name: string): Float32Array | undefined {
  const { field, start, inverse } = parts(name);
  const absent = isQ(field) ? Infinity : /^(vs|epsilon|delta)(_q)?$/.test(field) ? 0 : undefined;
  let values = start ? startField(earth, field) : storedField(earth, field);
  if (!values && !start && absent !== undefined) values = new Float32Array(nodeCount(earth.grid)).fill(absent);
  const { vs } = earth.fields;
  if (field === "qs" && vs) values = values?.map((q, node) => (vs[node] === 0 ? NaN : q));
  return inverse ? values?.map((value) => (value > 0 ? 1 / value : NaN)) : values;
}

export function scaleOf(name: string): ColourScale {
  const { field, inverse } = parts(name);
  if (!inverse) return fieldScale(field);
  const { label, unit } = quantityOf(field);
  return { label: `1/${label}`, unit: unit === "m/s" ? "s/m" : unit && `1/(${unit})`, palette: isQ(field) ? "loss" : undefined };
}

export const titleOf = (name: string): string => `${parts(name).start ? "Starting " : ""}${scaleOf(name).label}`;

/** Two infinite Qs do not differ. */
export const difference = (values: Float32Array, other: Float32Array): Float32Array =>
  values.map((value, node) => (value === other[node] ? 0 : value - other[node]));

export function differenceScale(name: string): ColourScale {
  const { label, unit } = scaleOf(name);
  return { label: `Difference in ${label}`, unit, signed: true };
}

/** The one value that a field has everywhere, if it has only one. */
export function uniformValue(values: Float32Array): number | undefined {
  const [low, high] = extent([values]);
  if (values.includes(Infinity)) return low > high ? Infinity : undefined;
  return low > high ? NaN : high - low <= 1e-6 * Math.abs(high) ? low : undefined;
}
