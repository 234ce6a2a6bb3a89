/** Reads whatever a file or a pipe holds. Each format's code is loaded only when it is met. */
import { existsSync } from "node:fs";
import type { Dataset } from "../src/data/dataset.js";
import { DataError } from "../src/messages/errors.js";
import { isLent, lentData } from "./lent.js";
import { withOverrides } from "./overrides.js";
import { TRACE_FORMAT_NAMES, type InputFormat, type ReadSettings } from "./settings.js";
import { sniff } from "./sniff.js";
import { openSource, type ByteSource } from "./source.js";

type Reader = (source: ByteSource, settings: ReadSettings, dataset?: string) => Promise<Dataset>;

const READERS: Record<InputFormat, () => Promise<Reader>> = {
  segy: async () => (await import("./segy/read.js")).readSegy,
  su: async () => (await import("./su/read.js")).readSu,
  seg2: async () => (await import("./seg2/read.js")).readSeg2,
  segd: async () => (await import("./segd/read.js")).readSegd,
  mseed: async () => (await import("./mseed/read.js")).readMseed,
  sac: async () => (await import("./sac/read.js")).readSac,
  npy: async () => (await import("./npy/read.js")).readNpy,
  rsf: async () => (await import("./rsf/read.js")).readRsf,
  hdf5: async () => (await import("./hdf5/read.js")).readHdf5,
  arrow: async () => (await import("./arrow/read.js")).readArrow,
  raw: async () => (await import("./raw/read.js")).readRaw,
  csv: async () => (await import("./table/file.js")).readTable,
};

/** The formats of which `file:/part` names a part: a dataset, some channels, or some channel sets. */
const HAVE_PARTS: readonly InputFormat[] = ["hdf5", "mseed", "segd"];

/** The formats whose readers follow each of these options. The others' own descriptions cannot be overruled. */
const FOLLOW = [
  { key: "byteOrder", flag: "--byte-order", formats: ["segy", "su", "seg2", "sac", "npy", "rsf", "raw"] },
  { key: "sampleFormat", flag: "--sample-format", formats: ["segy", "seg2", "rsf", "raw"] },
] as const;

/** Splits `file.h5:/dataset` or `file.h5:dataset`, unless a file has that very name. */
export function splitDataset(path: string | undefined): { file?: string; dataset?: string } {
  const at = path === undefined || existsSync(path) ? -1 : path.search(/:\/|(?<=\.(h5|hdf5?)):./i);
  return path !== undefined && at > 0
    ? { file: path.slice(0, at), dataset: path.slice(at + 1).replace(/^\/?/, "/") }
    : { file: path };
}

/** Traces go on reading from the source, which the caller closes after them. */
export async function readSource(
  source: ByteSource,
  settings: ReadSettings,
  dataset?: string,
): Promise<Dataset> {
  const format = settings.format ?? (await sniff(source, settings));
  if (format === undefined) {
    const advice = "For bare floats give --input-shape TRACES,SAMPLES; for a damaged file, --input-format";
    throw new DataError(`${source.name}: this is not ${TRACE_FORMAT_NAMES}, nor a table. ${advice}.`);
  }
  if (dataset !== undefined && !HAVE_PARTS.includes(format))
    throw new DataError(`${source.name}: it is not HDF5, so it has no dataset ${dataset}.`);
  for (const { key, flag, formats } of FOLLOW)
    if (settings[key] && !formats.some((each) => each === format))
      settings.warn(`${source.name}: ${flag} does not apply to ${format}, and is not used.`);
  const value = await (await READERS[format]())(source, settings, dataset);
  return value.kind === "traces" ? { ...withOverrides(value, settings), piped: source.piped } : value;
}

/** No path, or "-", means standard input. Call `close` when the data is no longer needed. */
export async function openDataset(
  path: string | undefined,
  settings: ReadSettings,
): Promise<{ value: Dataset; close(): void }> {
  const lent = lentData(path);
  if (lent)
    return { value: lent.kind === "traces" ? withOverrides(lent, settings) : lent, close: () => undefined };
  const { file, dataset } = splitDataset(path);
  const source = await openSource(file, settings.keepWholeTraces);
  try {
    return { value: await readSource(source, settings, dataset), close: () => source.close() };
  } catch (error) {
    source.close();
    throw error;
  }
}

/** Refuses a missing file before the ones named ahead of it are read. */
export function checkExists(path: string, advice: string): void {
  if (path !== "-" && !isLent(path) && !existsSync(splitDataset(path).file ?? ""))
    throw new DataError(`${path}: there is no such file.${advice}`);
}
