/** The marks that suit one column of a table. */
import type { Mark } from "../../plot/figure.js";

const MAX_MARKED = 30;

/** Whether the values only rise or only fall. Gaps do not count. */
export function isOrdered(values: readonly number[]): boolean {
  const known = values.filter((value) => !Number.isNaN(value));
  return (
    known.every((value, i) => i === 0 || value > known[i - 1]) ||
    known.every((value, i) => i === 0 || value < known[i - 1])
  );
}

interface Curve {
  readonly label?: string;
  readonly at: readonly number[];
  readonly ends?: readonly number[];
  readonly values: readonly number[];
  readonly errors?: readonly number[];
}

/** Steps for intervals, a line for rows in order, and else points. Errors are a band, or bars on a few points. */
export function curveMarks({ label, at, ends, values, errors }: Curve, downward: boolean): Mark[] {
  const oriented = (
    along: readonly number[],
    across: readonly number[],
  ): { x: readonly number[]; y: readonly number[]; label?: string } =>
    downward ? { x: across, y: along, label } : { x: along, y: across, label };
  const band = (along: readonly number[], centre: readonly number[], half: readonly number[]): Mark => {
    const [low, high] = [-1, 1].map((sign) => centre.map((value, i) => value + sign * half[i]));
    return { kind: "band", along: downward ? "y" : "x", at: along, low, high, label };
  };
  if (ends) {
    // A gap between intervals stays a gap.
    const joined = (i: number): boolean => i + 1 === at.length || ends[i] === at[i + 1];
    const stepped = (first: readonly number[], last = first): number[] =>
      first.flatMap((value, i) => [value, last[i], ...(joined(i) ? [] : [NaN])]);
    const [along, across] = [stepped(at, ends), stepped(values)];
    return [
      ...(errors ? [band(along, across, stepped(errors))] : []),
      { kind: "line", ...oriented(along, across) },
    ];
  }
  const points: Mark = { kind: "points", ...oriented(at, values), [downward ? "xError" : "yError"]: errors };
  if (!isOrdered(at)) return [points];
  const line: Mark = { kind: "line", ...oriented(at, values) };
  return at.length <= MAX_MARKED ? [line, points] : [...(errors ? [band(at, values, errors)] : []), line];
}
