/** The commands, with default settings, on files that other programs made. */
import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { collect, read } from "../../../../index.js";
import { median } from "../../../../src/math/statistics.js";
import { workspace } from "../../../support/command.js";
import { reference } from "../../../support/fixtures.js";
import { relativeError } from "../../../support/numbers.js";
import { rowsOf } from "../../../support/tables.js";

const { run, path } = workspace();
const file = (name) => reference(`attenuation/${name}`);
const truth = () => JSON.parse(readFileSync(file("truth.json"), "utf8"));
const samplesOf = async (name) => (await collect(await read(name))).samples;

describe("the reference cases", () => {
  it.each([
    ["spikes-q.sgy", "60"],
    ["spikes-q-layered.sgy", "q.csv"],
  ])("%s is made within 3% and undone within 4%", async (name, q) => {
    run(`printf 'time,q\\n0,120\\n0.55,35\\n1.15,80\\n' > q.csv
      seisq qfilter ${file("spikes.sgy")} --q ${q} --reference-frequency 30 -o forward.sgy
      seisq qfilter ${file(name)} --q ${q} --reference-frequency 30 --inverse --gain-limit 60 -o inverse.sgy`);
    expect(relativeError(await samplesOf(path("forward.sgy")), await samplesOf(file(name)))).toBeLessThan(
      0.03,
    );
    expect(
      relativeError(await samplesOf(path("inverse.sgy")), await samplesOf(file("spikes.sgy"))),
    ).toBeLessThan(0.04);
  });

  it.each([
    ["vsp.sgy", "peak", 0.01],
    ["vsp-noisy.sgy", "ratio", 0.15],
    ["vsp-noisy.sgy", "centroid", 0.15],
    ["vsp-noisy.sgy", "peak", 0.15],
  ])("%s by %s gives interval Q within %d", (name, method, limit) => {
    const rows = rowsOf(run(`seisq qestimate ${file(name)} --method ${method} --layers 0,400,700,1050`));
    expect(rows.map(({ top, bottom }) => [top, bottom])).toEqual([
      [0, 400],
      [400, 700],
      [700, 1050],
      [1050, 1400],
    ]);
    truth().vsp.q.forEach((q, k) => expect(Math.abs(rows[k].q / q - 1)).toBeLessThan(limit));
  });

  it("qfilter undoes the loss that qestimate measured", async () => {
    run(`seisq qestimate ${file("spikes-q.sgy")} --times 0.2,0.8,1.4 -o measured.csv
      seisq qfilter ${file("spikes-q.sgy")} --q measured.csv --reference-frequency 30 --inverse --gain-limit 60 -o undone.sgy`);
    expect(
      relativeError(await samplesOf(path("undone.sgy")), await samplesOf(file("spikes.sgy"))),
    ).toBeLessThan(0.04);
  });

  it("shifts are within 0.5 ms, and applying them again gives the same traces", async () => {
    run(`seisq warp ${file("warp-a.sgy")} --with ${file("warp-b.sgy")} --max-shift 0.08 --shifts s.sgy -o moved.sgy
      seisq warp ${file("warp-a.sgy")} --apply s.sgy | seisq diff --with moved.sgy --tolerance 0`);
    const [found, wanted] = await Promise.all([path("s.sgy"), file("warp-shift.sgy")].map(samplesOf));
    const misses = found
      .map((shift, i) => shift - wanted[i])
      .filter((_, i) => i % 1001 >= 75 && i % 1001 <= 925);
    expect(Math.sqrt(misses.reduce((sum, miss) => sum + miss * miss, 0) / misses.length)).toBeLessThan(
      0.0005,
    );
  });

  it("regress finds the count and the least sum of squares", () => {
    const fit = JSON.parse(run(`seisq regress ${file("regression.csv")} --segments auto --json`));
    const { attained } = truth().regression;
    expect(fit.breaks).toEqual(attained.breakpoints.map((place) => expect.closeTo(place, 3)));
    expect(fit.breakErrors).toEqual(
      attained.breakpoint_standard_errors.map((error) => expect.closeTo(error, 3)),
    );
  });

  it.each([
    ["reflection.sgy", 0.95, 0.004, ""],
    ["reflection-noisy.sgy", 0.8, 0.015, ""],
    ["reflection-noisy.sgy", 1, 0.04, "--neighbours 0"],
  ])("%s has the right count on %d of its traces, within %d s %s", (name, share, limit, options) => {
    const rows = rowsOf(run(`seisq qinterfaces ${file(name)} --reference-frequency 25 ${options}`));
    const right = truth().reflection.interface_times.flatMap((times, i) => {
      const found = rows.filter(({ trace }) => trace === i + 1);
      return found.length === 2 ? [found.map(({ time }, k) => Math.abs(time - times[k]))] : [];
    });
    expect(right.length / 41).toBeGreaterThanOrEqual(share);
    for (const k of [0, 1]) expect(median(right.map((errors) => errors[k]))).toBeLessThan(limit);
  });
});
