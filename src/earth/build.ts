/** The steps of `seisq earth`, in their order. */
import type { Arithmetic } from "../data/arithmetic.js";
import { checkFields } from "../data/earth-check.js";
import type { Earth, QLaw } from "../data/earth.js";
import type { Table } from "../data/table.js";
import { DataError, UsageError } from "../messages/errors.js";
import { averagedAs, quantityOf, regionOf } from "./quantities.js";
import { cropEarth, regridEarth, respacedGrid, smoothEarth } from "./regrid.js";
import { applyChange, layersFrom, type Change } from "./shapes.js";

interface Steps {
  readonly layers?: Table;
  /** From tables in two-way time. Like the layers, they hold everywhere. */
  readonly fromTime?: readonly Change[];
  readonly changes: readonly Change[];
  readonly where?: Arithmetic;
  /** In metres: one value, or across and down. */
  readonly smooth?: readonly number[];
  readonly smoothFields?: readonly string[];
  readonly crop?: readonly number[];
  readonly resample?: readonly number[];
  readonly like?: Earth;
  readonly fields?: readonly string[];
  readonly referenceFrequency?: number;
  readonly qLaw?: QLaw;
}

/** An inversion's history and fit are dropped, since they no longer describe the result. */
export function buildEarth(start: Earth, steps: Steps): Earth {
  const { layers, smooth, crop, resample, like, fields } = steps;
  let earth: Earth = { ...start, attachments: undefined, attributes: undefined };
  const everywhere = regionOf(earth, undefined);
  for (const change of [...(layers ? layersFrom(layers, earth) : []), ...(steps.fromTime ?? [])])
    earth = applyChange(earth, change, everywhere);
  const region = regionOf(earth, steps.where);
  for (const change of steps.changes) earth = applyChange(earth, change, region);
  if (smooth)
    earth = smoothEarth(
      earth,
      steps.smoothFields ?? Object.keys(earth.fields).map(averagedAs),
      smooth[0],
      smooth[1] ?? smooth[0],
      region,
    );
  if (crop) earth = cropEarth(earth, crop);
  if (resample) earth = regridEarth(earth, respacedGrid(earth.grid, resample[0], resample[1] ?? resample[0]));
  if (like && !(like.grid.x.step > 0 && like.grid.z.step > 0))
    throw new DataError(`${like.name}: the file does not give its grid's spacing.`);
  if (like) earth = regridEarth(earth, like.grid);
  if (fields?.some((field) => field.includes("/")))
    throw new UsageError("--fields takes plain names. To store a reciprocal, add --set loss=1/qp.");
  if (fields)
    earth = {
      ...earth,
      fields: Object.fromEntries(fields.map((field) => [field, new Float32Array(quantityOf(earth, field))])),
    };
  if (Object.keys(earth.fields).length === 0)
    throw new UsageError("the earth has no fields. Give some, such as --vp 2000.");
  checkFields(earth);
  return {
    ...earth,
    referenceFrequency: steps.referenceFrequency ?? earth.referenceFrequency,
    qLaw: steps.qLaw ?? earth.qLaw,
  };
}
