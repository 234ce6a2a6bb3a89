/** How a record of SEED or miniSEED 2 starts. */
import { bufferOf, viewOf } from "../samples.js";

export const FIXED_BYTES = 48;

const isNumbering = (byte: number): boolean => (byte >= 48 && byte <= 57) || byte === 32 || byte === 0;

/** Whether a data record's header is little-endian, which only its date can tell. Undefined if none starts here. */
export function isLittleRecord(bytes: Uint8Array, at = 0): boolean | undefined {
  if (at + FIXED_BYTES > bytes.length || !"DRQM".includes(String.fromCharCode(bytes[at + 6])))
    return undefined;
  for (let i = 0; i < 6; i++) if (!isNumbering(bytes[at + i])) return undefined;
  if (!isNumbering(bytes[at + 7]) || bytes[at + 24] > 23 || bytes[at + 25] > 59 || bytes[at + 26] > 60)
    return undefined;
  const view = viewOf(bytes);
  return [false, true].find((little) => {
    const [year, day] = [view.getUint16(at + 20, little), view.getUint16(at + 22, little)];
    return year >= 1900 && year <= 2100 && day >= 1 && day <= 366;
  });
}

/** A full volume's control records are text: a number, a letter for their kind, and a blank or a continuation mark. */
export const isControlRecord = (bytes: Uint8Array): boolean =>
  /^\d{6}[VAST][ *]/.test(bufferOf(bytes).toString("latin1", 0, 8));

export function isMseed(head: Buffer): boolean {
  const text = head.toString("latin1");
  // Blank records may come first.
  const blanks = /^(\d{6} {122}( {128})*)*/.exec(text)?.[0].length ?? 0;
  return isLittleRecord(head, blanks) !== undefined || /^\d{6}V 0(05|08|1[012])[ \d]{4}/.test(text);
}
