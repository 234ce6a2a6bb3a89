/** Input that a tool cannot use is named, and input that it can use is kept. */
import { expect, it } from "vitest";
import { collect, run, tracesFrom } from "../../index.js";
import { lineThrough, ProjectionLoss } from "../../src/data/positions/line.js";
import { workspace } from "../support/command.js";

const { attempt } = workspace();

it("columns that look like positions or shot numbers are named, and so is an interval in milliseconds", () => {
  const { stderr } =
    attempt(`printf 'shot,x,z\\n7,20,10\\n' >numbered.csv; printf 'source,x,z\\n1,20,10\\n' >sources.csv
    printf 'x,height,y_utm\\n30,101,5\\n' >receivers.csv; printf 'x,z\\n30,10\\n' >plain.csv
    seisq model --nx 11 --nz 11 --dx 10 --vp 2000 --ricker 15 --dt 0.002 --nt 20 --threads 1 --sources numbered.csv --receivers plain.csv -o shot.su
    seisq geometry shot.su --sources sources.csv --receivers receivers.csv --input-dt 2 -o placed.h5`);
  for (const words of [
    "shot numbers are not used",
    '"source" is not used',
    '"height" is not used',
    '"y_utm" is not used',
    "1000 times",
  ])
    expect(stderr).toContain(words);
});

it("a stack keeps traces that were clipped", async () => {
  const wave = Array.from({ length: 100 }, (_, i) => Math.sin(0.31 * i));
  const clipped = wave.map((value) => Math.max(-0.5, Math.min(value, 0.5)));
  const gather = { count: 2, samples: Float32Array.from([...wave, ...clipped]), headers: {} };
  const stacked = await run("stack", tracesFrom({ count: 100, step: 0.004, first: 0 }, [gather]), {
    key: "none",
  });
  expect((await collect(stacked)).samples[5]).toBeCloseTo((wave[5] + 0.5) / 2, 6);
});

it("projection hardly shortens a ray down a well, though it loses all of its offset", () => {
  const loss = new ProjectionLoss(lineThrough([0, 0, 1, 0]));
  loss.add({ x: 0, y: 30, z: 0 }, { x: 0, y: 0, z: 1000 });
  expect(loss.share).toBeCloseTo(1 - 1000 / Math.hypot(1000, 30), 9);
});
