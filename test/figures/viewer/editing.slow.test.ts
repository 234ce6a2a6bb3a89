import { readFileSync, writeFileSync } from "node:fs";
import { afterEach, beforeAll, describe, expect, it } from "vitest";
import { collect, run as runTool, write } from "../../../index.js";
import { makeTraces } from "../../plot/cases.js";
import { browser, hasBrowser, PHONE } from "../../support/browser.js";
import { workspace } from "../../support/command.js";
import { hasShared, shared } from "../../support/outside.js";
import { driven } from "./driver.js";

const { path, run } = workspace();
const open = browser();

let opened;
afterEach(() => opened?.page.close());
async function view(words, screen) {
  run(`seisq view ${words} -o page.html`);
  return driven((opened = await open(path("page.html"), screen)));
}

/** Two shots of ten traces, at offsets of -40 to 50 m, with a hundred samples of 1 at 4 ms. */
beforeAll(async () => {
  const headers = {
    fldr: (i) => 1 + Math.floor(i / 10),
    tracf: (i) => 1 + (i % 10),
    sx: () => 5000,
    gx: (i) => 1000 * (1 + (i % 10)),
    scalco: () => -100,
    offset: (i) => 10 * (i % 10) - 40,
  };
  await write(
    makeTraces(20, 100, () => 1, headers),
    path("shots.sgy"),
  );
});
const at = (channel, sample) => [(channel - 0.5) / 10, (sample + 0.5) / 100];

/** The first sample that `mute` keeps of each trace, or -1. */
async function firstKept(options) {
  const { samples } = await collect(
    await runTool("mute", path("shots.sgy"), { taper: 0, quiet: true, ...options }),
  );
  return Array.from({ length: 20 }, (_, i) => samples.subarray(100 * i, 100 * i + 100).indexOf(1));
}

describe.skipIf(!hasBrowser)("picks and mutes in the viewer", () => {
  it("picks are corrected by mouse and keys, undone, and saved in their own form for mute, plot and view", async () => {
    const rows = [
      "1,1,10,40,'=1+1",
      '1,2,20,41.2345,"a, b"',
      "1,3,30,48,",
      "1,4,40,52,",
      "9,1,10,60,elsewhere",
    ];
    const given = `${["shot,channel,receiver_x,time (ms),remark", ...rows].join("\n")}\n`;
    writeFileSync(path("first.csv"), given);
    const { faults, read, keys, drag, save, page } = await view("shots.sgy --picks first.csv");
    expect((await read(...at(2, 50))).Pick).toBe("0.0412345 s");
    await keys("p");
    expect(await save(path("same.csv"))).toEqual(["first.csv", given]);

    await page.focus("canvas");
    await read(...at(2, 50));
    await keys("ArrowRight ArrowDown ArrowDown Enter ArrowRight Delete ArrowRight Enter u u r PageDown");
    await drag(at(2, 20), at(4, 30));
    await drag(at(8, 20), at(9, 30));
    await keys("Control+z");
    const [, saved] = await save(path("second.csv"));
    expect(saved.split("\n").slice(1)).toEqual([
      ...rows.slice(0, 2),
      "1,3,30,56,",
      "1,4,40,,",
      rows[4],
      "2,2,20,80,",
      "2,3,30,100,",
      "2,4,40,120,",
      "",
    ]);
    const kept = await firstKept({ picks: path("second.csv") });
    expect([kept.slice(0, 5), kept.slice(10, 15)]).toEqual([
      [10, 11, 14, -1, -1],
      [-1, 20, 25, 30, -1],
    ]);
    const marks = (await runTool("plot", path("shots.sgy"), { picks: path("second.csv") })).rows[0][0].marks;
    expect([[...marks[1].x].slice(5), [...marks[1].y].slice(5), faults]).toEqual([
      [12, 13, 14],
      [0.08, 0.1, 0.12],
      [],
    ]);
  });

  it("a finger picks from nothing, draws a mute for all gathers and erases, and a pinch leaves no mark", async () => {
    const { faults, touch, save, page } = await view("shots.sgy", PHONE);
    const edit = (name) => page.tap("#fold").then(() => page.tap(`#edit-${name}`));
    await edit("mute");
    await touch([at(5, 10)]);
    await touch([at(7, 60)]);
    await touch([at(3, 60)], [at(1, 50)]);
    await touch([at(8, 90)]);
    await page.tap("#erase");
    await touch([at(2, 90)]);
    expect(await save(path("mute.csv"))).toEqual(["mute.csv", "offset,time\n0,0.04\n40,0.2\n"]);
    const line = [50, 40, 30, 20, 10, 20, 30, 40, 50, 50];
    expect(await firstKept({ corners: path("mute.csv") })).toEqual([...line, ...line]);

    await edit("picks");
    await touch([at(2, 25)]);
    await touch([at(4, 50)], [at(4, 50), at(7, 50)], [at(3, 50), at(8, 50)]);
    expect((await save(path("picks.csv")))[1]).toBe(
      "trace,shot,channel,trid,source_x,source_z,receiver_x,receiver_z,offset,time\n2,1,2,0,50,0,20,0,-30,0.1\n",
    );
    expect([(await firstKept({ picks: path("picks.csv") })).slice(0, 3), faults]).toEqual([[-1, 25, -1], []]);
  });
});

it.skipIf(!hasBrowser || !hasShared)(
  "a raw refraction line opens with its first breaks in sight",
  async () => {
    const [line, picks] = ["refraction_line.sgy", "refraction_line_picks.csv"].map((name) =>
      shared(`data/field/${name}`),
    );
    const { page, area, drawn } = await view(line);
    const rows = readFileSync(picks, "utf8")
      .trim()
      .split("\n")
      .slice(1)
      .map((row) => row.split(",").map(Number));
    expect(await page.textContent("#scaling")).toBe("Scaled by AGC over 0.14 s.");
    /** For each pick, how far the pixels of the next 10 ms are from the grey of zero. The record is 1 s long. */
    async function contrasts() {
      const found = [];
      for (const shot of new Set(rows.map(([shot]) => shot))) {
        await page.selectOption("#frames", `fldr ${shot}`).then(drawn);
        const measure = ([{ left, top, width, height }, own]) =>
          own.map(([, channel, , , time]) => {
            const box = [
              left + ((channel - 0.5) / 24) * width,
              top + time * height,
              1,
              Math.ceil(0.01 * height) + 1,
            ];
            const { data } = document
              .querySelector("canvas")
              .getContext("2d")
              .getImageData(...box);
            return Math.max(...data.filter((_, i) => i % 4 === 0).map((grey) => Math.abs(grey - 128)));
          });
        found.push(...(await page.evaluate(measure, [await area(), rows.filter((row) => row[0] === shot)])));
      }
      return found;
    }
    const scaled = await contrasts();
    expect(scaled.filter((contrast) => contrast > 3)).toHaveLength(207);
    await page.uncheck("#agc");
    expect((await contrasts()).filter((contrast) => contrast > 3).length).toBeLessThan(110);
  },
);
