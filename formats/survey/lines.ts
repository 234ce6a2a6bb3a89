/** The lines of a text file that have something on them. */
import { decodeText } from "../table/rows.js";

export interface Row {
  /** From 1. */
  readonly line: number;
  readonly text: string;
}

export function filledLines(bytes: Uint8Array): Row[] {
  const text = decodeText(bytes).replaceAll("\x1a", "").replaceAll("\ufeff", "");
  const rows: Row[] = [];
  let line = 0;
  for (const match of text.matchAll(/([^\r\n]*)(?:\r?\r?\n|\r|$)/g)) {
    line++;
    if (/\S/.test(match[1])) rows.push({ line, text: match[1] });
  }
  return rows;
}
