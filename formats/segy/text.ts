/** SEG-Y's text blocks, which are EBCDIC or ASCII. */

export const TEXT_BYTES = 3200;

/** Code page 037, as runs of characters by the code of the first. */
const EBCDIC_RUNS: Readonly<Record<number, string>> = {
  0x0d: "\r", 0x15: "\n", 0x25: "\n", 0x40: " ", 0x4b: ".<(+|&", 0x5a: "!$*);", 0x60: "-/", 0x6b: ",%_>?", 0x79: "`:#@'=\"",
  0x81: "abcdefghi", 0x91: "jklmnopqr", 0xa1: "~stuvwxyz", 0xb0: "^", 0xba: "[]", 0xc0: "{ABCDEFGHI", 0xd0: "}JKLMNOPQR",
  0xe0: "\\", 0xe2: "STUVWXYZ", 0xf0: "0123456789",
};
const EBCDIC = Array<string>(256).fill("");
for (const [code, run] of Object.entries(EBCDIC_RUNS)) [...run].forEach((character, i) => (EBCDIC[Number(code) + i] = character));
const ASCII = EBCDIC.map((_, code) => ((code >= 32 && code < 127) || code === 10 || code === 13 ? String.fromCharCode(code) : ""));

function countIn(bytes: Uint8Array, table: readonly string[]): number {
  let count = 0;
  for (let i = 0; i < bytes.length; i++) if (table[bytes[i]]) count += table[bytes[i]] === " " ? 1.01 : 1;
  return count;
}

/** EBCDIC's blank is ASCII's "@", so blanks count a little more than other characters. */
export const isEbcdic = (bytes: Uint8Array): boolean => countIn(bytes, EBCDIC) > countIn(bytes, ASCII);

/** Whether the bytes are writing in either code. NULs may pad it, but are not writing themselves. */
export function isWriting(bytes: Uint8Array): boolean {
  const filled = bytes.reduce((count, byte) => count + (byte ? 1 : 0), 0);
  return filled >= 8 && Math.max(countIn(bytes, EBCDIC), countIn(bytes, ASCII)) >= 0.9 * filled;
}

/** One character for each byte; a blank for any that cannot be printed. */
export function decodeText(bytes: Uint8Array): string {
  const table = isEbcdic(bytes) ? EBCDIC : ASCII;
  return Array.from(bytes, (byte) => table[byte] || " ").join("");
}

export const textBlocks = (text: Uint8Array): Uint8Array[] =>
  Array.from({ length: Math.floor(text.length / TEXT_BYTES) }, (_, i) => text.subarray(i * TEXT_BYTES, (i + 1) * TEXT_BYTES));

/** The lines of all blocks. They are 80-column cards, unless the writer broke them itself. */
export function textLines(text: Uint8Array): string[] {
  return textBlocks(text).flatMap((block) => {
    const decoded = decodeText(block);
    const lines = /[\r\n]/.test(decoded) ? decoded.split(/\r\n?|\n/) : (decoded.match(/.{80}/g) ?? []);
    return lines.map((line) => line.trimEnd()).join("\n").trimEnd().split("\n");
  });
}

/** An EBCDIC text header from up to 38 lines. */
export function textHeader(lines: readonly string[]): Uint8Array {
  const card = (i: number): string => (i < 38 ? (lines[i] ?? "") : ["SEG Y REV1", "END TEXTUAL HEADER"][i - 38]);
  const cards = Array.from({ length: 40 }, (_, i) => `C${String(i + 1).padStart(2)} ${card(i)}`.replace(/[^ -~]/g, " ").padEnd(80).slice(0, 80));
  return Uint8Array.from(cards.join(""), (character) => EBCDIC.indexOf(character));
}
