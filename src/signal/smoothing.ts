/**
 * Triangle smoothing as in Madagascar: the weight k samples away is (r − |k|) / r², so a radius of 1 changes nothing.
 * The ends are mirrors, which keeps constants and sums, and makes the operator its own adjoint.
 */
import { axesOf, stridesOf, type AxisName, type Grid } from "../data/earth.js";

type Values = Float32Array | Float64Array;

/** Smooths `count` values that lie `stride` apart, from `first` on. */
type LineSmoother = (values: Values, first: number, stride: number) => void;

/**
 * The mirrored line repeats every 2·count values, and each whole repeat within the radius adds only the line's mean.
 * So the cost does not grow with the radius.
 */
function wideSmoother(count: number, radius: number): LineSmoother {
  const rest = radius % (2 * count);
  const smooth = rest > 1 ? lineSmoother(count, rest) : undefined;
  const share = (rest / radius) ** 2;
  return (values, first, stride) => {
    let sum = 0;
    for (let i = 0; i < count; i++) sum += values[first + i * stride];
    smooth?.(values, first, stride);
    for (let i = 0, at = first; i < count; i++, at += stride)
      values[at] = share * values[at] + ((1 - share) * sum) / count;
  };
}

function lineSmoother(count: number, radius: number): LineSmoother {
  if (radius > 2 * count) return wideSmoother(count, radius);
  const reach = radius - 1;
  const line = new Float64Array(count + 2 * reach);
  const mirrored = Int32Array.from(line, (_, i) => {
    const folded = (((i - reach) % (2 * count)) + 2 * count) % (2 * count);
    return folded < count ? folded : 2 * count - 1 - folded;
  });
  const scale = 1 / (radius * radius);

  /** Replaces each of the first `length` values by the sum of the `radius` values from it on. */
  function box(length: number): void {
    let sum = 0;
    for (let i = 0; i < reach; i++) sum += line[i];
    for (let i = 0; i < length; i++) {
      const whole = sum + line[i + reach];
      sum = whole - line[i];
      line[i] = whole;
    }
  }

  return (values, first, stride) => {
    for (let i = 0; i < line.length; i++) line[i] = values[first + mirrored[i] * stride];
    box(count + reach);
    box(count);
    for (let i = 0; i < count; i++) values[first + i * stride] = line[i] * scale;
  };
}

/**
 * Smooths in place along one axis, which has `count` values that lie `stride` apart. The array may have any number
 * of slower axes. The radius is in samples, and is rounded.
 */
export function smoothAxis(values: Values, count: number, stride: number, radius: number): void {
  if (Math.round(radius) <= 1 || count <= 1) return;
  const smooth = lineSmoother(count, Math.round(radius));
  for (let block = 0; block < values.length; block += count * stride) {
    for (let i = 0; i < stride; i++) smooth(values, block + i, stride);
  }
}

/** Smooths in place rows of `rowLength` values (traces), along the rows and across them. */
export function smoothTriangle<T extends Values>(
  values: T,
  rowLength: number,
  radiusAlong: number,
  radiusAcross = 1,
): T {
  smoothAxis(values, rowLength, 1, radiusAlong);
  smoothAxis(values, values.length / rowLength, rowLength, radiusAcross);
  return values;
}

/** In metres: one radius for all axes, or one for each. Without one of its own, y takes that of x. */
export type Radii = number | Readonly<{ x: number; y?: number; z: number }>;

/** Radii of so many cells along each axis. */
export const radiiInCells = ({ x, y, z }: Grid, cells: number): Radii => ({
  x: cells * x.step,
  y: y && cells * y.step,
  z: cells * z.step,
});

/** Smooths a field in place, along every axis of its grid. */
export function smoothGrid<T extends Values>(values: T, grid: Grid, radii: Radii): T {
  const radiusOf = (name: AxisName): number => (typeof radii === "number" ? radii : (radii[name] ?? radii.x));
  const strides = stridesOf(grid);
  for (const { name, count, step } of axesOf(grid).reverse())
    smoothAxis(values, count, strides[name], radiusOf(name) / step);
  return values;
}
