/** Storing lengths in 32-bit header words, which share a scalar: a positive one multiplies and a negative one divides. */

const SCALARS = [1, -10, -100, -1000, -10000];
const COARSE_SCALARS = [10, 100, 1000, 10000];

/** The raw value, before rounding, that stands for `value` under a scalar. */
export const removeScalar = (value: number, scalar: number): number =>
  scalar < 0 ? value * -scalar : value / (scalar || 1);

/** The first scalar that stores every length exactly, or else the finest under which they fit. */
function scalarFor(columns: readonly Float64Array[]): number {
  const every = (test: (length: number) => boolean): boolean => columns.every((column) => column.every(test));
  const fits = (scalar: number): boolean =>
    every((length) => !(Math.abs(removeScalar(length, scalar)) > 2 ** 31 - 1));
  const exact = (scalar: number): boolean =>
    every(
      (length) => Math.abs(removeScalar(length, scalar) - Math.round(removeScalar(length, scalar))) < 1e-6,
    );
  const fitting = SCALARS.filter(fits);
  return fitting.find(exact) ?? fitting.at(-1) ?? COARSE_SCALARS.find(fits) ?? 1;
}

/** Header columns for lengths that share a scalar, with that scalar's own column. */
export function scaledColumns(
  scalarKey: string,
  lengths: Readonly<Record<string, Float64Array>>,
): Record<string, Int32Array | Float64Array> {
  const columns = Object.values(lengths);
  const scalar = scalarFor(columns);
  const store = (column: Float64Array): Int32Array | Float64Array => {
    const raw = column.map((length) => Math.round(removeScalar(length, scalar)));
    return raw.every((value) => value === (value | 0)) ? Int32Array.from(raw) : raw;
  };
  const stored = Object.entries(lengths).map(([key, column]) => [key, store(column)]);
  return { ...Object.fromEntries(stored), [scalarKey]: new Int32Array(columns[0].length).fill(scalar) };
}
