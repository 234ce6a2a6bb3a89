import { existsSync, writeFileSync } from "node:fs";
import { beforeAll, expect, it } from "vitest";
import { collect, read, write } from "../../../../index.js";
import { reflectionCase, streamOf } from "../../../methods/attenuation/cases.js";
import { workspace } from "../../../support/command.js";
import { columnsOf, rowsOf } from "../../../support/tables.js";

const { run, attempt, path } = workspace();
const { rows, truth } = reflectionCase({
  peak: 25,
  dt: 0.004,
  q: [100, 30, 120],
  breaks: [2.5, 5],
  traces: 4,
});

beforeAll(async () => {
  const zeros = rows[0].map(() => 0);
  const files = {
    "line.sgy": rows,
    "two.sgy": rows.slice(0, 2),
    "one.sgy": rows.slice(0, 1),
    "spoilt.sgy": [rows[0], zeros, rows[2].with(7, NaN), rows[3].map((value, i) => (i < 85 ? value : 0))],
    "gap.sgy": [rows[0], zeros],
    "dead.sgy": [zeros, zeros],
    "short.sgy": rows.map((row) => row.subarray(0, 90)),
  };
  for (const [name, traces] of Object.entries(files)) await write(streamOf(traces, 0.004), path(name));
  const tables = {
    "zero.csv": "time,q\n0,50\n0.5,0\n",
    "back.csv": "time,q\n0.5,50\n0.2,80\n",
    "named-ms.csv": "time (ms),q\n0,50\n500,80\n",
    "seconds.csv": "time,q\n0,50\n0.5,80\n",
    "depth.csv": "top,bottom,q,error\n0,400,50,1\n",
    "three.csv": "x,y\n1,1\n2,3\n3,2\n",
    "far.csv": "trace,time\n9,0.4\n",
  };
  for (const [name, text] of Object.entries(tables)) writeFileSync(path(name), text);
});

it("the stages in a pipe give what qinterfaces gives, and virtual reflections of opposite signs at the interfaces", async () => {
  const whole = columnsOf(run("seisq qinterfaces line.sgy --reference-frequency 25 --reflections whole.sgy"));
  const staged = columnsOf(
    run(`seisq qwavelet line.sgy -o direct.sgy
      seisq qpicks line.sgy --wavelet direct.sgy | seisq qpsi --with line.sgy --wavelet direct.sgy | seisq qlayers --reference-frequency 25 -o staged.csv
      seisq qreflections staged.csv --wavelet direct.sgy | seisq diff --with whole.sgy --tolerance 0.001 > /dev/null; cat staged.csv`),
  );
  expect(staged.time).toEqual(whole.time.map((time) => expect.closeTo(time, 4)));
  const trace = (await collect(await read(path("whole.sgy")))).samples.subarray(0, rows[0].length);
  const [top, bottom] = [Math.max(...trace), Math.min(...trace)].map((value) => 0.004 * trace.indexOf(value));
  expect(Math.abs(top - truth[0][0])).toBeLessThan(0.0039);
  expect(Math.abs(bottom - truth[0][1])).toBeLessThan(0.0039);
});

it("traces that are dead, hold NaN or have too few reflectors get a flagged row while the rest go on", () => {
  const { stdout, stderr, status } = attempt("seisq qinterfaces spoilt.sgy --reference-frequency 25");
  expect(status).toBe(0);
  expect(rowsOf(stdout).map(({ trace, status }) => `${trace} ${status}`)).toEqual([
    "1 ok",
    "1 ok",
    "2 dead",
    "3 not finite",
    "4 too few reflectors",
  ]);
  expect(stderr).toMatch(/3 of 4 traces give no result/);
});

it("one trace serves as the partner of all, and a scan has a trace for each trial shift", async () => {
  run("seisq warp line.sgy --with one.sgy --max-shift 0.012 --scan scan.sgy -o moved.sgy");
  const { headers, samples, time } = await collect(await read(path("scan.sgy")));
  expect([...headers.offset.subarray(0, 7)]).toEqual([-12000, -8000, -4000, 0, 4000, 8000, 12000]);
  expect([...new Set(headers.fldr)]).toEqual([1, 2, 3, 4]);
  expect(samples[3 * time.count + 25]).toBeCloseTo(1, 2);
});

