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
  "helmholtz-modelling": async () => (await import("../../src/helmholtz/modelling.js")).modellingTask,
  "helmholtz-modes": async () => (await import("../../src/helmholtz/modes-task.js")).modesTask,
  "helmholtz-reconstruction": async () => (await import("../../src/helmholtz/reconstruction.js")).reconstructionTask,
  "helmholtz-appraisal": async () => (await import("../../src/helmholtz/misfit-tasks.js")).appraisalTask,
  "helmholtz-gradient": async () => (await import("../../src/helmholtz/misfit-tasks.js")).gradientTask,
  "helmholtz-hessian": async () => (await import("../../src/helmholtz/misfit-tasks.js")).hessianTask,
  "helmholtz-migration": async () => (await import("../../src/helmholtz/migration-task.js")).migrationTask,
  probe: async () => (await import("./probe.js")).probe,
};
