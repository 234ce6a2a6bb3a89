import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { beforeAll, describe, expect, it } from "vitest";
import { SEISQ } from "../../../support/command.js";
import { rowsOf } from "../../../support/tables.js";
import { INVERT, MODEL, transmissionWorkspace } from "./transmission.js";

const { run, attempt, path, folder, env, recover } = transmissionWorkspace();

describe("an anomaly in Qs", () => {
  beforeAll(() =>
    run(`seisq wavelet --ricker 30 --derivative --dt 0.002 -o derivative.sgy
      ${MODEL} --wavelet derivative.sgy -o other.sgy`),
  );

  it("comes back to 80% in 60 iterations for all four losses, with little leak and a thousandth of the misfit", () => {
    const { peak, leak, history } = recover(
      "shots.sgy",
      "--earth start.h5 --for qp,qs,epsilon_q,delta_q --iterations 60",
    );
    expect(peak).toBeGreaterThan(0.8);
    expect(leak).toBeLessThan(0.15);
    expect(history).toHaveLength(61);
    expect(history[60].misfit_left).toBeLessThan(1e-3);
    const [between, beside] = rowsOf(run("seisq profile result.h5 --x 250,0 --z 150 --fields coverage"));
    expect(between.coverage).toBeGreaterThan(2 * beside.coverage);
  });

  it("comes back to 78% without the true wavelet", () => {
    const { peak, leak } = recover(
      "other.sgy",
      "--earth start.h5 --misfit source-independent --iterations 30",
    );
    expect(peak).toBeGreaterThan(0.78);
    expect(leak).toBeLessThan(0.2);
  });

  it("survives velocities that are 3% low only if the data are warped", () => {
    const slow = "--earth start.h5 --vp 3880 --vs 1940 --iterations 10";
    expect(recover("shots.sgy", slow).errorLeft).toBeGreaterThan(3);
    expect(recover("shots.sgy", `${slow} --warp`).errorLeft).toBeLessThan(1);
    expect(recover("other.sgy", `${slow} --warp --misfit source-independent`).errorLeft).toBeLessThan(0.8);
  });

  it("comes back with the wavelet and the receivers' gains, in spite of dead traces", () => {
    run(
      `seisq math other.sgy --expression 'a * 1e9 * (1 + 0.3 * sin(tracf * tracf)) * (tracf != 7)' -o coupled.sgy`,
    );
    const outputs = "--estimated-gains gains.csv --estimated-wavelets wavelets.sgy --residuals residuals.sgy";
    expect(
      recover("coupled.sgy", `--earth start.h5 --misfit matching --receiver-gains --iterations 20 ${outputs}`)
        .errorLeft,
    ).toBeLessThan(0.7);
    const errors = rowsOf(readFileSync(path("gains.csv"), "utf8")).map(({ x, gain }) =>
      Math.log(gain / (1 + 0.3 * Math.sin((x / 10 + 1) ** 2))),
    );
    expect(errors).toHaveLength(100);
    expect(Math.max(...errors) - Math.min(...errors)).toBeLessThan(0.1);
    expect(JSON.parse(run("seisq info residuals.sgy --json"))).toMatchObject({ traces: 900, samples: 225 });
    const match = JSON.parse(
      run(
        "seisq correlate wavelets.sgy --with derivative.sgy | seisq window --tmin 0 --tmax 0 | seisq info --json",
      ),
    );
    const energy = JSON.parse(run("seisq info derivative.sgy --json")).sumSquares;
    expect([match.traces, match.min / energy > 0.8e9, match.max / energy < 1.2e9]).toEqual([9, true, true]);
  });
});

it("frequency stages find a fast patch in a fluid, within the bounds and outside the fixed region", () => {
  run(`
    seisq earth --nx 51 --nz 31 --dx 10 --vp 2500 -o fluid.h5
    seisq earth fluid.h5 --gaussian vp+=300@250,150,50 -o fast.h5
    seisq survey --x 50:100:450 --z 10 -o guns.csv
    seisq model --earth fast.h5 --sources guns.csv --receivers receivers.csv --ricker 25 --dt 0.002 --nt 170 --threads 1 -o fast.sgy
    seisq invert fast.sgy --earth fluid.h5 --for vp --ricker 25 --stages 15,60 --iterations 8 --vp-bounds 2490,2700 --fixed 'z < 30' \\
      --threads 1 -o vp.h5
  `);
  const column = rowsOf(run("seisq profile vp.h5 --x 250 --fields vp")).map(({ vp }) => vp);
  expect(column.slice(0, 3)).toEqual([2500, 2500, 2500]);
  expect(column[15]).toBeCloseTo(2700, 2);
  expect(Math.min(...column)).toBeGreaterThan(2489.99);
  expect(rowsOf(run("seisq profile vp.h5 --history")).map(({ stage }) => stage)).toEqual([
    ...Array(9).fill(1),
    ...Array(8).fill(2),
  ]);
});

