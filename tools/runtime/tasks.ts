/** Every task by its name, so that a thread or a cluster node can find the code. Each is loaded only when it is asked for. */
import type { Task } from "../../src/data/executor.js";

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- tasks differ in all three types
export const TASKS: Readonly<Record<string, () => Promise<Task<any, any, any>>>> = {
  "avo-invert": async () => (await import("../../src/avo/invert-task.js")).invertTask,
  model: async () => (await import("../../src/waves/modelling.js")).modelShot,
  "follow-front": async () => (await import("../../src/waves/schedule.js")).followFront,
  "shot-appraisal": async () => (await import("../../src/inversion/shot-tasks.js")).shotAppraisal,
  "shot-gradient": async () => (await import("../../src/inversion/shot-tasks.js")).shotGradient,
  migrate: async () => (await import("../../src/waves/migration.js")).migrateShot,
  probe: async () => (await import("./probe.js")).probe,
};
