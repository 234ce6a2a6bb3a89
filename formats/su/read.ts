/** Seismic Unix's format: SEG-Y's traces alone, as float32 in either byte order, with its own words from byte 181. */
import { tidy, type Axis } from "../../src/data/axis.js";
import { SU_WORDS } from "../../src/data/traces/header-keys.js";
import { headerColumn, type Headers } from "../../src/data/traces/headers.js";
import type { TraceBatch, Traces } from "../../src/data/traces/traces.js";
import { DataError } from "../../src/messages/errors.js";
import { decimalOf } from "../samples.js";
import { findLayout, type Layout } from "../segy/layout.js";
import { firstHeader, readRecords } from "../segy/records.js";
import { withStarts, wordsPerUnit } from "../segy/timing.js";
import { HEADER_BYTES } from "../segy/words.js";
import { warnOfPadding, type ReadSettings } from "../settings.js";
import type { ByteSource } from "../source.js";
import { plausibility, suLayouts } from "./layout.js";

/** SU's `trid` for a section in depth. */
export const DEPTH_TRACE = 130;

async function chooseLayout(source: ByteSource, settings: ReadSettings): Promise<Layout> {
  const head = await source.peek(2 ** 18);
  const offered = suLayouts(head, settings);
  const { evidence, layouts } = await findLayout(source, offered, settings.variableLength);
  if (layouts.length === 0 || evidence === "none") {
    if (offered.length === 1 && settings.samples) return offered[0];
    const problem =
      head.length < HEADER_BYTES
        ? "it ends inside its first header"
        : "its bytes do not fit the sample count of its first header";
    throw new DataError(
      `${source.name}: it cannot be read as SU: ${problem}. If that count is wrong, give --input-samples and --byte-order.`,
    );
  }
  const [best, other] = layouts
    .map((layout) => ({ layout, score: plausibility(head, layout) }))
    .sort((a, b) => b.score - a.score);
  if (other && best.score - other.score < 0.05 && evidence !== "short") {
    throw new DataError(
      `${source.name}: it fits SU in both byte orders, and nothing tells which is meant. Give --byte-order big or little.`,
    );
  }
  return best.layout;
}

/** The float words `d1` and `f1` are used where the 16-bit words are 0, or are those floats rounded. */
function suStarts(batch: { count: number; headers: Headers }, axis: Pick<Axis, "unit">): Float64Array {
  const [delrt, f1, dt] = ["delrt", "f1", "dt"].map((key) => headerColumn(batch, key));
  const scale = wordsPerUnit(axis);
  return Float64Array.from(delrt, (delay, i) => {
    const usable = Math.abs(f1[i]) > 1e-20 && Math.abs(f1[i]) < 1e20;
    const refines =
      Math.abs(f1[i] * scale - delay) < 1 ||
      (delay === 0 && (dt[i] === 0 || Math.abs(f1[i] * scale) > 32767));
    return usable && refines ? decimalOf(f1[i]) : delay / scale;
  });
}

export async function readSu(source: ByteSource, settings: ReadSettings): Promise<Traces> {
  const layout = await chooseLayout(source, settings);
  const own = SU_WORDS.filter(({ byte }) => byte > 180);
  // SU's own columns are always there, so that a pipe's schema, which the first batch fixes, has room for them.
  const file = {
    source,
    layout,
    format: "float32",
    settings,
    words: SU_WORDS,
    moved: [...own, ...(settings.headerWords ?? [])],
  } as const;
  const first = await firstHeader(file);
  const [dt, d1, trid] = ["dt", "d1", "trid"].map((key) => headerColumn(first, key)[0]);
  const unit = trid === DEPTH_TRACE ? "m" : undefined;
  const perUnit = 1000 * wordsPerUnit({ unit });
  const refines = d1 > 1e-20 && d1 < 1e20 && (dt === 0 || unit || Math.abs(d1 * perUnit - dt) < 1);
  const time = {
    count: layout.longest ?? layout.samples,
    step: refines ? decimalOf(d1) : tidy(dt / perUnit) || NaN,
    first: suStarts(first, { unit })[0],
    ...(unit ? { unit } : {}),
  };
  if (layout.longest !== undefined) warnOfPadding(source.name, time.count, settings);
  async function* batches(): AsyncGenerator<TraceBatch> {
    for await (const batch of readRecords(file))
      yield { ...batch, headers: withStarts(batch.headers, suStarts(batch, time), time.first) };
  }
  const storage = { format: "su", sampleFormat: "float32", byteOrder: layout.little ? "little" : "big" };
  return { kind: "traces", name: source.name, time, metadata: { storage }, batches: batches() };
}
