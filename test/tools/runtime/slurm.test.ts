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
