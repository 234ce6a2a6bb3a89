import { writeFileSync } from "node:fs";
import { expect, it } from "vitest";
import { workspace } from "../../support/command.js";
import { DRIVER, start } from "./running.js";

const space = workspace();

it("without Slurm, the executor says what is missing", async () => {
  const { status, stderr } = await start({ ...space, env: { PATH: "" } }, [
    DRIVER,
    "--executor",
    "slurm",
    "--seconds",
    "0",
  ]).ended;
  expect([status, stderr]).toEqual([
    1,
    "driver: --executor slurm: there is no sbatch on the path. Run this on a cluster's login node.\n",
  ]);
});

const mocked = workspace();

/** sbatch times out at first; if it is `accepted` all the same, squeue lists the job, which then runs. */
function withMockSlurm(message, accepted) {
  const job = "SLURM_JOB_ID=7 SLURM_ARRAY_TASK_ID=0 sh script >/dev/null";
  const programs = {
    sbatch: `[ "$1" = --version ] && exit 0; cat >script; echo >>calls
      [ $(wc -l <calls) = 1 ] && { echo "sbatch: error: ${message}" >&2; exit 1; }; ${job}; echo 7`,
    squeue: accepted ? `${job}; echo "7_0 RUNNING None"` : "",
    scancel: "",
  };
  mocked.run("rm -rf calls mock; mkdir mock; printf 'x,z\\n100,30\\n' >point.csv");
  for (const [name, text] of Object.entries(programs))
    writeFileSync(mocked.path(`mock/${name}`), `#!/bin/sh\n${text}\n`, { mode: 0o755 });
  const { status } =
    mocked.attempt(`PATH=$PWD/mock:$PATH seisq model --nx 21 --nz 11 --dx 10 --vp 2000 --sources point.csv \\
    --receivers point.csv --ricker 15 --dt 0.002 --nt 20 --kernel wasm --executor slurm -o shot.sgy`);
  return { status, submissions: Number(mocked.run("wc -l <calls")) };
}

it.each([
  ["Socket timed out on send/recv operation", false, { status: 0, submissions: 2 }],
  ["Socket timed out on send/recv operation", true, { status: 0, submissions: 1 }],
  ["Invalid partition name specified", false, { status: 1, submissions: 1 }],
])("after sbatch says '%s' (accepted: %s), the run ends with %o", (message, accepted, expected) => {
  expect(withMockSlurm(message, accepted)).toEqual(expected);
});
