/** Damages bytes in the ways that break parsers: extreme words, cuts, repeats and stray tokens. */
import type { Random } from "../../src/math/random.js";

const EXTREMES = [
  0,
  1,
  2,
  3,
  -1,
  -2,
  127,
  128,
  240,
  255,
  256,
  3200,
  32767,
  -32768,
  65535,
  2 ** 24,
  2 ** 31 - 1,
  -(2 ** 31),
];
const FLOATS = [NaN, Infinity, -Infinity, 1e308, -1e308, 5e-324, 1e-30, 3e38, 0.5];
const TOKENS = [
  "\n",
  "\r",
  "\0",
  " ",
  "\t",
  '"',
  "'",
  "\\",
  ",",
  ";",
  "=",
  ".",
  ":",
  "|",
  "(",
  ")",
  "-",
  "#",
  "~A",
  "~C",
  "\ufeff",
  "é",
].concat([
  "0",
  "-1",
  "1e999",
  "1e-999",
  "2147483648",
  "99999999999999999999",
  "nan",
  "__proto__",
  "constructor",
]);

export interface Specimen {
  readonly bytes: Uint8Array;
  /** Ranges that hold structure and not samples, which get most of the damage. */
  readonly hot?: readonly (readonly [number, number])[];
}

export const pick = <T>(items: readonly T[], random: Random): T =>
  items[Math.floor(random.uniform() * items.length)];

function damageOnce(bytes: Buffer, { hot }: Specimen, textual: boolean, random: Random): Buffer {
  const below = (limit: number): number => Math.floor(random.uniform() * limit);
  const [from, to] = hot && random.uniform() < 0.85 ? pick(hot, random) : [0, bytes.length];
  const at = Math.min(from + below(to - from), Math.max(0, bytes.length - 1));
  const splice = (length: number, ...parts: Uint8Array[]): Buffer =>
    Buffer.concat([bytes.subarray(0, at), ...parts, bytes.subarray(at + length)]);
  const overwrite = (size: number, write: (word: Buffer) => void): Buffer => {
    const word = Buffer.alloc(size);
    write(word);
    (random.uniform() < 0.5 ? word : word.reverse()).copy(bytes, at - (at % Math.min(size, 4)));
    return bytes;
  };
  const inPlace = [
    () => bytes.fill(bytes[at] ^ (1 << below(8)), at, Math.min(bytes.length, at + 1)),
    () => bytes.fill(pick([0, 255, below(256)], random), at, Math.min(bytes.length, at + 1 + below(16))),
    () => overwrite(2, (word) => word.writeUInt16LE(pick(EXTREMES, random) & 0xffff)),
    () => overwrite(4, (word) => word.writeInt32LE(pick(EXTREMES, random))),
    () => overwrite(8, (word) => word.writeDoubleLE(pick(FLOATS, random))),
    () => overwrite(4, (word) => word.writeFloatLE(pick(FLOATS, random))),
  ];
  const shifting = [
    () => bytes.subarray(0, at),
    () => splice(1 + below(textual ? 8 : 300)),
    () => splice(below(4), Buffer.from(pick(TOKENS, random))),
    () => splice(below(4), Buffer.from(pick(TOKENS, random))),
    () => splice(0, Buffer.from(pick(TOKENS, random).repeat(pick([2, 30, 3000], random)))),
    () =>
      splice(0, ...Array<Uint8Array>(pick([1, 3, 200], random)).fill(bytes.subarray(at, at + 1 + below(40)))),
  ];
  return pick(random.uniform() < (textual ? 0.15 : 0.85) ? inPlace : shifting, random)();
}

export function mutate(specimen: Specimen, textual: boolean, random: Random): Buffer {
  let bytes: Buffer = Buffer.from(specimen.bytes);
  for (let left = pick([1, 1, 2, 3, 8], random); left > 0; left--)
    bytes = damageOnce(bytes, specimen, textual, random);
  return bytes;
}
