import { writeFileSync } from "node:fs";
import { expect, it } from "vitest";
import { SEGY_WORDS, canonicalKey } from "../../../src/data/traces/header-keys.js";
import { workspace } from "../../support/command.js";
import { pythonWith } from "../../support/outside.js";
import { madeSegy, sampleAt } from "../made-files.js";

const { path, run } = workspace();
const python = pythonWith("segyio");
const script = (text) => {
  writeFileSync(path("script.py"), `import json, segyio\n${text}`);
  return JSON.parse(run(`"${python}" script.py`));
};

it.skipIf(!python)("segyio reads the SEG-Y, IBM SEG-Y and SU that seisq writes", () => {
  const value = (trace, i) => (sampleAt(trace, i) - 50) / 64;
  writeFileSync(
    path("in.sgy"),
    madeSegy({ little: true, value, extended: ["MORE"], header: () => ({ 109: 8, 115: 0, 117: 0 }) }),
  );
  run(
    "seisq convert in.sgy -o a.sgy; seisq convert in.sgy --ibm -o b.sgy; seisq convert in.sgy -o c.su; seisq convert c.su -o d.sgy",
  );
  const found = script(`
files = [segyio.open(name, ignore_geometry=True) for name in ("a.sgy", "b.sgy", "d.sgy")] + [segyio.su.open("c.su", ignore_geometry=True, endian="little")]
rows = [[f.trace[3].tolist(), f.samples[:2].tolist(), f.attributes(37)[:].tolist()] for f in files]
print(json.dumps([rows, [int(f.format) for f in files[:2]], bytes(files[2].text[0][:20]).decode()]))`);
  const row = [Array.from({ length: 50 }, (_, i) => value(3, i)), [8, 10], [100, 125, 150, 175, 200]];
  expect(found).toEqual([[row, row, row, row], [5, 1], "C 1 WRITTEN BY SEISQ"]);
});

it.skipIf(!python)("every name that segyio has for a header word means the same byte here", () => {
  const names = script(`
short = {name: int(byte) for name, byte in vars(segyio.su.words).items() if isinstance(byte, int) and int(byte) <= 240}
print(json.dumps({**segyio.tracefield.keys, **short}))`);
  const byteOf = (name) => SEGY_WORDS.find(({ key }) => key === canonicalKey(name))?.byte;
  expect(Object.keys(names).length).toBeGreaterThan(170);
  expect(Object.fromEntries(Object.keys(names).map((name) => [name, byteOf(name)]))).toEqual(names);
});
