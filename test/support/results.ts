/** fixtures/results.json: results of a release, which later releases have to give too. */
import { readFileSync, writeFileSync } from "node:fs";
import { extname, join } from "node:path";
import { collect, headerColumn, read } from "../../index.js";
import { ROOT } from "./command.js";

const PATH = join(ROOT, "fixtures/results.json");
const HEADER_KEYS = ["fldr", "tracf", "cdp", "trid", "offset", "sx", "gx", "gelev", "sdepth"];

/** What is recorded under a name. With SEISQ_RECORD=1, `found` is recorded first. */
export function recorded(section, name, found) {
  const results = JSON.parse(readFileSync(PATH, "utf8"));
  if (process.env.SEISQ_RECORD) {
    results[section][name] = found;
    const text = JSON.stringify(results, null, 2).replace(/\[\n[^\]]*\]/g, (list) =>
      JSON.stringify(JSON.parse(list)),
    );
    writeFileSync(PATH, `${text}\n`);
  }
  return results[section][name];
}

/** The count, sum and sum of squares of the finite values. */
function sums(values) {
  const finite = Array.from(values, Number).filter(Number.isFinite);
  const total = (terms) => Number(terms.reduce((sum, term) => sum + term, 0).toPrecision(12));
  return [finite.length, total(finite), total(finite.map((value) => value ** 2))];
}

const axisOf = ({ count, step, first }) => [count, step, first];

async function arraysOf(path) {
  const bytes = readFileSync(path);
  if (extname(path) === ".png") return { size: [bytes.readUInt32BE(16), bytes.readUInt32BE(20)] };
  if (extname(path) === ".html") return {};
  // Text that is not a table, such as a summary or JSON.
  if (
    /^[\n -~]{8}/.test(bytes.toString("latin1", 0, 8)) &&
    !/^(~|[\w/ ()]+,)/.test(bytes.toString("latin1", 0, 80))
  )
    return { numbers: bytes.toString().match(/-?\d+(\.\d+)?(e[-+]?\d+)?/g) ?? [] };

  const data = await read(path, { quiet: true });
  if (data.kind === "table")
    return Object.fromEntries(data.columns.map(({ name, values }) => [name, values]));
  if (data.kind === "earth") {
    const attached = Object.entries(data.attachments ?? {}).map(([name, { values }]) => [name, values]);
    return {
      x: axisOf(data.grid.x),
      z: axisOf(data.grid.z),
      ...data.fields,
      ...Object.fromEntries(attached),
    };
  }
  const gather = await collect(data);
  const headers = HEADER_KEYS.map((key) => [key, headerColumn(gather, key)]);
  return {
    time: axisOf(data.time),
    samples: gather.samples,
    ...Object.fromEntries(headers.filter(([, values]) => values.some(Boolean))),
  };
}

/** The sums of each array in a file, by its name. A picture gives only its size. */
export const sumsOf = async (path) =>
  Object.entries(await arraysOf(path)).map(([name, values]) => [name, sums(values)]);

/** Whether two sets of sums agree to 10⁻⁶. A sum may cancel, so it is compared on the scale of its terms. */
export function agree([count, sum, squares], [otherCount, otherSum, otherSquares] = []) {
  return (
    count === otherCount &&
    Math.abs(sum - otherSum) <= 1e-6 * Math.sqrt(count * squares) &&
    Math.abs(squares - otherSquares) <= 1e-6 * squares
  );
}
