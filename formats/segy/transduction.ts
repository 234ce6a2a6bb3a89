/**
 * What multiplies a stored sample to give its physical unit. SEG-2 calls it the descaling factor and SU `unscale`;
 * SEG-Y keeps it as a mantissa `tdcm` and a power of ten `tdcp`.
 */
import { headerColumn, isZero, type Headers } from "../../src/data/traces/headers.js";
import type { TraceBatch } from "../../src/data/traces/traces.js";
import { decimalOf } from "../samples.js";

/** Eight digits are kept. */
export function transductionColumns(factors: Float64Array): { tdcm: Int32Array; tdcp: Int32Array } {
  const [tdcm, tdcp] = [new Int32Array(factors.length), new Int32Array(factors.length)];
  factors.forEach((factor, i) => {
    if (!factor || !Number.isFinite(factor)) return;
    const [digits, power] = factor.toExponential(7).split("e");
    const [whole, fraction] = digits.replace(/0+$/, "").split(".");
    [tdcm[i], tdcp[i]] = [Number(whole + fraction), Number(power) - fraction.length];
  });
  return { tdcm, tdcp };
}

const without = (headers: Headers, ...keys: string[]): Headers =>
  Object.fromEntries(Object.entries(headers).filter(([key]) => !keys.includes(key)));

/** Whether the factor is in `key`, and `other` is 0. */
const isOnlyIn = (batch: TraceBatch, key: string, other: string): boolean =>
  Object.hasOwn(batch.headers, key) &&
  !isZero(headerColumn(batch, key)) &&
  isZero(headerColumn(batch, other));

export function withUnscale(batch: TraceBatch): TraceBatch {
  if (!isOnlyIn(batch, "tdcm", "unscale")) return batch;
  const powers = headerColumn(batch, "tdcp");
  // A larger exponent means that a vendor uses those bytes for something else.
  if (powers.some((power) => Math.abs(power) > 25)) return batch;
  const unscale = new Float64Array(headerColumn(batch, "tdcm")).map(
    (mantissa, i) => mantissa * 10 ** powers[i],
  );
  return { ...batch, headers: { ...without(batch.headers, "tdcm", "tdcp"), unscale } };
}

export function withTransduction(batch: TraceBatch): TraceBatch {
  if (!isOnlyIn(batch, "unscale", "tdcm")) return batch;
  const factors = new Float64Array(headerColumn(batch, "unscale")).map(decimalOf);
  return { ...batch, headers: { ...without(batch.headers, "unscale"), ...transductionColumns(factors) } };
}
