import { execFileSync } from "node:child_process";
import { describe, expect, it } from "vitest";
import { interpolateLinearly } from "../../../src/signal/interpolation.js";
import { hasShared, pythonWith, shared } from "../../support/outside.js";
import { made, run, times } from "../running.js";

const python = pythonWith("scipy");
const sorted = async (name: string): Promise<unknown> =>
  (await run("sort", shared(`data/${name}`), { key: "cdp" })).again();
const velocityAt = (picks: { time: number[]; velocity: number[] }, time: number): number =>
  interpolateLinearly(picks.time, picks.velocity, time);

describe.skipIf(!hasShared || !python)("velan", () => {
  it("picks 90% within 3% on exact hyperbolae of a dense reflectivity with Q = 70", async () => {
    const script = `import sys; sys.path.insert(0, sys.argv[1]); sys.dont_write_bytecode = True; import synthetic
sys.stdout.buffer.write(synthetic.midpoint_gathers(70, lambda t: 1700 + 450 * t, 11, count=4)[0].astype("f4").tobytes())`;
    const samples = new Float32Array(
      new Uint8Array(execFileSync(python as string, ["-c", script, shared("reference")])).buffer,
    );
    const rows = times(100, (row) => samples.subarray(750 * row, 750 * (row + 1)));
    const headers = {
      cdp: (row: number) => 1 + Math.floor(row / 25),
      offset: (row: number) => 100 * (1 + (row % 25)),
    };
    const picks = await run("velan", made(rows, headers), { velocities: "1400,4000" });
    const close = picks.time.filter(
      (t: number, k: number) => Math.abs(picks.velocity[k] / (1700 + 450 * t) - 1) < 0.03,
    );
    expect(picks.time.length).toBeGreaterThan(40);
    expect(close.length / picks.time.length).toBeGreaterThan(0.9);
  });

  it("leaves the Viking line's multiples, at 1450 to 1650 m/s, for its weaker primaries", async () => {
    const picks = await run("velan", await sorted("field/viking_small.segy"), {
      velocities: "1300,3500",
      supergather: 126,
    });
    expect(Math.abs(velocityAt(picks, 0.5) / 1480 - 1)).toBeLessThan(0.04);
    expect(velocityAt(picks, 1.9)).toBeGreaterThan(1850);
    expect(velocityAt(picks, 1.9)).toBeLessThan(2200);
  });

  it("gives velocities that stack the east Texas line better than ones 10% off", async () => {
    const line = await sorted("reflection/east_texas_line.sgy");
    const gathers = await run("gain", line, { agc: 0.5 });
    const { table } = await run("velan", gathers.again(), { velocities: "1500,5000", supergather: 9 });
    const power = async (factor: number): Promise<number> => {
      const columns = table.columns.map((column: { name: string; values: Float64Array }) =>
        column.name === "velocity"
          ? { ...column, values: column.values.map((value) => value * factor) }
          : column,
      );
      const flat = await run("nmo", gathers.again(), { velocity: { ...table, columns } });
      const { samples } = await run("stack", flat.again(), { normalise: "none" });
      return samples.reduce((sum: number, value: number) => sum + value ** 2, 0);
    };
    expect(await power(1)).toBeGreaterThan(1.1 * Math.max(await power(0.9), await power(1.1)));
  });
});
