/** Every task by its name, so that a thread or a cluster node can find the code. Each is loaded only when it is asked for. */
import type { Task } from "../../src/parallel/executor.js";

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- tasks differ in all three types
export const TASKS: Readonly<Record<string, () => Promise<Task<any, any, any>>>> = {
  "avo-invert": async () => (await import("../../src/methods/avo/inversion/invert-task.js")).invertTask,
  moveout: async () => (await import("../../src/processing/moveout.js")).moveoutTask,
  "axis-conversion": async () => (await import("../../src/processing/velocity/conversion.js")).conversionTask,
  "static-shifts": async () => (await import("../../src/processing/statics.js")).shiftTask,
  "velocity-scan": async () => (await import("../../src/processing/velocity/analysis.js")).velocityScan,
  decon: async () => (await import("../../src/processing/gathers/deconvolution.js")).deconvolutionTask,
  radon: async () => (await import("../../src/processing/gathers/demultiple.js")).demultipleTask,
  fk: async () => (await import("../../src/processing/gathers/fk.js")).fkTask,
  model: async () => (await import("../../src/waves/modelling.js")).modelShot,
  "fill-medium": async () => (await import("../../src/waves/solver.js")).fillMedium,
  "follow-front": async () => (await import("../../src/waves/solver.js")).followFront,
  "shot-appraisal": async () => (await import("../../src/methods/fwi/shot-tasks.js")).shotAppraisal,
  "shot-gradient": async () => (await import("../../src/methods/fwi/shot-tasks.js")).shotGradient,
  "shot-grid-error": async () => (await import("../../src/methods/fwi/schedule/grid-error.js")).shotGridError,
  "shot-spectra": async () => (await import("../../src/methods/fwi/schedule/spectra.js")).shotSpectra,
  "shot-hessian": async () => (await import("../../src/methods/fwi/schedule/hessian-tasks.js")).shotHessian,
  "shot-delay": async () => (await import("../../src/methods/fwi/schedule/delay.js")).shotDelay,
  "shot-spreading": async () =>
    (await import("../../src/methods/fwi/schedule/point-source.js")).shotSpreading,
  migrate: async () => (await import("../../src/methods/migration/reverse-time.js")).migrateShot,
  "helmholtz-modelling": async () => (await import("../../src/helmholtz/modelling.js")).modellingTask,
  "helmholtz-modes": async () => (await import("../../src/methods/ewi/modes-task.js")).modesTask,
  "helmholtz-reconstruction": async () =>
    (await import("../../src/methods/ewi/reconstruction.js")).reconstructionTask,
  "helmholtz-penalty-step": async () =>
    (await import("../../src/methods/ewi/penalty-step.js")).penaltyStepTask,
  "helmholtz-appraisal": async () => (await import("../../src/methods/ewi/misfit-tasks.js")).appraisalTask,
  "helmholtz-gradient": async () => (await import("../../src/methods/ewi/misfit-tasks.js")).gradientTask,
  "helmholtz-hessian": async () => (await import("../../src/methods/ewi/misfit-tasks.js")).hessianTask,
  "helmholtz-migration": async () =>
    (await import("../../src/methods/migration/least-squares-task.js")).migrationTask,
};
