/** SU has no file header and no magic number: it is known, and so is its byte order, by what its traces look like. */
import { viewOf } from "../samples.js";
import { statedShape, type Layout } from "../segy/layout.js";
import { HEADER_BYTES } from "../segy/words.js";
import type { ByteOrder } from "../settings.js";

const isPlausible = (value: number): boolean => Math.abs(value) > 1e-15 && Math.abs(value) < 1e15;

/** The readings that the first header allows. There are none for bare floats, whose repeats would pass for headers. */
export function suLayouts(
  head: Uint8Array,
  stated: { byteOrder?: ByteOrder; samples?: number } = {},
): Layout[] {
  if (head.length < HEADER_BYTES) return [];
  const floatsIn = (little: boolean): number =>
    Array.from({ length: 45 }, (_, i) => viewOf(head).getFloat32(4 * i, little)).filter(isPlausible).length;
  if (floatsIn(true) >= 40 || floatsIn(false) >= 40) return [];
  return (stated.byteOrder ? [stated.byteOrder] : ["little", "big"])
    .map((order) => ({
      start: 0,
      trailing: 0,
      headerBytes: HEADER_BYTES,
      sampleBytes: 4,
      little: order === "little",
    }))
    .map((layout) => ({ ...layout, samples: stated.samples ?? statedShape(head, layout).samples }))
    .filter(({ samples }) => samples > 0);
}

/** For when both orders fit, as they do with 257 or 1,028 samples. Larger is likelier; samples that are all of plausible size score 1. */
export function plausibility(head: Uint8Array, { little, samples }: Layout): number {
  const view = viewOf(head);
  let [filled, plausible] = [0, 0];
  for (let at = HEADER_BYTES; at + 4 <= head.length; at += 4) {
    const value = at % (HEADER_BYTES + 4 * samples) < HEADER_BYTES ? 0 : view.getFloat32(at, little);
    if (value !== 0) filled++;
    if (isPlausible(value)) plausible++;
  }
  const interval = view.getUint16(116, little);
  const counters = [0, 4, 8, 12, 20, 36].filter(
    (at) => Math.abs(view.getInt32(at, little)) < Math.abs(view.getInt32(at, !little)),
  );
  return (
    (filled && plausible / filled) + (interval > 0 && interval % 25 === 0 ? 0.2 : 0) + 0.1 * counters.length
  );
}
