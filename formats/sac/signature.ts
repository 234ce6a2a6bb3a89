/** SAC has no mark of its own. Its header is 70 floats, 40 integers and 192 letters, of which most hold a null. */
import { viewOf } from "../samples.js";

export const HEADER_BYTES = 632;
export const NULL = -12345;
export const INTEGERS = { nzyear: 70, nvhdr: 76, npts: 79, iftype: 85, leven: 105 };

/** Whether the header is little-endian, by its version, which is 6 or 7. Undefined if it is neither way. */
export const isLittleSac = (head: Uint8Array): boolean | undefined =>
  head.length < 4 * (INTEGERS.npts + 1)
    ? undefined
    : [true, false].find((little) => [6, 7].includes(viewOf(head).getInt32(4 * INTEGERS.nvhdr, little)));

/** `size` is the file's, if it is known. */
export function isSac(head: Uint8Array, size: number | undefined): boolean {
  const little = isLittleSac(head);
  if (little === undefined) return false;
  const view = viewOf(head);
  const floats = Array.from({ length: 70 }, (_, i) => view.getFloat32(4 * i, little));
  const count = view.getInt32(4 * INTEGERS.npts, little);
  return (
    floats.filter((value) => value === NULL).length >= 4 ||
    (floats[0] > 1e-12 && size === HEADER_BYTES + 4 * count)
  );
}
