/**
 * The best continuous piecewise-linear fit whose knots are among given candidates, by dynamic programming. The cost up
 * to a knot is a minimum of quadratics in the fitted value there (Fearnhead, Maidstone and Letchford 2019), so the
 * search is exact; quadratics that are nowhere lowest, or that cannot beat a greedy fit, are dropped.
 */

/** Sorted by x. */
export interface Points {
  readonly x: Float64Array;
  readonly y: Float64Array;
  readonly weight: Float64Array;
}

/** The cost a·v² − 2b·v + c of a fit that has the value v at its latest knot. */
interface Quadratic {
  readonly a: number;
  readonly b: number;
  readonly c: number;
  readonly least: number;
  readonly knot: number;
  readonly parent?: Quadratic;
}

/** Sums over the points of a segment, where p and q are the interpolation weights of its left and right end values in the fit. */
interface Segment {
  readonly pp: number;
  readonly pq: number;
  readonly qq: number;
  readonly yp: number;
  readonly yq: number;
  readonly yy: number;
}

/** As [right knot][left knot]. A segment has the points in (left, right], and is absent unless it spans two distinct x. */
function segmentTable({ x, y, weight }: Points, knots: readonly number[]): (Segment | undefined)[][] {
  let beyond = 0;
  return knots.map((right, j) => {
    while (beyond < x.length && x[beyond] <= right) beyond++;
    const row = new Array<Segment | undefined>(j).fill(undefined);
    let w = 0,
      wd = 0,
      wdd = 0,
      wy = 0,
      wyd = 0,
      yy = 0,
      places = 0;
    for (let i = j - 1, k = beyond - 1; i >= 0; i--) {
      for (; k >= 0 && x[k] > knots[i]; k--) {
        const d = right - x[k];
        w += weight[k];
        wd += weight[k] * d;
        wdd += weight[k] * d * d;
        wy += weight[k] * y[k];
        wyd += weight[k] * y[k] * d;
        yy += weight[k] * y[k] * y[k];
        if (k === beyond - 1 || x[k] !== x[k + 1]) places++;
      }
      if (places + Number(i === 0 || x[k] === knots[i]) < 2) continue;
      const span = right - knots[i];
      const pp = wdd / (span * span);
      row[i] = {
        pp,
        pq: wd / span - pp,
        qq: w - (2 * wd) / span + pp,
        yp: wyd / span,
        yq: wy - wyd / span,
        yy,
      };
    }
    return row;
  });
}

/** As [segments][knot]: the least cost of the points beyond a knot if the lines need not meet. */
function lowerBounds(table: (Segment | undefined)[][], segments: number): Float64Array[] {
  const bounds = [Float64Array.from(table, (_, j) => (j === table.length - 1 ? 0 : Infinity))];
  for (let count = 1; count <= segments; count++) {
    const bound = new Float64Array(table.length).fill(Infinity);
    table.forEach((row, j) =>
      row.forEach((s, i) => {
        if (!s) return;
        const determinant = s.pp * s.qq - s.pq * s.pq;
        const free =
          determinant > 1e-4 * s.pp * s.qq && s.pp > 0
            ? s.yy - (s.qq * s.yp ** 2 - 2 * s.pq * s.yp * s.yq + s.pp * s.yq ** 2) / determinant
            : 0;
        bound[i] = Math.min(bound[i], free + bounds[count - 1][j]);
      }),
    );
    bounds.push(bound);
  }
  return bounds;
}

/** The first value beyond `from` at which `other` dips below `current`. */
function undercut(current: Quadratic, other: Quadratic, from: number): number {
  const a = other.a - current.a;
  const b = other.b - current.b;
  const c = other.c - current.c;
  const root = Math.sqrt(b * b - a * c);
  const falling = b > 0 ? c / (b + root) : (b - root) / a;
  return falling > from ? falling : Infinity;
}

/** Those quadratics that are lowest somewhere while below `limit`. */
function lowerEnvelope(all: readonly Quadratic[], limit: number): Quadratic[] {
  let [at, end] = [Infinity, -Infinity];
  for (const { a, b, least } of all) {
    const halfWidth = Math.sqrt(Math.max(0, limit - least) / a);
    at = Math.min(at, b / a - halfWidth);
    end = Math.max(end, b / a + halfWidth);
  }
  const step = 1e-9 * (end - at);
  const kept = new Set([all.reduce((best, each) => (each.least < best.least ? each : best))]);
  for (let remaining = all; at <= end && remaining.length > 0;) {
    const value = (each: Quadratic): number => each.least + each.a * (at - each.b / each.a) ** 2;
    const current = remaining.reduce((best, each) => (value(each) < value(best) ? each : best));
    kept.add(current);
    let next = Infinity;
    remaining = remaining.filter((other) => {
      const crossing = other === current ? Infinity : undercut(current, other, at);
      next = Math.min(next, crossing);
      return crossing <= end || other === current;
    });
    at = next + step;
  }
  return [...kept];
}

/**
 * The inner knots of the best fit, or undefined if the points cannot carry so many segments. `knots` rise, from the
 * start of the fit to the last point. `pinned` holds the fit at 0 at its start.
 */
export function bestKnots(
  points: Points,
  knots: readonly number[],
  segments: number,
  pinned: boolean,
): number[] | undefined {
  const table = segmentTable(points, knots);
  const bounds = lowerBounds(table, segments);
  let [a, b, c, total] = [pinned ? 1e100 : 0, 0, 0, 0];
  points.x.forEach((x, k) => {
    const [w, y] = [points.weight[k], points.y[k]];
    total += w * y * y;
    if (x === knots[0]) [a, b, c] = [a + w, b + w * y, c + w * y * y];
  });
  const start: Quadratic = { a, b, c, least: c - (b * b) / a, knot: 0 };

  /** Without a `ceiling` only the lowest quadratic is kept at each knot, which is quick and nearly right. */
  function search(ceiling?: number): Quadratic | undefined {
    let states: Quadratic[][] = knots.map((_, j) => (j === 0 ? [start] : []));
    for (let left = segments - 1; left >= 0; left--) {
      const before = states;
      states = table.map((row, knot) => {
        if (bounds[left][knot] === Infinity) return [];
        const onlyLowest = ceiling === undefined || left === 0;
        let limit = (ceiling ?? Infinity) - bounds[left][knot];
        const found: Quadratic[] = [];
        for (let i = 0; i < knot; i++) {
          const s = row[i];
          if (!s) continue;
          for (const parent of before[i]) {
            const [pp, yp] = [parent.a + s.pp, parent.b + s.yp];
            const a = s.qq - (s.pq * s.pq) / pp;
            const b = s.yq - (s.pq * yp) / pp;
            const c = parent.c + s.yy - (yp * yp) / pp;
            const least = c - (b * b) / a;
            if (!(a > 0 && least <= limit)) continue;
            found.push({ a, b, c, least, knot, parent });
            if (onlyLowest) limit = least;
          }
        }
        return onlyLowest || found.length < 2 ? found.slice(-1) : lowerEnvelope(found, limit);
      });
    }
    return states[knots.length - 1][0];
  }

  const greedy = search();
  if (!greedy) return undefined;
  const inner: number[] = [];
  for (let step = (search(greedy.least + 1e-12 * total) ?? greedy).parent; step?.parent; step = step.parent)
    inner.unshift(knots[step.knot]);
  return inner;
}
