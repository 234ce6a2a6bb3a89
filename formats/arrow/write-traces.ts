import { SEGY_KEYS } from "../../src/data/header-keys.js";
import { headerColumn, type HeaderColumn, type Headers } from "../../src/data/headers.js";
import { startTimes, type Traces } from "../../src/data/traces.js";
import { counted } from "../../src/data/words.js";
import { historyWith, metadataToJson } from "../carried.js";
import { Losses } from "../losses.js";
import type { ByteSink } from "../output.js";
import { isTimeAxis, withTiming } from "../segy/timing.js";
import { fitWord, reportHomeless } from "../segy/words.js";
import type { WriteSettings } from "../settings.js";
import type { Stored } from "./columns.js";
import { FLOAT32, FLOAT64, INT32, plainType, TYPE, type ColumnType, type Field } from "./schema.js";
import { METADATA_KEY, OWN_COLUMNS } from "./trace-columns.js";
import { canHold, startArrow, storeColumn, storeSamples, typeFor, type ArrowWriter } from "./writer.js";

const flat = (name: string, type: ColumnType): Field => ({ name, type, children: [] });

/** A stream's schema is fixed by its first batch: every SEG-Y key, and whatever else that batch has. */
function headerSchema(headers: Headers, { metadata: { columnTypes = {} } }: Traces): Field[] {
  const keys = new Set([...SEGY_KEYS, ...Object.keys(headers).filter((key) => !OWN_COLUMNS.includes(key))]);
  const original = (key: string): ColumnType | undefined =>
    Object.hasOwn(columnTypes, key) ? (columnTypes[key] as ColumnType) : undefined;
  return [...keys].map((key) => flat(key, Object.hasOwn(headers, key) ? typeFor(headers[key], original(key)) : INT32));
}

function storeHeaders(
  batch: { count: number; headers: Headers },
  fields: readonly Field[],
  before: number,
  losses: Losses,
): Stored[] {
  const { count, headers } = batch;
  const names = new Set(fields.map(({ name }) => name));
  reportHomeless(headers, (key) => names.has(key), "an Arrow stream whose first traces lack them", losses);
  const zeros = storeColumn(INT32, new Int32Array(count));
  const blank = (type: ColumnType): Stored =>
    storeColumn(type, type.id === TYPE.int || type.id === TYPE.float ? new Int32Array(count) : Array<null>(count).fill(null));
  return fields.map(({ name, type }) => {
    if (!Object.hasOwn(headers, name)) return type === INT32 ? zeros : blank(type);
    if (canHold(type, headers[name])) return storeColumn(type, headers[name]);
    if (type === INT32)
      return storeColumn(type, fitWord(headerColumn(batch, name), { key: name, type: "int32" }, before, losses));
    losses.damage(
      name,
      `the column ${name} changes its type after trace ${counted(before)}, which an Arrow stream cannot`,
      "blank it from there",
    );
    return blank(type);
  });
}

export async function writeArrowTraces(
  traces: Traces,
  sink: ByteSink,
  form: "stream" | "file",
  settings: WriteSettings,
): Promise<void> {
  const { time, metadata } = traces;
  const losses = new Losses(sink.name, settings);
  const constants: [Field, string | number][] = [[flat("sample_interval", FLOAT64), time.step]];
  if (!isTimeAxis(time)) constants.push([flat("axis_unit", plainType(TYPE.text)), String(time.unit)]);
  if ((metadata.lengthUnit ?? 1) !== 1) constants.push([flat("length_unit", FLOAT64), Number(metadata.lengthUnit)]);
  let headerFields: Field[] = [];

  function start(headers: Headers): Promise<ArrowWriter> {
    headerFields = headerSchema(headers, traces);
    const samples = {
      name: "samples",
      type: { id: TYPE.fixedList, parameters: [time.count] },
      children: [flat("item", FLOAT32)],
    };
    const fields = [samples, ...constants.map(([field]) => field), flat("first_time", FLOAT64), ...headerFields];
    return startArrow(sink, form, fields, {
      [METADATA_KEY]: metadataToJson({ ...metadata, history: historyWith(metadata, settings.command) }),
    });
  }

  let writer: ArrowWriter | undefined;
  let before = 0;
  try {
    for await (const batch of traces.batches) {
      const { count } = batch;
      if (count === 0) continue;
      const headers = withTiming(batch, time);
      writer ??= await start(headers);
      const repeat = (value: string | number): HeaderColumn =>
        typeof value === "string" ? Array<string>(count).fill(value) : new Float64Array(count).fill(value);
      await writer.write([
        storeSamples(batch.samples, count),
        ...constants.map(([field, value]) => storeColumn(field.type, repeat(value))),
        storeColumn(FLOAT64, startTimes(time, batch)),
        ...storeHeaders({ count, headers }, headerFields, before, losses),
      ]);
      before += count;
    }
  } catch (error) {
    await writer?.abandon();
    throw error;
  }
  await (writer ?? (await start({}))).finish();
}
