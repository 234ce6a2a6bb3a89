/** The state of a run, stored in the earth that is its checkpoint. */
import type { Attachment, Earth } from "../data/earth.js";
import { DataError } from "../messages/errors.js";

/** Arrays of floats become attachments, and the rest one JSON text that points to them. */
export function withRunState(earth: Earth, run: unknown): Earth {
  const arrays: Record<string, Attachment> = {};
  const paths = new Map<object, string>();
  const text = JSON.stringify(run, (_, value: unknown) => {
    if (typeof value === "number" && !Number.isFinite(value)) return { $number: String(value) };
    if (!(value instanceof Float32Array || value instanceof Float64Array)) return value;
    const path = paths.get(value) ?? `checkpoint/${paths.size}`;
    paths.set(value, path);
    arrays[path] = { shape: [value.length], values: value };
    return { $array: path };
  });
  return {
    ...earth,
    attachments: { ...earth.attachments, ...arrays },
    attributes: { ...earth.attributes, checkpoint_state: text },
  };
}

export function runStateOf<Run>({ name, attributes, attachments }: Earth): Run {
  const refuse = (): never => {
    throw new DataError(
      `${name}: the checkpoint holds no state to go on from. Run the command without --resume.`,
    );
  };
  return JSON.parse(String(attributes?.checkpoint_state ?? refuse()), (_, value) => {
    if (value?.$number !== undefined) return Number(value.$number);
    return value?.$array === undefined ? value : (attachments?.[value.$array]?.values ?? refuse());
  });
}
