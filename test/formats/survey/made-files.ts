/** SPS records, written field by field in the original columns (revision 0) or those of 2.1. */

export type Revision = 0 | 2.1;

const right = (value: number | string, width: number, digits?: number): string =>
  (typeof value === "number" && digits !== undefined ? value.toFixed(digits) : String(value)).padStart(width);

export function spsPoint(
  revision: Revision,
  type: "S" | "R",
  { line = 7, point = 1, index = 1, x = 0, y = 0, elevation = 0, depth = 0 },
): string {
  const name = revision
    ? `${right(line, 10, 2)}${right(point, 10, 2)}  `
    : `${String(line).padEnd(16)}${right(point, 8)}`;
  const water = right(0, revision ? 6 : 4, 1);
  const place = `${right(x, 9, 1)}${right(y, 10, 1)}${right(elevation, 6, 1)}`;
  return `${type}${name}${index}G1 -12${right(depth, 4, 1)} 10014${water}${place}113071245`;
}

export function spsRelation(
  revision: Revision,
  { shot = 1, point = 1, index = 1, line = 7, channels = [1, 1], step = 1, receivers = [1, 1] },
): string {
  const lineName = (value: number): string => (revision ? right(value, 10, 2) : String(value).padEnd(16));
  const number = (value: number): string => (revision ? right(value, 10, 2) : right(value, 8));
  const range = channels.map((channel) => right(channel, revision ? 5 : 4)).join("");
  const source = `${lineName(7)}${number(point)}${index}`;
  return `XT1    ${right(shot, revision ? 8 : 4)}11${source}${range}${step}${lineName(line)}${receivers.map(number).join("")}1`;
}