describe("a long run", () => {
  const options =
    "shots.sgy --earth start.h5 --ricker 30 --shots 2,5,8 --warp --warp-every 3 --stages 40,80 --iterations 5 --receiver-gains";
  const answer = (file) => run(`seisq profile ${file} --x 250; seisq profile ${file} --history`);
  let whole;
  beforeAll(() => {
    run(`seisq invert ${options} --threads 1 -o whole.h5`);
    whole = answer("whole.h5");
  });

  it("goes on after kill -9 to the same bits on any number of threads, and refuses to with other options", async () => {
    const child = spawn(process.execPath, [SEISQ, "invert", ...options.split(" "), "-o", "killed.h5"], {
      cwd: folder,
      env,
      stdio: ["ignore", "ignore", "pipe"],
    });
    let said = "";
    child.stderr.on("data", (text) => (said += text));
    while (!said.includes("iteration 2 of") && child.exitCode === null) await setTimeout(2);
    child.kill("SIGKILL");
    await once(child, "exit");
    expect(existsSync(path("killed.h5"))).toBe(false);
    expect(attempt(`seisq invert ${options} --smooth 50 --resume -o killed.h5`).stderr).toMatch(
      /the options changed/,
    );
    expect(attempt(`seisq invert ${options} --resume --threads 2 -o killed.h5`).stderr).toMatch(
      /going on from iteration [2-9]/,
    );
    expect(answer("killed.h5")).toBe(whole);
    expect(existsSync(path("killed.h5.checkpoint.h5"))).toBe(false);
  });

  it("gives the same bits in the least memory that a gradient is allowed", () => {
    const refusal = attempt(`seisq invert ${options} --threads 1 --memory 2M -o small.h5`).stderr;
    const megabytes = Number(/needs at least ([\d.]+)M/.exec(refusal)[1]) + 0.1;
    run(`seisq invert ${options} --threads 1 --memory ${megabytes.toFixed(1)}M -o small.h5`);
    expect(answer("small.h5")).toBe(whole);
  });
});

it("a forward field that exceeds --memory is recomputed from checkpoints, to the same bits", () => {
  const limit = 60;
  writeFileSync(
    path("peak.cjs"),
    'process.on("exit", () => console.log(process.resourceUsage().maxRSS / 1024));',
  );
  run(`seisq earth --nx 301 --nz 201 --dx 10 --vp 4000 --vs 2000 --rho 2000 --qp 100 --qs 100 \\
      --reference-frequency 20 --q-law sls -o wide.h5
    seisq survey --x 250 --z 10 --angle 90 -o one.csv
    seisq model --earth wide.h5 --qs 80 --sources one.csv --receivers receivers.csv --ricker 20 --dt 0.004 --nt 750 -o long.sgy`);
  const [stored, recomputed] = ["2G", `${limit}M`].map((memory) => ({
    peakMegabytes: Number(
      run(
        `node --require ./peak.cjs "$SEISQ" invert long.sgy --earth wide.h5 --for qs --ricker 20 --iterations 1 \\
        --threads 1 --memory ${memory} -o ${memory}.h5`,
        { SEISQ },
      ),
    ),
    answer: run(`seisq profile ${memory}.h5 --x 0:50:500 --fields qs; seisq profile ${memory}.h5 --history`),
  }));
  // What the second run did not hold is the forward field, and it is far more than that run was allowed.
  expect(stored.peakMegabytes - recomputed.peakMegabytes).toBeGreaterThan(2 * limit);
  expect(recomputed.answer).toBe(stored.answer);
});

it("a checkerboard comes back between the sources and the receivers, and not beside them", () => {
  run(
    `seisq checkerboard shots.sgy --earth start.h5 --for qs --shots 3:1:7 --iterations 15 ${INVERT} --plot squares.svg -o squares.h5`,
  );
  const [between, beside] = rowsOf(run("seisq profile squares.h5 --x 250,0 --z 150,0 --fields recovery_qs"));
  expect(between.recovery_qs).toBeGreaterThan(0.6);
  expect(beside.recovery_qs).toBeLessThan(0.4);
  expect(readFileSync(path("squares.svg"), "utf8")).toContain("Checkerboard in qs");
});
