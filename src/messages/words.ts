/** Numbers as messages and tables print them. */

/** A count with thousands separated: 4,812. */
export const formatCount = (count: number): string => String(count).replace(/\B(?=(\d{3})+$)/g, ",");

/** The nearest number of so many significant digits. */
export const toDigits = (value: number, digits: number): number => Number(value.toPrecision(digits));

/** A measurement without the noise of binary fractions. */
export const formatNumber = (value: number, digits = 6): string => String(toDigits(value, digits));

/** Bytes, rounded up, in the form that --memory takes. */
export function formatBytes(bytes: number): string {
  const power = Math.min(4, Math.max(1, Math.floor(Math.log2(bytes) / 10)));
  return `${Math.ceil((10 * bytes) / 1024 ** power) / 10}${" KMGT"[power]}`;
}

/** Whether the text is a plain decimal number. The pattern reads a run of digits in only one way, so it takes linear time. */
export const isDecimal = (text: string): boolean => /^[+-]?(\d+(?:\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text);
