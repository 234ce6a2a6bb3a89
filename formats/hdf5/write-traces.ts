import { axisValues } from "../../src/data/axis.js";
import { SEGY_KEYS } from "../../src/data/header-keys.js";
import { headerColumn, isNumeric, isZero, joinHeaders, START_SHIFT, type HeaderColumn, type Headers } from "../../src/data/headers.js";
import type { Traces } from "../../src/data/traces.js";
import { historyWith, metadataToJson } from "../carried.js";
import { Losses } from "../losses.js";
import { writeThroughFile } from "../output.js";
import { withTimingAndShifts } from "../segy/timing.js";
import { fitWord } from "../segy/words.js";
import type { WriteSettings } from "../settings.js";
import { breathe } from "../temporary.js";
import { guardHdf5, openHdf5, setAttribute, writeScale, type Hdf5Dataset, type Hdf5File, type Hdf5Group } from "./library.js";
import { COUNTING_UNIT, datasetName, HEADER_RUN, METADATA_ATTRIBUTE, VERSION, VERSION_ATTRIBUTE } from "./trace-layout.js";

/** Small enough for the library's cache, so that a chunk which a batch fills in part is not read back. */
const CHUNK_BYTES = 2 ** 16;

type Storable = Int32Array | Float64Array | BigInt64Array | string[];
type Kind = "<i" | "<d" | "<q" | "S";

function kindOf(column: HeaderColumn): Kind {
  if (isNumeric(column)) return column instanceof Int32Array ? "<i" : "<d";
  if (column.every((value) => typeof value === "boolean")) return "<i";
  return column.every((value) => typeof value === "bigint" && value === BigInt.asIntN(64, value)) ? "<q" : "S";
}

/** One growing dataset for each column. Rows that are never written read as 0, and take no room. */
class Columns {
  private readonly datasets = new Map<string, { dataset: Hdf5Dataset; kind: Kind }>();
  private written = 0;

  constructor(
    private readonly group: Hdf5Group,
    private readonly losses: Losses,
  ) {}

  append(batch: { count: number; headers: Headers }): void {
    const end = this.written + batch.count;
    for (const [key, column] of Object.entries(batch.headers)) {
      const { dataset, kind } = this.datasetFor(key, kindOf(column), batch.count);
      if (isNumeric(column) && isZero(column)) continue;
      dataset.resize([end]);
      dataset.write_slice([[this.written, end]], this.asKind(batch, key, kind));
    }
    this.written = end;
  }

  finish(): void {
    for (const key of SEGY_KEYS) this.datasetFor(key, "<i", Math.min(this.written, HEADER_RUN));
    for (const { dataset } of this.datasets.values()) dataset.resize([this.written]);
  }

  private datasetFor(key: string, kind: Kind, chunk: number): { dataset: Hdf5Dataset; kind: Kind } {
    const name = datasetName(key);
    const data = { "<i": new Int32Array(0), "<d": new Float64Array(0), "<q": new BigInt64Array(0), S: [] }[kind];
    const create = (): Hdf5Dataset => this.group.create_dataset({ name, data, dtype: kind, shape: [0], maxshape: [null], chunks: [chunk || 1] });
    const entry = this.datasets.get(name) ?? { dataset: create(), kind };
    this.datasets.set(name, entry);
    return entry;
  }

  private asKind(batch: { count: number; headers: Headers }, key: string, kind: Kind): Storable {
    const column = batch.headers[key];
    if (kind === "S") return Array.from(column as ArrayLike<unknown>, (value) => String(value ?? "").replaceAll("\0", " "));
    if (kind === "<q" && kindOf(column) === "<q") return BigInt64Array.from(column as readonly bigint[]);
    if (kind === "<d") return new Float64Array(headerColumn(batch, key));
    const whole = new Int32Array(fitWord(headerColumn(batch, key), { key, type: "int32" }, this.written, this.losses));
    return kind === "<i" ? whole : BigInt64Array.from(whole, BigInt);
  }
}

function startFile(file: Hdf5File, { time, metadata }: Traces, settings: WriteSettings): Hdf5Dataset {
  const known = time.step > 0;
  writeScale(file, "time", axisValues(known ? time : { ...time, step: 1, first: 0 }), known ? (time.unit ?? "s") : COUNTING_UNIT);
  const chunks = [Math.max(1, Math.floor(CHUNK_BYTES / 4 / time.count)), Math.min(time.count, 16 * CHUNK_BYTES)];
  const samples = file.create_dataset({ name: "traces", data: new Float32Array(0), shape: [0, time.count], maxshape: [null, time.count], chunks });
  samples.attach_scale(1, "/time");
  const history = historyWith(metadata, settings.command);
  const attributes = {
    [VERSION_ATTRIBUTE]: VERSION,
    dt: known ? time.step : undefined,
    t0: time.first,
    axis_unit: time.unit,
    length_unit: metadata.lengthUnit,
    [METADATA_ATTRIBUTE]: metadataToJson({ ...metadata, history }),
  };
  for (const [name, value] of Object.entries(attributes)) if (value !== undefined) setAttribute(file, name, value);
  return samples;
}

async function fill(file: Hdf5File, traces: Traces, name: string, settings: WriteSettings): Promise<void> {
  const { time } = traces;
  const samples = guardHdf5(name, () => startFile(file, traces, settings));
  const columns = new Columns(guardHdf5(name, () => file.create_group("headers")), new Losses(name, settings));
  let starts: Hdf5Dataset | undefined;
  let waiting: { count: number; headers: Headers }[] = [];
  let [written, flushed] = [0, 0];

  function flush(): void {
    const count = written - flushed;
    const { [START_SHIFT]: shifts, ...headers } = joinHeaders(waiting);
    columns.append({ count, headers });
    if (!starts && shifts && !isZero(shifts as Float64Array)) {
      starts = file.create_dataset({ name: "first_time", data: new Float64Array(flushed).fill(time.first), maxshape: [null], chunks: [count] });
    }
    starts?.resize([written]);
    starts?.write_slice([[flushed, written]], new Float64Array(count).map((_, i) => time.first + Number(shifts?.[i] ?? 0)));
    [waiting, flushed] = [[], written];
  }

  for await (const batch of traces.batches) {
    if (batch.count === 0) continue;
    waiting.push({ count: batch.count, headers: withTimingAndShifts(batch, time) });
    guardHdf5(name, () => {
      samples.resize([written + batch.count, time.count]);
      samples.write_slice([[written, (written += batch.count)], [0, time.count]], batch.samples);
      if (written - flushed >= HEADER_RUN) flush();
    });
    await breathe();
  }
  guardHdf5(name, () => {
    if (written > flushed) flush();
    columns.finish();
  });
}

export const writeHdf5Traces = (traces: Traces, path: string | undefined, settings: WriteSettings): Promise<void> =>
  writeThroughFile(path, async (temporary) => {
    const name = path ?? "standard output";
    const file = await openHdf5(temporary, "w", name);
    try {
      await fill(file, traces, name, settings);
    } catch (error) {
      closeQuietly(file);
      throw error;
    }
    guardHdf5(name, () => file.close());
  });

/** The failure that is already on its way says more than one in closing would. */
function closeQuietly(file: Hdf5File): void {
  try {
    file.close();
  } catch {
    return;
  }
}
