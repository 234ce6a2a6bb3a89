import { DataError } from "../messages/errors.js";
import { formatNumber } from "../messages/words.js";

/** Refuses a `--band` in which the traces of `name` cannot be measured. */
export function checkBand(band: readonly number[] | undefined, dt: number, name: string): void {
  if (band && band[1] > (0.5 / dt) * (1 + 1e-9)) {
    throw new DataError(
      `${name}: --band reaches ${band[1]} Hz, above the Nyquist frequency of ${formatNumber(0.5 / dt)} Hz. Lower it.`,
    );
  }
}
