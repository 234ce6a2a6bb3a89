/** An earth's fields from tables in two-way time. Each node gets its cell's mean over time, which keeps travel times and losses. */
import { lastValue } from "../../data/axis.js";
import { numberColumn, textColumn } from "../../data/columns.js";
import { nodeCount, type Earth } from "../../data/earth.js";
import type { Table } from "../../data/table.js";
import { layersOfTable } from "../../earth/q-layers.js";
import type { Change } from "../../earth/shapes.js";
import {
  cellEdges,
  checkForTime,
  depthsAt,
  meansBetween,
  sitesOfGrid,
  timesAt,
  velocityUnder,
  type Layers,
  type Site,
} from "../../earth/time-layers.js";
import { rangeOf } from "../../math/range.js";
import { DataError } from "../../messages/errors.js";
import type { Reporter } from "../../messages/reporter.js";
import { formatNumber } from "../../messages/words.js";
import { fieldOfFunctions } from "./field.js";
import { velocitiesInTable } from "./functions.js";

/** No reflection comes so late, so times beyond it are milliseconds. */
const LATEST_TIME = 40;

function checkSeconds({ name }: Table, times: ArrayLike<number>): void {
  const middle = times[times.length >> 1];
  if (middle > LATEST_TIME)
    throw new DataError(
      `${name}: it has times such as ${formatNumber(middle)} s. If they are milliseconds, head the column "time (ms)".`,
    );
}

function meansInCells(
  { grid }: Earth,
  layersAt: (site: Site) => { velocity: Layers; quantity: Layers },
): Float64Array {
  const [means, edges] = [new Float64Array(nodeCount(grid)), cellEdges(grid.z)];
  sitesOfGrid(grid).forEach((site, column) => {
    const { velocity, quantity } = layersAt(site);
    means.set(meansBetween(quantity, timesAt(velocity, edges)), column * grid.z.count);
  });
  return means;
}

export function velocityFromPicks(table: Table, reporter: Reporter): Change {
  const functions = velocitiesInTable(table, undefined, reporter);
  for (const { times } of functions) checkSeconds(table, times);
  const field = fieldOfFunctions(functions, table);
  field.checkDepths?.(reporter);
  function amount(earth: Earth): Float64Array {
    const vp = meansInCells(earth, (site) => {
      const velocity = field.at(site).layers();
      return { velocity, quantity: velocity };
    });
    const { x, z } = earth.grid;
    if (earth.grid.y && functions.length > 1)
      reporter.warn(`${table.name}: its picks are placed by x alone, so vp is the same at every y.`);
    const [left, right] = rangeOf(functions.map((each) => each.x ?? NaN));
    if (functions.length > 1 && (right < x.first || left > lastValue(x)))
      throw new DataError(
        `${table.name}: its picks lie from x = ${formatNumber(left, 9)} to ${formatNumber(right, 9)} m, outside the grid. Move the grid with --ox.`,
      );
    const [, deepest] = rangeOf(
      field.survey().map((profile, i) => depthsAt(profile.layers(), [rangeOf(functions[i].times)[1]])[0]),
    );
    if (deepest < lastValue(z) && !functions[0].interval)
      reporter.note(
        `${table.name}: the picks reach ${formatNumber(deepest, 3)} m; the last interval velocity holds below.`,
      );
    return vp;
  }
  return { text: table.name, quantity: "vp", operator: "=", amount };
}

export function qFromTable(table: Table, unresolved: number | undefined, reporter: Reporter): Change {
  const { tops, q } = layersOfTable(table, undefined, unresolved, reporter);
  checkSeconds(table, tops);
  const errors = textColumn(table, "status")
    ? undefined
    : numberColumn(table, "error", { optional: true, gaps: true, infinite: true });
  const doubtful = Array.from(tops).filter((_, row) => errors && 2 * errors[row] > q[row]);
  if (doubtful.length > 0)
    reporter.warn(
      `${table.name}: from ${doubtful.map((top) => formatNumber(top)).join(", ")} s the error is over half of Q, so the loss is not resolved, ` +
        'but it is used. To leave it out, add a column "status" that says ok or unresolved.',
    );
  const ends = numberColumn(table, "end", { unit: "s", optional: true, gaps: true });
  const quantity = { tops, values: new Float64Array(q).map((value) => 1 / value) };
  function amount(earth: Earth): Float64Array {
    if (!earth.fields.vp)
      throw new DataError(
        `${table.name}: its times become depths by vp, and there is none yet. Give --picks, --layers or --vp.`,
      );
    const velocities = { ...earth, fields: { vp: earth.fields.vp } };
    checkForTime(velocities);
    if (ends) {
      const middle = { x: (earth.grid.x.first + lastValue(earth.grid.x)) / 2, y: 0, datum: 0 };
      const [top, bottom] = depthsAt(velocityUnder(earth, middle), [tops[0], ends[ends.length - 1]]);
      reporter.note(
        `${table.name}: Q is measured from about ${formatNumber(top, 3)} to ${formatNumber(bottom, 3)} m; its first and last values hold above and below.`,
      );
    }
    return meansInCells(earth, (site) => ({ velocity: velocityUnder(earth, site), quantity })).map(
      (loss) => 1 / Math.max(0, loss),
    );
  }
  return { text: table.name, quantity: "qp", operator: "=", amount };
}
