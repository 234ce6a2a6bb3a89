import { afterAll, expect, it } from "vitest";
import { machineLimits, shareMachine } from "../../../tools/runtime/limits.js";
import { TASKS } from "../../../tools/runtime/tasks.js";
import { loadProbe } from "./probe/build.js";

const { DataError, probe, threadExecutor } = await loadProbe();
const settings = { kernel: "wasm", memory: 1e8 };
const two = threadExecutor(2, settings);
afterAll(two.close);

const job = (value, more = {}) => ({ values: Float32Array.of(value), ...more });
async function all(results) {
  const list = [];
  for await (const result of results) list.push(result);
  return list;
}

it("results come in the order of the jobs, however long each takes", async () => {
  const results = await all(
    two.map(
      probe,
      { scale: 2 },
      [0.3, 0, 0.1, 0, 0].map((seconds, i) => job(i, { seconds })),
    ),
  );
  expect(results.map(({ values }) => values[0])).toEqual([0, 2, 4, 6, 8]);
  expect(new Set(results.map(({ place }) => place)).size).toBe(2);
  expect(results[0].memory).toBe(1e8);
});

it("threads last from one map to the next, and each map has its own shared part", async () => {
  const runs = await Promise.all(
    [2, 3].map((scale) =>
      all(
        two.map(
          probe,
          { scale },
          [1, 2, 3].map((value) => job(value)),
        ),
      ),
    ),
  );
  const later = await all(two.map(probe, { scale: 5 }, [job(1), job(2)]));
  expect([...runs, later].map((run) => run.map(({ values }) => values[0]))).toEqual([
    [2, 4, 6],
    [3, 6, 9],
    [5, 10],
  ]);
  expect(new Set([...runs.flat(), ...later].map(({ place }) => place)).size).toBe(2);
});

it("only a few jobs are read ahead of the results", async () => {
  let read = 0;
  function* endless() {
    for (;;) yield job(read++);
  }
  for await (const { values } of two.map(probe, { scale: 1 }, endless())) if (values[0] === 10) break;
  expect(read).toBeLessThanOrEqual(15);
});

it("the first job to fail is reported as bad data, without waiting for later ones, and the executor works on", async () => {
  const jobs = [
    job(1, { seconds: 0.2, fault: "first" }),
    job(2, { fault: "second" }),
    job(3, { seconds: 1000 }),
  ];
  const error = await all(two.map(probe, { scale: 1 }, jobs)).catch((thrown) => thrown);
  expect([error instanceof DataError, error.message]).toEqual([true, "first"]);
  expect(await all(two.map(probe, { scale: 1 }, [job(1), job(2), job(3)]))).toHaveLength(3);
});

it("progress from inside a job crosses threads", async () => {
  const seen = [];
  const one = threadExecutor(1, settings, false);
  await all(one.map(probe, { scale: 1 }, [job(1, { seconds: 0.15 }), job(2)], (done) => seen.push(done)));
  one.close();
  expect(seen).toEqual([0.5, 1, 1.5, 2]);
});

it("one thread is the caller's own", async () => {
  const here = probe.prepare({ scale: 1 }, { report() {} })(job(1)).place;
  expect((await all(threadExecutor(1, settings).map(probe, { scale: 1 }, [job(1)])))[0].place).toBe(here);
});

it("every task is registered under its own name", async () => {
  for (const [name, load] of Object.entries(TASKS)) expect((await load()).name).toBe(name);
});

const G = 2 ** 30;
it.each([
  [
    "a bare machine",
    {
      "/proc/self/cgroup": "0::/\n",
      "/sys/fs/cgroup/cpu.max": "max 100000",
      "/sys/fs/cgroup/memory.max": "max",
    },
    {},
    64,
    256,
  ],
  [
    "a container",
    {
      "/proc/self/cgroup": "0::/\n",
      "/sys/fs/cgroup/cpu.max": "250000 100000\n",
      "/sys/fs/cgroup/memory.max": `${G}\n`,
    },
    {},
    2,
    1,
  ],
  [
    "a group above ours",
    { "/proc/self/cgroup": "0::/a/b\n", "/sys/fs/cgroup/a/cpu.max": "50000 100000" },
    {},
    1,
    256,
  ],
  [
    "the older control groups",
    {
      "/proc/self/cgroup": "4:cpu,cpuacct:/docker/x\n3:memory:/docker/x\n",
      "/sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us": "400000",
      "/sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us": "100000",
      "/sys/fs/cgroup/memory/memory.limit_in_bytes": `${8 * G}`,
    },
    {},
    4,
    8,
  ],
  [
    "a Slurm job with --mem-per-cpu",
    {},
    { SLURM_CPUS_PER_TASK: "8", SLURM_CPUS_ON_NODE: "16", SLURM_MEM_PER_CPU: "512" },
    8,
    4,
  ],
  ["a Slurm job with --mem", {}, { SLURM_CPUS_ON_NODE: "16", SLURM_MEM_PER_NODE: "2048" }, 16, 2],
])("the limits of %s are respected", (_, files, env, cores, gigabytes) => {
  expect(machineLimits({ cores: 64, memory: 256 * G, env, read: (path) => files[path] ?? "" })).toEqual({
    cores,
    memory: gigabytes * G,
  });
});

it("by default, fewer threads run than there are cores when memory is short", () => {
  expect(shareMachine({}, { cores: 64, memory: G }).threads).toBe(2);
  expect(shareMachine({ threads: 4, memory: G }, { cores: 2, memory: 8 * G })).toEqual({
    threads: 4,
    memory: G / 4,
  });
});
