/** Units as people write them in tables, and their size in ours: SI and degrees. */

const FOOT = 0.3048;

const UNITS = {
  m: { "m meter meters metre metres": 1, km: 1e3, cm: 1e-2, mm: 1e-3, "ft f feet foot": FOOT },
  s: { "s sec secs second seconds": 1, "ms msec millisecond milliseconds": 1e-3, "us usec": 1e-6, ns: 1e-9 },
  Hz: { hz: 1, khz: 1e3, mhz: 1e6 },
  deg: { "deg degree degrees °": 1, "rad radian radians": 180 / Math.PI },
  "m/s": { "m/s m/sec mps ms-1": 1, "km/s km/sec": 1e3, "ft/s ft/sec f/s fps feet/s": FOOT },
  "s/m": {
    "s/m": 1,
    "us/m usec/m uspm us/meter us/metre": 1e-6,
    "us/ft us/f usec/ft usec/f uspf us/foot": 1e-6 / FOOT,
  },
  "kg/m3": { "kg/m3 k/m3": 1, "g/cm3 g/cc g/c3 gm/cc gm/cm3 gr/cc gr/cm3 g/ml kg/l t/m3": 1e3 },
  Pa: { pa: 1, kpa: 1e3, mpa: 1e6, gpa: 1e9 },
} as const;

export const radians = (degrees: number): number => (degrees * Math.PI) / 180;
export const degreesOf = (angle: number): number => (angle * 180) / Math.PI;

export type Unit = keyof typeof UNITS;

/** Which of our units a written one measures, and how many of them it is. Undefined for one that is not known. */
export function parseUnit(written: string): { unit: Unit; size: number } | undefined {
  const word = written
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[\s^()[\]]/g, "")
    .replace("μ", "u");
  for (const [unit, spellings] of Object.entries(UNITS)) {
    for (const [names, size] of Object.entries(spellings))
      if (names.split(" ").includes(word)) return { unit: unit as Unit, size };
  }
  return undefined;
}
