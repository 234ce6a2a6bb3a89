import { writeFileSync } from "node:fs";
import { expect, it } from "vitest";
import { collect, run, type Earth, type Traces } from "../../../index.js";
import { madeRsf, madeSegy } from "../../formats/made-files.js";
import { workspace } from "../../support/command.js";

const space = workspace();

function saved(name: string, bytes: Uint8Array): string {
  writeFileSync(space.path(name), bytes);
  return space.path(name);
}
const stating = (name: string, interval: number): string =>
  saved(name, madeSegy({ binary: { 3217: interval }, header: () => ({ 117: interval }) }));

async function correlatedStep(main: string, other: string, options: object): Promise<number> {
  return (await collect((await run("correlate", main, { with: other, ...options })) as Traces)).time.step;
}

it.each([
  ["no interval", 0],
  ["the same wrong interval", 4000],
  ["the true interval", 1000],
])("--input-dt reaches a --with file that states %s", async (_, interval) =>
  expect(await correlatedStep(stating("a.sgy", 4000), stating("b.sgy", interval), { inputDt: 0.001 })).toBe(
    0.001,
  ),
);

it("--input-unit is not applied again to a --with file that has the true interval", async () => {
  const [radar, converted] = [stating("a.sgy", 4000), stating("b.sgy", 4)];
  for (const other of [radar, converted])
    expect(await correlatedStep(radar, other, { inputUnit: "us" })).toBe(4e-6);
});

it("a --with file keeps another interval of its own", () =>
  expect(correlatedStep(stating("a.sgy", 4000), stating("b.sgy", 500), { inputDt: 0.001 })).rejects.toThrow(
    /0\.0005/,
  ));

it("beside raw traces, a --with file may be raw too", async () => {
  const raw = saved("a.bin", new Uint8Array(new Float32Array(40).map((_, i) => Math.sin(i + 1)).buffer));
  expect(await correlatedStep(raw, raw, { inputShape: "2,20", inputDt: 0.001 })).toBe(0.001);
});

it("a field in RSF is turned from its stated unit once, and an unknown unit is refused", async () => {
  const section = (keys: string): string =>
    saved(
      "v.rsf",
      madeRsf(
        `d1=0.01 label1="Depth (km)" d2=0.02 unit2=kilometers ${keys}`,
        new Uint8Array(new Float32Array(60).fill(2).buffer),
      ),
    );
  for (const scale of [{}, { scale: ["vp=1000"] }]) {
    const { grid, fields } = (await run("earth", [], { vp: section('unit="km/s"'), ...scale })) as Earth;
    expect([grid.x.step, grid.z.step, fields.vp?.[0]]).toEqual([20, 10, 2000]);
  }
  await expect(run("earth", [], { vp: section("unit=knots") })).rejects.toThrow(/"knots"/);
  await expect(run("earth", [], { vp: section("unit2=chains") })).rejects.toThrow(/--dx/);
  await expect(run("bandpass", section("unit1=ticks"), { low: 1, high: 2 })).rejects.toThrow(/"ticks"/);
});
