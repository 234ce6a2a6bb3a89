/** Arrow's integers that stand for something else: decimals, durations, times of day, dates and timestamps. */
import { TYPE, type ColumnType } from "./schema.js";

export const countsSeconds = ({ id }: ColumnType): boolean => id === TYPE.duration || id === TYPE.time;
export const isCalendar = ({ id }: ColumnType): boolean => id === TYPE.date || id === TYPE.timestamp;

/** The decimal places in a decimal, or in the seconds of a duration or a time of day. Undefined for other types. */
export function placesOf(type: ColumnType): number | undefined {
  const places =
    type.id === TYPE.decimal ? type.parameters[1] : countsSeconds(type) ? 3 * type.parameters[0] : undefined;
  if (Math.abs(places ?? 0) > 100) throw new RangeError("a column has an impossible scale");
  return places;
}

/** Going by way of text gives the float nearest to the decimal, which a division may not. */
export const scaledValue = (stored: bigint, places: number): number => Number(`${stored}e${-places}`);

/** The integer that stands for a value, if one does exactly. */
export function storedValue(value: number, places: number): bigint | undefined {
  if (!Number.isFinite(value)) return undefined;
  const [mantissa, exponent] = value.toExponential().split("e");
  const [whole, fraction = ""] = mantissa.split(".");
  const zeros = Number(exponent) - fraction.length + places;
  return value === 0 ? 0n : zeros < 0 ? undefined : BigInt(whole + fraction) * 10n ** BigInt(zeros);
}

/** ISO 8601, to the last digit that is stored. A timestamp with a time zone is given in UTC. */
export function calendarText({ id, parameters: [unit], timezone }: ColumnType, stored: bigint): string {
  if (!(unit >= 0 && unit <= 3)) throw new RangeError("a column has an impossible scale");
  const perSecond = 1000n ** BigInt(unit);
  const count = id === TYPE.date && unit === 0 ? stored * 86400n : stored;
  const fraction = ((count % perSecond) + perSecond) % perSecond;
  const date = new Date(1000 * Number((count - fraction) / perSecond));
  if (Number.isNaN(date.getTime())) return String(stored);
  if (id === TYPE.date) return date.toISOString().split("T")[0];
  const digits = fraction ? `.${String(fraction).padStart(3 * unit, "0")}` : "";
  return date.toISOString().slice(0, -5) + digits + (timezone ? "Z" : "");
}
