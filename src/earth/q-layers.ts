/** Q against two-way time, from a table or from an earth. */
import { TIME_NAMES } from "../data/column-names.js";
import { numberColumn, placeOfRow, textColumn } from "../data/columns.js";
import type { Earth } from "../data/earth.js";
import type { Table } from "../data/table.js";
import { timeColumn, type TimeRecord } from "../data/times.js";
import { DataError } from "../messages/errors.js";
import type { Reporter } from "../messages/reporter.js";
import { formatNumber } from "../messages/words.js";
import { columnUnder, velocityUnder, type Site } from "./time-layers.js";

/** The first Q also holds above its top, and the last to the end. */
export interface QLayers {
  readonly tops: ArrayLike<number>;
  readonly q: ArrayLike<number>;
}

export const layersOfEarth = (earth: Earth, site: Site): QLayers => ({
  tops: velocityUnder(earth, site).tops,
  q: columnUnder(earth, "qp", site, true),
});

/** Rows that qestimate marked as neither ok nor stretched get the Q `unresolved`, or else no loss, and are named in a warning. */
export function layersOfTable(
  table: Table,
  record: TimeRecord | undefined,
  unresolved: number | undefined,
  reporter: Reporter,
): QLayers {
  if (table.columns[0]?.name === "top" && table.columns[1]?.name === "bottom") {
    throw new DataError(
      `${table.name}: its layers are in depth. Give a table time,q with the record time of each top.`,
    );
  }
  const tops = timeColumn(table, TIME_NAMES, { use: "knots", record, position: 1 }, reporter);
  const q = numberColumn(table, ["q", "qp"], { position: 2, infinite: true, gaps: true });
  const status = textColumn(table, "status")?.map((text) => text.toLowerCase());
  const replaced: number[] = [];
  q.forEach((value, row) => {
    if (row > 0 && tops[row] <= tops[row - 1]) {
      throw new DataError(
        `${placeOfRow(table, row)}: the time ${formatNumber(tops[row])} s is not after ${formatNumber(tops[row - 1])} s. Sort the rows by time.`,
      );
    }
    const flagged = !!status?.[row] && status[row] !== "ok" && status[row] !== "stretched";
    if (!flagged && value > 0) return;
    if (!flagged && unresolved === undefined) {
      throw new DataError(
        `${placeOfRow(table, row)}: Q is ${Number.isNaN(value) ? "missing" : formatNumber(value)}, and must be above 0. ` +
          "Correct it, or give --unresolved Q.",
      );
    }
    replaced.push(tops[row]);
    q[row] = unresolved ?? Infinity;
  });
  if (replaced.length === q.length && unresolved === undefined) {
    const why = [...new Set(status)].join(", ");
    throw new DataError(
      `${table.name}: none of its intervals has a resolved Q (${why}). Estimate again as qestimate's warning says, or give --unresolved Q.`,
    );
  }
  if (status?.includes("stretched"))
    reporter.warn(
      `${table.name}: its Q was measured after NMO, so it holds the loss that those traces show, which is less than the earth's.`,
    );
  if (replaced.length > 0) {
    const used =
      unresolved === undefined
        ? "no loss is assumed there; --unresolved Q assumes some"
        : `Q = ${unresolved} is used there`;
    reporter.warn(
      `${table.name}: Q is unresolved or negative from ${replaced.map((top) => formatNumber(top)).join(", ")} s, so ${used}.`,
    );
  }
  return { tops, q };
}
