/** What SU's `trid` says of a trace's axis and its samples. */
import { DataError } from "../../src/messages/errors.js";
import type { ReadSettings } from "../settings.js";

export const DEPTH_TRACE = 130;
export const AMPLITUDE_SPECTRUM = 118;

/** Real and imaginary parts in turn, against frequency or (113) time. */
const COMPLEX = [110, 111, 113];
/** Complex with the Nyquist value packed in, or amplitudes and phases in turn. */
const PACKED = [112, 114, 115];
const SPECTRA = [110, 111, 116, 117, AMPLITUDE_SPECTRUM, 119, 122];

/** Undefined for time. */
export const axisUnitOf = (trid: number): "m" | "Hz" | undefined =>
  trid === DEPTH_TRACE ? "m" : SPECTRA.includes(trid) ? "Hz" : undefined;

export const isComplex = (trid: number): boolean => COMPLEX.includes(trid);

/** Refuses pairs of values that would be taken for samples one after another. */
export function checkReadable(trid: number, samples: number, name: string, settings: ReadSettings): void {
  if (PACKED.includes(trid) || (isComplex(trid) && samples % 2 === 1))
    throw new DataError(
      `${name}: trid ${trid} says that its samples are packed in pairs. Take one part with SU's suamp first.`,
    );
  if (isComplex(trid) && !settings.complexPart)
    throw new DataError(
      `${name}: trid ${trid} says that its samples are complex. Give --complex-part real, imaginary or modulus.`,
    );
}
