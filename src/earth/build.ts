/** The steps of `seisq earth`, in their order. */
import type { Arithmetic } from "../data/arithmetic.js";
import { checkFields } from "../data/earth-check.js";
import { axesOf, type Earth, type QLaw } from "../data/earth.js";
import { DataError, UsageError } from "../messages/errors.js";
import { averagedAs, quantityOf, regionOf } from "./quantities.js";
import { cropEarth, regridEarth, respacedGrid, smoothEarth } from "./regrid.js";
import { applyChange, BOUNDS, numbersFor, type Change } from "./shapes.js";
import { indexWithin } from "./slices.js";

export interface VerticalPlane {
  readonly across: "x" | "y";
  readonly at: number;
}

interface Steps {
  /** From tables of layers, in depth or in two-way time. They hold everywhere. */
  readonly fromTables: readonly Change[];
  readonly changes: readonly Change[];
  readonly where?: Arithmetic;
  /** In metres: one value, or across and down, or one for each axis of a 3D earth. */
  readonly smooth?: readonly number[];
  readonly smoothFields?: readonly string[];
  readonly crop?: readonly number[];
  readonly resample?: readonly number[];
  readonly like?: Earth;
  readonly slice?: VerticalPlane;
  readonly fields?: readonly string[];
  readonly referenceFrequency?: number;
  readonly qLaw?: QLaw;
}

function alongEachAxis(
  earth: Earth,
  lengths: readonly number[],
  flag: string,
): Record<"x" | "y" | "z", number> {
  if (lengths.length > 2) numbersFor(earth, lengths, flag, { flat: ["M", "MX,MZ"], solid: ["MX,MY,MZ"] });
  return { x: lengths[0], y: lengths[lengths.length > 2 ? 1 : 0], z: lengths[lengths.length - 1] };
}

/** Interpolated between the nodes. The x of a slice across x is the earth's y. */
function sliceEarth(earth: Earth, { across, at }: VerticalPlane): Earth {
  indexWithin(earth, across, at);
  const { x, y = x, z } = earth.grid;
  const plane = regridEarth(earth, { x, y, z, [across]: { ...earth.grid[across], count: 1, first: at } });
  return { ...plane, grid: { x: across === "y" ? x : y, z } };
}

/** An inversion's history and fit are dropped, since they no longer describe the result. */
export function buildEarth(start: Earth, steps: Steps): Earth {
  const { smooth, crop, resample, like, fields } = steps;
  let earth: Earth = { ...start, attachments: undefined, attributes: undefined };
  const everywhere = regionOf(earth, undefined);
  for (const change of steps.fromTables) earth = applyChange(earth, change, everywhere);
  const region = regionOf(earth, steps.where);
  for (const change of steps.changes) earth = applyChange(earth, change, region);
  if (smooth) {
    const { x, y, z } = alongEachAxis(earth, smooth, "--smooth");
    earth = smoothEarth(
      earth,
      steps.smoothFields ?? Object.keys(earth.fields).map(averagedAs),
      x,
      z,
      region,
      y,
    );
  }
  if (crop) earth = cropEarth(earth, numbersFor(earth, crop, "--crop", BOUNDS));
  if (resample) {
    const { x, y, z } = alongEachAxis(earth, resample, "--resample");
    earth = regridEarth(earth, respacedGrid(earth.grid, x, z, y));
  }
  if (steps.slice) earth = sliceEarth(earth, steps.slice);
  if (like && earth.grid.y && !like.grid.y)
    throw new DataError(
      `${like.name}: it is 2D, and ${earth.name} is 3D. Add --slice y=M to say where it is cut.`,
    );
  if (like && !axesOf(like.grid).every(({ step }) => step > 0))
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