const FILTER = "--reference-frequency 25";
it.each([
  [`qfilter line.sgy --q 50 --loss-start 2 ${FILTER}`, /nothing is changed. That is in seconds/],
  [`qfilter line.sgy --q 0.02 ${FILTER}`, /If that is 1\/Q, give 50/],
  ["similarity gap.sgy --with two.sgy", /1 dead or constant \(trace 2\)/],
])("seisq %s goes on with a warning", (line, message) => {
  const { status, stderr } = attempt(`seisq ${line} -o warned.sgy`);
  expect([status, stderr]).toEqual([0, expect.stringMatching(message)]);
});

it("a Q table may say that its times are milliseconds", () => {
  run(`seisq qfilter one.sgy --q seconds.csv ${FILTER} -o filtered.sgy`);
  expect(
    attempt(
      `seisq qfilter one.sgy --q named-ms.csv ${FILTER} | seisq diff --with filtered.sgy --tolerance 1e-6`,
    ).status,
  ).toBe(0);
});

it("a trace whose partner is dead is not shifted", async () => {
  const { stderr } = attempt(
    "seisq warp two.sgy --with gap.sgy --max-shift 0.02 --shifts none.sgy -o still.sgy",
  );
  expect(stderr).toMatch(/1 dead or constant \(trace 2\)/);
  const { samples } = await collect(await read(path("none.sgy")));
  expect(Math.max(...samples.subarray(rows[0].length).map(Math.abs))).toBe(0);
});

it.each([
  [`qfilter line.sgy --q depth.csv ${FILTER}`, 1, /depth.csv: its layers are in depth/],
  [`qfilter line.sgy --q 0 ${FILTER}`, 2, /--q must be above 0/],
  [`qfilter line.sgy --q zero.csv ${FILTER}`, 1, /zero.csv: line 3: Q is 0/],
  [`qfilter line.sgy --q back.csv ${FILTER}`, 1, /back.csv: line 3: the time 0.2 s is not after 0.5 s/],
  [`qfilter two.sgy --q dead.sgy ${FILTER}`, 1, /dead.sgy: trace 1 has Q = 0/],
  [`qfilter spoilt.sgy --q 50 ${FILTER}`, 1, /spoilt.sgy: trace 3, sample 8 is NaN/],
  ["qestimate line.sgy --times 0.8,0.4", 2, /--times must rise/],
  ["qestimate line.sgy --times 0.4,9", 1, /centred inside the traces/],
  ["qestimate line.sgy --times 0.27,0.82 --band 10,200", 1, /above the Nyquist frequency of 125 Hz/],
  [
    "qestimate line.sgy --times 0.27,0.82 --band 100,120",
    1,
    /no two neighbouring windows have signal from 100 to 120 Hz/,
  ],
  ["qestimate dead.sgy --times 0.27,0.82", 1, /every trace is dead/],
  ["qestimate line.sgy --layers 0,100", 1, /gelev is the same on every trace/],
  [`qinterfaces short.sgy ${FILTER}`, 1, /no trace gives a result: too few reflectors/],
  ["qpsi far.csv --with line.sgy", 1, /has 4 traces, but the picks name trace 9/],
  ["regress three.csv --segments 2", 1, /3 points determine at most 1 segment/],
  ["similarity line.sgy --with two.sgy", 1, /two.sgy has 2 traces, fewer than line.sgy/],
  ["similarity two.sgy --with line.sgy", 1, /line.sgy has more than the 2 traces of two.sgy/],
  ["warp line.sgy --with short.sgy --max-shift 0.02", 1, /short.sgy has 90 samples/],
  ["warp line.sgy --with line.sgy --max-shift 20", 1, /It is in seconds/],
])("seisq %s is refused in one line", (line, wanted, message) => {
  const { status, stderr } = attempt(`seisq ${line} -o result.h5`);
  expect(stderr).toMatch(message);
  expect(stderr.trim().split("\n")).toHaveLength(1);
  expect(status).toBe(wanted);
  expect(existsSync(path("result.h5"))).toBe(false);
});
