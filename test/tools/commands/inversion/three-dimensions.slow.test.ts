import { readFileSync } from "node:fs";
import { beforeAll, describe, expect, it } from "vitest";
import { workspace } from "../../../support/command.js";
import { columnsOf, rowsOf } from "../../../support/tables.js";

const { run, attempt, path } = workspace();
const WAVES = "--border 4 --space-order 4 --kernel wasm --threads 1 --quiet";

describe("a lossy body in a small cube", () => {
  const invert = `seisq invert shots.sgy --earth start.h5 ${WAVES}`;
  beforeAll(() =>
    run(`seisq earth --nx 11 --ny 15 --nz 8 --dx 12 --oy 500 --vp 2500 --rho 2000 --qp 100 --reference-frequency 25 --q-law sls -o start.h5
      seisq earth start.h5 --gaussian 1/qp+=0.04@60,610,42,20 -o true.h5
      seisq survey --x 30,90 --y 540,640 --z 6 --angle 20 --azimuth 70 -o s.csv
      seisq survey --x 0:24:120 --y 500:24:668 --z 80 --grid -o r.csv
      seisq model --earth true.h5 --sources s.csv --receivers r.csv --record vx,vy,vz --ricker 25 --dt 0.004 --nt 42 ${WAVES} -o shots.sgy`),
  );

  it("fits its own shots, with the forces' azimuth and vy taken from the headers", () => {
    const misfit = (more) =>
      rowsOf(run(`${invert} --qp true.h5 --ricker 25 --iterations 0 ${more} | seisq profile --history`))[0]
        .misfit;
    expect(misfit("")).toBeLessThan(1e-6);
    expect(misfit("--source-azimuth 20")).toBeGreaterThan(0.01);
  });

  it("is found at its own y", () => {
    run(`${invert} --ricker 25 --iterations 5 --smooth 30,40,30 -o q.h5`);
    const [away, body] = columnsOf(run("seisq profile q.h5 --x 60 --y 530,610 --z 42 --fields qp")).qp;
    expect(body).toBeLessThan(45);
    expect(away).toBeGreaterThan(70);
  });

  it("is fitted by a schedule with a coarse grid and held-out traces", () => {
    run(`printf '%s\\n' low,high,spacing,iterations,hold_out,qp 8,35,15,3,1,0.1 > stages.csv
      ${invert} --schedule stages.csv -o scheduled.h5`);
    const { misfit } = columnsOf(run("seisq profile scheduled.h5 --history"));
    expect(misfit.at(-1)).toBeLessThan(misfit[0] / 2);
    const [away, body] = columnsOf(
      run("seisq profile scheduled.h5 --x 60 --y 530,610 --z 42 --fields qp"),
    ).qp;
    expect(body).toBeLessThan(0.8 * away);
  });

  it("gets a checkerboard that alternates along y too", () => {
    run(
      `seisq checkerboard shots.sgy --earth start.h5 --ricker 25 --size 48 --iterations 0 ${WAVES} --plot c.svg -o c.h5`,
    );
    const { true_qp: q } = columnsOf(run("seisq profile c.h5 --x 24 --y 524,572 --z 24 --fields true_qp"));
    expect(q.map((value) => Math.round(1e4 / value))).toEqual([150, 50]);
    expect(readFileSync(path("c.svg"), "utf8")).toContain("Checkerboard in qp");
  });

  it.each([
    [`${invert} --ricker 25 --dry-run`, 0, /for the earth and the optimiser; time: .* Nothing was run/],
    [`seisq migrate shots.sgy --earth start.h5 --ricker 25 --dry-run`, 0, /memory: .* Nothing was run/],
    [
      "seisq checkerboard shots.sgy --nx 11 --ny 2 --nz 8 --dx 12 --dy 170 --oy 500 --vp 2500 --for vp --ricker 3 --size 400",
      1,
      /under three nodes along y/,
    ],
    [`${invert} --schedule auto --point-source`, 2, /sources are points already/],
    [
      "seisq migrate shots.sgy --earth start.h5 --ricker 25 --method least-squares",
      1,
      /start.h5: it is a 3D earth, and --method least-squares is 2D/,
    ],
  ])("%s ends with status %i, and writes nothing", (command, expected, message) => {
    const { status, stderr } = attempt(`${command.replace("--quiet", "")} -o none.h5`);
    expect([status, stderr, run("ls | grep -c none || true")]).toEqual([
      expected,
      expect.stringMatching(message),
      "0\n",
    ]);
  });
});

it("RTM puts a flat reflector, and one that dips along y, at their depths", () => {
  run(`seisq earth --nx 13 --ny 27 --nz 27 --dx 10 --vp 2400 --rho 2000 -o uniform.h5
    seisq earth uniform.h5 --set 'vp=2400 + 30 * (clip((z - 105) / 10 + 0.5, 0, 1) + clip((z - 195 - 0.25 * (y - 130)) / 10 + 0.5, 0, 1))' -o layered.h5
    seisq survey --x 60 --y 70,130,190,250 --z 10 -o s.csv
    seisq survey --x 0:20:120 --y 0:20:260 --z 10 --grid -o r.csv
    for earth in uniform layered; do
      seisq model --earth $earth.h5 --sources s.csv --receivers r.csv --ricker 20 --dt 0.004 --nt 80 --time-step 0.0016 ${WAVES} -o $earth.sgy
    done
    seisq math layered.sgy --with uniform.sgy --expression a-b | seisq migrate --earth uniform.h5 --ricker 20 --laplacian ${WAVES} -o image.h5`);
  for (const y of [90, 170]) {
    const { z, image } = columnsOf(run(`seisq profile image.h5 --x 60 --y ${y} --z 0:5:260 --fields image`));
    const peak = (from, to) => z[image.indexOf(Math.max(...image.slice(from / 5, to / 5)))];
    expect(Math.abs(peak(60, 145) - 105)).toBeLessThanOrEqual(5);
    expect(Math.abs(peak(150, 260) - (195 + 0.25 * (y - 130)))).toBeLessThanOrEqual(5);
  }
});
