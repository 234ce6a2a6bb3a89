import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { beforeAll, describe, expect, it } from "vitest";
import { read, tracesFrom, write, collect } from "../../../../index.js";
import { ricker } from "../../../../src/signal/wavelets.js";
import { SEISQ, workspace } from "../../../support/command.js";
import { hasShared, shared } from "../../../support/outside.js";
import { rowsOf } from "../../../support/tables.js";
import { start, until } from "../../runtime/running.js";

const space = workspace();
const { run, attempt, path } = space;
const AUTO = "invert shots.su --earth start.h5 --schedule auto --deviation";
const BOX = "'x > 20 && x < 180 && z > 20 && z < 220'";
const score = (result, fields) =>
  rowsOf(run(`seisq compare ${result} --with true.h5 --start start.h5 --fields ${fields} --where ${BOX}`));
const misfitOf = (line) =>
  rowsOf(run(`seisq invert ${line} --quiet | seisq profile --history`)).at(-1).misfit;
let printed;

// Between wells: a lossy body, a slow and light one beside it, a start 2% too fast, and a wavelet that is not told.
beforeAll(() => {
  const rock = "--vp 2000 --rho 2000 --qp 60 --reference-frequency 30";
  const bodies = "--gaussian 1/qp+=0.04@90,150,25 --gaussian vp,rho+=-100@120,70,22";
  run(`seisq earth --nx 51 --nz 61 --dx 4 ${rock} ${bodies} -o fine.h5
    seisq earth --nx 26 --nz 31 --dx 8 ${rock} ${bodies} -o true.h5
    seisq earth --nx 26 --nz 31 --dx 8 ${rock} --scale vp=1.02 -o start.h5
    seisq survey --x 10 --z 20:40:220 -o sources.csv; seisq survey --x 190 --z 10:10:230 -o receivers.csv
    seisq wavelet --ricker 22 --derivative --dt 0.001 -o wavelet.su
    seisq model --earth fine.h5 --sources sources.csv --receivers receivers.csv --wavelet wavelet.su --dt 0.003 --nt 100 --record p -o clean.su
    seisq noise clean.su --snr 35 --seed 1 -o shots.su`);
  printed = attempt(`seisq ${AUTO} --threads 1 --save-schedule stages.csv -o auto.h5`).stderr;
}, 300_000);

describe("--schedule auto", () => {
  it("finds Q with the velocity, the density and the wavelet unknown, within its deviations", async () => {
    const [loss, velocity] = score("auto.h5", "1/qp,vp");
    expect(loss.error_left).toBeLessThan(0.55);
    expect(velocity.error_left).toBeLessThan(0.5);
    expect(loss.within_two_deviations).toBeGreaterThan(0.85);
    const { attributes, attachments } = await read(path("auto.h5"));
    expect(attributes.verdict).toBe("resolved");
    // Covering the truth is easy with large deviations, so the true body of 0.04 has to be more than two of them.
    expect(attachments["deviation/inverse_qp"].values[11 * 31 + 19]).toBeLessThan(0.02);
    expect(printed).not.toContain("--point-source");
  });

  it("prints stages that give the same earth from a file, on other threads", () => {
    expect(printed).toContain(`\n${readFileSync(path("stages.csv"), "utf8")}`);
    run("seisq invert shots.su --earth start.h5 --schedule stages.csv --threads 2 -o again.h5");
    const [first, second] = ["auto", "again"].map((name) =>
      run(`seisq profile ${name}.h5 --x 0:8:200 --fields vp,rho,qp`),
    );
    expect(second).toBe(first);
  });

  it("goes on after kill -9 to the same bits", async () => {
    const killed = start(space, [SEISQ, ...AUTO.split(" "), "--threads", "1", "-o", "resumed.h5"]);
    await until(() => existsSync(path("resumed.h5.checkpoint.h5")));
    await new Promise((resolve) => setTimeout(resolve, 6000));
    killed.kill("SIGKILL");
    await killed.ended;
    expect(attempt(`seisq ${AUTO} --threads 1 --resume -o resumed.h5`).stderr).toMatch(
      /going on after \d+ gradients/,
    );
    const [first, second] = ["auto", "resumed"].map((name) =>
      run(`seisq profile ${name}.h5 --x 0:8:200 --fields vp,qp,deviation/inverse_qp`),
    );
    expect(second).toBe(first);
  }, 300_000);
});

it("Gauss-Newton steps lower the error in Q too", () => {
  writeFileSync(
    path("newton.csv"),
    "low,high,iterations,optimiser,vp,qp\n8,25,4,,inf,\n8,45,5,gauss-newton,5,10\n",
  );
  run("seisq invert shots.su --earth start.h5 --schedule newton.csv -o newton.h5");
  expect(score("newton.h5", "1/qp")[0].error_left).toBeLessThan(0.85);
});

it("the exact waves of a point source are recognised, and --point-source corrects them", async () => {
  const gather = await collect(await read(path("clean.su")));
  const { time, headers, count } = gather;
  const samples = gather.samples.map((_, i) => {
    const trace = Math.floor(i / time.count);
    const distance = Math.hypot(180, 20 + 40 * Math.floor(trace / 23) - (10 + 10 * (trace % 23)));
    return ricker(25)((i % time.count) * time.step - 0.08 - distance / 2000) / distance;
  });
  await write(tracesFrom(time, [{ count, headers, samples }]), path("points.su"));
  writeFileSync(path("none.csv"), "low,high,iterations,vp\n10,50,0,1\n");
  const line = "points.su --nx 26 --nz 31 --dx 8 --vp 2000 --schedule none.csv";
  expect(attempt(`seisq invert ${line} -o points.h5`).stderr).toContain("as a point source's would");
  expect(attempt(`seisq invert ${line} --point-source -o points.h5`).stderr).not.toContain("warning");
  expect(misfitOf(`${line} --point-source`)).toBeLessThan(misfitOf(line) / 20);
});

it("with --band, cutting a record through its arrivals leaves the true earth no matching misfit", () => {
  const rest = "--earth fine.h5 --misfit matching --ricker 25 --band 8,20 --iterations 0";
  run("seisq window clean.su --tmax 0.2 -o cut.su");
  expect(misfitOf(`clean.su ${rest} --tmax 0.2`)).toBeLessThan(0.002);
  expect(misfitOf(`cut.su ${rest}`)).toBeLessThan(0.02);
});

it.each([
  ["--deviation --ricker 30", "--deviation needs --schedule"],
  ["--schedule auto --iterations 5", "the schedule sets what --iterations would"],
  ["--schedule auto --warp", "leave out --warp"],
  ["--schedule stages.csv --band 5,20", "the schedule sets what --band would"],
])("%s is refused", (flags, message) => {
  const { status, stderr } = attempt(`seisq invert shots.su --earth start.h5 ${flags} -o no.h5`);
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
});

it.skipIf(!hasShared)(
  "on another solver's crosswell shots, auto leaves under 0.4 of the error",
  () => {
    const file = (name) => shared(`reference/crosswell/${name}`);
    run(
      `seisq invert ${file("shots.sgy")} --earth ${file("start.h5")} --schedule auto --point-source -o crosswell.h5`,
    );
    const where = "'x >= 30 && x <= 270 && z >= 35 && z <= 340'";
    const [loss] = rowsOf(
      run(
        `seisq compare crosswell.h5 --with ${file("true.h5")} --start ${file("start.h5")} --fields 1/qp --where ${where}`,
      ),
    );
    expect(loss.error_left).toBeLessThan(0.4);
  },
  300_000,
);
