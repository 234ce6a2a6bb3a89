import {
  interpolateBlues,
  interpolateMagma,
  interpolateRdBu,
  interpolateTurbo,
  interpolateViridis,
} from "d3-scale-chromatic";
import type { PaletteName } from "./figure.js";

/** Shades run from 0 to 254, an odd number so that zero has one of its own. This one marks a missing value. */
export const BLANK = 255;

const grey = (share: number): string =>
  `rgb(${Array(3)
    .fill(Math.round(255 * (1 - share)))
    .join(",")})`;

const RAMPS: Record<PaletteName, (share: number) => string> = {
  // Peaks are black, as on paper.
  grey,
  "red-blue": (share) => interpolateRdBu(1 - share),
  viridis: interpolateViridis,
  magma: interpolateMagma,
  loss: (share) => interpolateMagma(1 - 0.9 * share),
  blues: interpolateBlues,
  turbo: interpolateTurbo,
};

/** Red, green and blue for each shade, then for BLANK. */
export function paletteBytes(name: PaletteName): Uint8Array {
  const bytes = new Uint8Array(3 * (BLANK + 1));
  // Blue-grey, which no palette has: white or grey would pass for zero.
  bytes.set([0xc9, 0xd9, 0xe3], 3 * BLANK);
  for (let shade = 0; shade < BLANK; shade++) {
    const colour = RAMPS[name](shade / (BLANK - 1));
    const hex = colour.startsWith("#");
    bytes.set(
      (colour.match(hex ? /\w\w/g : /\d+/g) ?? []).map((part) => parseInt(part, hex ? 16 : 10)),
      3 * shade,
    );
  }
  return bytes;
}

/** Okabe and Ito's colours, which readers with any common kind of colour blindness can tell apart. */
const SERIES = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#222222"];

/** The colour of one curve among `count`. Many curves are usually a family in order, so they get a ramp. */
export const seriesColour = (index: number, count: number): string =>
  count <= SERIES.length ? SERIES[index % SERIES.length] : interpolateViridis((0.9 * index) / (count - 1));
