/** Picked horizons, as times under every trace. */
import { TIME_NAMES } from "../../../../data/column-names.js";
import { findColumn, numberColumn, placeOfRow } from "../../../../data/columns.js";
import type { Table } from "../../../../data/table.js";
import { timeColumn, type TimeRecord } from "../../../../data/times.js";
import { headerColumn, type Headers } from "../../../../data/traces/headers.js";
import { groupsOf } from "../../../../math/groups.js";
import { rangeOf } from "../../../../math/range.js";
import { meanOf } from "../../../../math/statistics.js";
import { DataError } from "../../../../messages/errors.js";
import type { Reporter } from "../../../../messages/reporter.js";
import { formatNumber } from "../../../../messages/words.js";
import { interpolateLinearly } from "../../../../signal/interpolation.js";

export interface Horizons {
  readonly name: string;
  /** The columns that place a pick: one along a line, or xline and iline. */
  readonly keys: readonly string[];
  /** The range of each key among the picks. */
  readonly ranges: readonly (readonly [number, number])[];
  /** From the top down. Each gives its time at values of the keys. */
  readonly surfaces: readonly ((along: number, across: number) => number)[];
}

const LINE_KEYS = ["cdp", "xline", "iline", "trace"];

/** Picks are joined by straight lines along each inline and then between inlines, and the outermost hold beyond them. */
export function readHorizons(table: Table, record: TimeRecord, reporter: Reporter): Horizons {
  const times = timeColumn(table, TIME_NAMES, { use: "knots", record }, reporter);
  const inCube = findColumn(table, "iline") && findColumn(table, "xline");
  const key = LINE_KEYS.find((name) => findColumn(table, name));
  if (!key)
    throw new DataError(
      `${table.name}: no column places the picks. Give horizon,cdp,time, or horizon,iline,xline,time for a cube.`,
    );
  const keys = inCube ? ["xline", "iline"] : [key];
  const [along, across = new Float64Array(times.length)] = keys.map((name) => numberColumn(table, name));
  const names = findColumn(table, ["horizon", "name"])?.values;
  const horizons = groupsOf([...times.keys()], (row) =>
    String(names?.[row] ?? "")
      .normalize("NFKC")
      .toLowerCase(),
  );
  const lone = horizons.find((rows) => rows.length === 1);
  if (lone && horizons.some((rows) => rows.length > 1))
    reporter.warn(
      `${placeOfRow(table, lone[0])}: no other pick has the horizon "${names?.[lone[0]]}", so it is taken as flat. Check its spelling.`,
    );
  const meanTime = (rows: number[]): number => meanOf(rows.map((row) => times[row]));
  const surfaces = horizons
    .sort((a, b) => meanTime(a) - meanTime(b))
    .map((rows) => {
      rows.sort((a, b) => across[a] - across[b] || along[a] - along[b]);
      const twice = rows.find(
        (row, i) => i > 0 && along[row] === along[rows[i - 1]] && across[row] === across[rows[i - 1]],
      );
      if (twice !== undefined)
        throw new DataError(
          `${placeOfRow(table, twice)}: one horizon has two picks at ${keys[0]} ${formatNumber(along[twice])}. Tell horizons apart with a column "horizon".`,
        );
      const lines = groupsOf(rows, (row) => across[row]).map((line) => ({
        number: across[line[0]],
        places: line.map((row) => along[row]),
        times: line.map((row) => times[row]),
      }));
      const [numbers, indices] = [lines.map(({ number }) => number), [...lines.keys()]];
      return (place: number, line: number): number => {
        const at = interpolateLinearly(numbers, indices, line);
        const [near, far] = [lines[Math.floor(at)], lines[Math.ceil(at)]].map((each) =>
          interpolateLinearly(each.places, each.times, place),
        );
        return near + (at % 1) * (far - near);
      };
    });
  return { name: table.name, keys, ranges: [along, across].slice(0, keys.length).map(rangeOf), surfaces };
}

/** Each horizon's time under each of the traces, which are all those of the section. */
export function horizonTimes(
  { name, keys, ranges, surfaces }: Horizons,
  traces: { count: number; headers: Headers },
  dataName: string,
): Float64Array[] {
  const places = keys.map((key) =>
    key === "trace"
      ? Int32Array.from({ length: traces.count }, (_, row) => row + 1)
      : headerColumn(traces, key),
  );
  keys.forEach((key, i) => {
    const [[low, high], [first, last]] = [rangeOf(places[i]), ranges[i]];
    const unplaced = keys.length === 1 && low === high && traces.count > 1;
    if (first < last && (high < first || low > last || unplaced))
      throw new DataError(
        `${name}: its picks are at ${key} ${first} to ${last}, but ${dataName} has ${key} ${low === high ? `${low} throughout` : `${low} to ${high}`}. ` +
          `Place them by a column that numbers the traces: ${LINE_KEYS.join(", ")}.`,
      );
  });
  return surfaces.map((surface) =>
    Float64Array.from(places[0], (place, row) => surface(place, places[1]?.[row] ?? 0)),
  );
}
