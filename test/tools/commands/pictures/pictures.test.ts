import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { inflateSync } from "node:zlib";
import { beforeAll, expect, it } from "vitest";
import { imagesIn, textsIn } from "../../../plot/cases.js";
import { workspace } from "../../../support/command.js";

const { run, attempt, path } = workspace();

beforeAll(() => {
  run(`seisq earth --nx 21 --nz 11 --dx 10 --vp 2000 --qp 100 -o start.h5
    seisq earth start.h5 --gaussian 1/qp+=0.04@150,50,20 -o true.h5`);
  writeFileSync(path("table.csv"), "a,b\n1,2\n2,3\n");
});

it("two models share one bar, and the anomaly is where it was put", () => {
  const svg = run(String.raw`seisq plot true.h5 start.h5 --titles 'True\, hidden,Start' --format svg`);
  expect(textsIn(svg).filter((text) => /^[A-Z]/.test(text))).toEqual([
    "Depth (m)",
    "True, hidden",
    "Start",
    "Qp",
  ]);
  const [truth, start] = imagesIn(svg);
  expect([truth.at(15.5 / 21, 0.5), truth.at(0.1, 0.5), start.at(15.5 / 21, 0.5)]).toEqual([254, 0, 0]);
});

it("a PNG from a pipe has the size asked for, and its title is drawn with no font installed for it", () => {
  const pixels = (title) => {
    run(`seisq plot --width 300 --height 200 --zoom 2 --title '${title}' < table.csv > a.png`);
    const png = readFileSync(path("a.png"));
    expect([png.toString("latin1", 1, 4), png.readUInt32BE(16), png.readUInt32BE(20)]).toEqual([
      "PNG",
      600,
      400,
    ]);
    return inflateSync(png.subarray(png.indexOf("IDAT") + 4));
  };
  // Missing glyphs would be equal boxes, and dropped text nothing at all.
  expect(pixels("ε").equals(pixels("δ"))).toBe(false);
});

it.each([
  ["plot true.h5 -o out.jpg", 2, "End its name in .png or .svg"],
  ["plot true.h5 start.h5 --titles One -o out.png", 2, "Give one title for each"],
  ["plot true.h5 --wiggles -o out.png", 1, "--wiggles does not apply"],
  ["plot true.h5 table.csv -o out.png", 1, "Plot each kind by itself"],
  ["plot true.h5 --width 150 -o out.png", 2, "too small"],
  ["view table.csv -o out.html", 1, "Draw it with seisq plot"],
  ["view true.h5 -o out.png", 2, "End its name in .html"],
  ["report true.h5 -o out.html", 1, "not the result of an inversion"],
])("%s is refused in one line, and writes nothing", (line, code, words) => {
  const { status, stderr } = attempt(`seisq ${line}`);
  expect([status, stderr.trim().split("\n").length, existsSync(path(line.split(" ").at(-1)))]).toEqual([
    code,
    1,
    false,
  ]);
  expect(stderr).toContain(words);
});
