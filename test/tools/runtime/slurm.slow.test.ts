/** These need the loopback cluster of .ci/slurm. They never submit to a cluster that merely happens to be there. */
import { existsSync, mkdirSync, readdirSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { workspace } from "../../support/command.js";
import { DRIVER, jobsIn, start, until } from "./running.js";

const space = workspace();
const drive = (...words) => start(space, [DRIVER, "--executor", "slurm", ...words]);
const queue = (states = "all") =>
  space
    .run(`squeue -h -r -t ${states} -o '%j %i'`)
    .split("\n")
    .filter((line) => line.startsWith("seisq-"));
const live = () => queue("pending,running");
const files = (folder, ending) =>
  existsSync(space.path(folder))
    ? readdirSync(space.path(folder), { recursive: true }).filter((name) => name.endsWith(ending))
    : [];

describe.skipIf(!process.env.SEISQ_TEST_SLURM)("on Slurm", () => {
  it("results come in job order through several arrays, under a name with spaces, quotes and %", async () => {
    const folder = `it's a "line" $HOME %j; x`;
    mkdirSync(space.path(folder));
    const sbatch = "--comment='site option' --time=5";
    const words = [
      "--seconds",
      "0.5,0,0,0,0,0,0",
      "--array-size",
      "2",
      "--shots-per-job",
      "2",
      "--sbatch",
      sbatch,
      "-o",
      `${folder}/a b.csv`,
    ];
    expect(await drive(...words).ended).toMatchObject({ status: 0, stderr: "" });
    expect(jobsIn(space.path(`${folder}/a b.csv`)).value).toEqual([10, 20, 30, 40, 50, 60, 70]);
    expect(new Set(jobsIn(space.path(`${folder}/a b.csv`)).place).size).toBe(4);
    expect(readdirSync(space.path(folder))).toEqual(["a b.csv"]);
    expect(space.run("squeue -h -t all -o '%k %l'")).toContain("site option 5:00");
  });

  const earth = "--nx 41 --nz 31 --dx 10 --vp 2000 --rho 2000 --reference-frequency 15";
  const points =
    "--sources <(seisq survey --x 100:100:300 --z 20) --receivers <(seisq survey --x 0:40:400 --z 280)";
  it.each([
    ["model", `seisq model ${earth} --qp 30 ${points} --ricker 15 --dt 0.004 --nt 100`, "su", "cat"],
    [
      "invert",
      `seisq invert model-threads.su ${earth} --qp 60 --ricker 15 --iterations 1`,
      "h5",
      "seisq profile --x 0:10:400",
    ],
    [
      "schedule",
      `printf 'low,high,spacing,iterations,qp\\n5,15,15,1,10\\n' > stages.csv; seisq invert model-threads.su ${earth} --qp 60 --schedule stages.csv`,
      "h5",
      "seisq profile --x 0:10:400",
    ],
    [
      "migrate",
      `seisq migrate model-threads.su ${earth} --qp 60 --ricker 15`,
      "h5",
      "seisq profile --x 0:10:400",
    ],
    [
      "ewi",
      `seisq helmholtz ${earth} --qp 30 ${points} --frequencies 15,20 --format hdf5 | seisq ewi ${earth} --qp 60 --iterations 1`,
      "h5",
      "seisq profile --x 0:10:400",
    ],
  ])("%s gives the same bits as on threads", (name, command, extension, show) => {
    const [threads, slurm] = ["threads", "slurm"].map((executor) => {
      const output = `${name}-${executor}.${extension}`;
      return space.run(
        `${command} --threads 1 --executor ${executor} -o ${output}; ${show} < ${output} | od -x`,
      );
    });
    expect(threads.length).toBeGreaterThan(10_000);
    expect(slurm === threads).toBe(true);
  });

  it("a job that is killed is submitted again", async () => {
    const run = drive("--seconds", "4,0", "-o", "killed.csv");
    const first = await until(() => queue("running").find((line) => line.endsWith("_0")));
    space.run(`scancel --full --signal=KILL ${first.split(" ")[1]}`);
    const { status, stderr } = await run.ended;
    expect(stderr).toMatch(/Slurm job \d+_0 ended without its results, and is submitted again/);
    expect([status, ...jobsIn(space.path("killed.csv")).value]).toEqual([0, 10, 20]);
  });

  it("a job that always dies is given up, with its log", async () => {
    const words = [
      "--seconds",
      "0",
      "--retries",
      "1",
      "--sbatch",
      "--export=ALL,NODE_OPTIONS=--no-such-option",
      "-o",
      "100%j dead.csv",
    ];
    const { status, stderr } = await drive(...words).ended;
    expect(stderr).toMatch(/job 1 gave no result in 2 tries.*\.log ends: .*--no-such-option/);
    expect([status, files("100%j dead.csv.slurm", ".log").length]).toEqual([1, 2]);
  });

  it("bad data stops the run at once, and its other jobs with it", async () => {
    const { status, stderr } = await drive("--seconds", "0,100,100,100", "--fail", "1", "-o", "bad.csv")
      .ended;
    expect([status, stderr]).toEqual([1, "driver: job 1 is bad.\n"]);
    expect([live(), existsSync(space.path("bad.csv.slurm"))]).toEqual([[], false]);
  });

  it("sbatch's refusal is passed on in one line", async () => {
    const { status, stderr } = await drive("--seconds", "0", "--sbatch", "--partition=nowhere").ended;
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(/^driver: sbatch failed: invalid partition specified: nowhere.*\n$/),
    ]);
  });

  it("Ctrl-C cancels the run's own jobs and no others", async () => {
    const other = space
      .run("sbatch --parsable --job-name=seisq --output=/dev/null --wrap='sleep 100'")
      .trim();
    try {
      const run = drive("--seconds", "100,100,100", "-o", "stopped.csv");
      await until(() => queue("running").length > 0);
      run.kill("SIGINT");
      expect(await run.ended).toMatchObject({ signal: "SIGINT" });
      expect(live()).toEqual([]);
      expect(space.run(`squeue -h -j ${other} -o %T`)).toBe("RUNNING\n");
    } finally {
      space.run(`scancel ${other}`);
    }
  });

  it("a new driver takes over what the jobs of a dead one finished, and cancels the rest", async () => {
    const words = ["--seconds", "1,1,10", "--resume", "-o", "resumed.csv"];
    const dead = drive(...words);
    const name = (await until(() => live()[0])).split(" ")[0];
    dead.kill("SIGKILL");
    await until(() => files("resumed.csv.slurm", ".result").length >= 2);
    const { status, stderr } = await drive(...words).ended;
    expect(stderr).toContain("an earlier run's Slurm jobs had finished 2");
    expect([status, ...jobsIn(space.path("resumed.csv")).value]).toEqual([0, 10, 20, 30]);
    expect(queue("cancelled").filter((line) => line.startsWith(name))).toHaveLength(1);
    expect(readdirSync(space.folder).filter((file) => file.startsWith("resumed"))).toEqual(["resumed.csv"]);
  });
});
