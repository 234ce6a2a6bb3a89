/** The optional metadata that Arrow and HDF5 carry as JSON. What comes back is checked, and ignored if it is not ours. */
import type { TraceMetadata } from "../src/data/traces/traces.js";
import { bufferOf } from "./samples.js";

const MAX_HISTORY = 1000;

export const historyWith = ({ history = [] }: TraceMetadata, command: string | undefined): string[] =>
  [...history, ...(command ? [command] : [])].slice(-MAX_HISTORY);

export function metadataToJson({ text, binary, history, axisNames }: TraceMetadata): string {
  const encode = (bytes?: Uint8Array): string | undefined => bytes && bufferOf(bytes).toString("base64");
  return JSON.stringify({ history, axisNames, text: encode(text), binary: encode(binary) });
}

export function metadataFromJson(json: unknown): TraceMetadata {
  let parsed: Partial<Record<string, unknown>>;
  try {
    parsed = Object(JSON.parse(String(json))) as typeof parsed;
  } catch {
    return {};
  }
  const word = (value: unknown): string | undefined => (typeof value === "string" ? value : undefined);
  const decode = (value: unknown): Uint8Array | undefined =>
    typeof value === "string" ? Buffer.from(value, "base64") : undefined;
  const list = (value: unknown): unknown[] | undefined => (Array.isArray(value) ? value : undefined);
  const entries = Object.entries({
    text: decode(parsed.text),
    binary: decode(parsed.binary),
    history: list(parsed.history)?.filter(word),
    axisNames: list(parsed.axisNames)?.map((axis) => ({
      label: word(Object(axis).label),
      unit: word(Object(axis).unit),
    })),
  });
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}
