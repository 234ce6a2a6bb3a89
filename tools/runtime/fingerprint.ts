import { createHash } from "node:crypto";
import { isDataset } from "../../src/data/dataset.js";
import { piecesOf } from "./pieces.js";

/** A hash of plain data. It ignores functions, and a dataset's name, so that an input file may be renamed. */
export function fingerprint(data: unknown): string {
  const hash = createHash("sha256");
  const add = (value: unknown): void => {
    if (ArrayBuffer.isView(value)) {
      hash.update(`${value.constructor.name.replace("Buffer", "Uint8Array")} ${value.byteLength};`);
      for (const piece of piecesOf(value)) hash.update(piece);
    } else if (value instanceof Map || value instanceof Set) add([...value]);
    else if (Array.isArray(value)) {
      hash.update(`list ${value.length};`);
      value.forEach(add);
    } else if (typeof value === "object" && value !== null) {
      const counts = ([key, member]: [string, unknown]): boolean =>
        member !== undefined && typeof member !== "function" && !(isDataset(value) && key === "name");
      add(
        Object.entries(value)
          .filter(counts)
          .sort(([a], [b]) => (a < b ? -1 : 1)),
      );
    } else hash.update(`${typeof value} ${JSON.stringify(String(value))};`);
  };
  add(data);
  return hash.digest("hex").slice(0, 32);
}
