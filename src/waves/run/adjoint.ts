/**
 * The adjoint run of a shot, and its correlation with the forward field. The scheme is reciprocal, PML and loss
 * included, so the adjoint is the forward kernel itself, driven from the receivers in reversed time.
 */
import { LINE_WORDS, roundUp } from "../../kernel/heap.js";
import { clamp } from "../../math/range.js";
import { DataError } from "../../messages/errors.js";
import { formatBytes } from "../../messages/words.js";
import type { Machine } from "../../parallel/executor.js";
import type { Layout } from "../codegen/layout.js";
import { EQUATIONS } from "../physics/equations.js";
import { activeDomain } from "../scheme/active-domain.js";
import type { Box } from "../scheme/domain.js";
import {
  minCheckpointWords,
  planCheckpoints,
  checkpointActions,
  type CheckpointPlan,
} from "./checkpointing.js";
import type { ForwardRun } from "./forward.js";
import type { Checkpoint, Step } from "./propagator.js";
import { checkHeapSize } from "./thread-heap.js";

/** Which derivatives to sum: with respect to the stiffnesses, the losses, or both. */
export interface Wanted {
  readonly stiffness: boolean;
  readonly loss: boolean;
}

/** The part of a box that lies in the image (the region where the gradient is summed), in whole vectors from the image's own first column. */
function imagePart(box: Box, { left, top, nx, imagePitch }: Layout): Box {
  const column = (value: number): number => top - 1 + clamp(value, 0, imagePitch);
  return {
    rowFrom: clamp(box.rowFrom, left - 1, left + nx),
    rowTo: clamp(box.rowTo, left - 1, left + nx),
    columnFrom: column(Math.floor((box.columnFrom - top + 1) / LINE_WORDS) * LINE_WORDS),
    columnTo: column(roundUp(box.columnTo - top + 1, LINE_WORDS)),
  };
}

function checkpointsWithin(
  run: ForwardRun,
  frameWords: number,
  machine: Machine,
  heldWords: number,
): CheckpointPlan {
  const { plan, layout } = run.model;
  const frames = Math.ceil(plan.steps.count / plan.storeEvery);
  checkHeapSize(machine.compiler, run.words + frameWords + LINE_WORDS);
  const room = machine.memory / 4 - heldWords - run.words;
  const checkpointing = planCheckpoints(
    frames,
    frameWords,
    layout.stateWords,
    room,
    machine.compiler.maxHeapWords - run.words - LINE_WORDS,
  );
  if (checkpointing) return checkpointing;
  const needed = 4 * (heldWords + run.words + minCheckpointWords(frameWords, layout.stateWords));
  throw new DataError(
    `one shot's gradient needs at least ${formatBytes(needed)}, and each worker has ${formatBytes(machine.memory)}. ` +
      "Raise --memory, lower --threads, or use a smaller grid.",
  );
}

/**
 * Models the shot, asks `misfit` for the adjoint source, and leaves the correlations in the layout's sums. Gives the
 * factor that turns those into the derivatives by the kernels' coefficients. `heldWords` is the memory already in use.
 */
export function correlateShot(
  run: ForwardRun,
  machine: Machine,
  heldWords: number,
  wanted: Wanted,
  misfit: (modelled: Float32Array) => Float32Array,
): number {
  const { plan, medium, layout } = run.model;
  const { storeEvery, steps } = plan;
  const frameWords = EQUATIONS[plan.equation].stresses.length * layout.imageWords;
  const checkpointing = checkpointsWithin(run, frameWords, machine, heldWords);
  run.start(machine, checkpointing.framesPerSegment * frameWords + LINE_WORDS);
  const { propagator, velocities, pressures } = run;
  const frames = propagator.heap.allocate(checkpointing.framesPerSegment * frameWords);
  propagator.heap.clear(layout.sumsFrom, layout.end - layout.sumsFrom);

  const firstStep = (segment: number): number =>
    Math.min(steps.count, segment * checkpointing.framesPerSegment * storeEvery);
  const frameOf = (step: number): number =>
    frames + ((step / storeEvery) % checkpointing.framesPerSegment) * frameWords;
  // The illumination is summed in the first pass, whose order does not depend on the checkpointing.
  const storing = (step: number, fresh = false): Partial<Step> | undefined =>
    step % storeEvery
      ? undefined
      : {
          store: frameOf(step),
          illumination: fresh ? frameOf(step) : 0,
          imageBox: imagePart(run.boxAt(step), layout),
        };
  const passing = (step: number, fresh: boolean): Partial<Step> | undefined =>
    fresh ? storing(step, fresh) : undefined;
  const boxAt = activeDomain(plan, medium, [
    ...velocities.pointOperator.pointWeights,
    ...pressures.pointOperator.pointWeights,
  ]);
  /** The adjoint's step `back` meets the forward run's step `last − back`. Its forces come one step behind. */
  const adjointStep = (back: number): Step => {
    const step = steps.count - 1 - back;
    const { store = 0, imageBox } = storing(step) ?? {};
    return {
      box: boxAt(back),
      forces: velocities.bindingAt("source", step + 1),
      stressSources: pressures.bindingAt("dilatation", step),
      ...{ imageBox, stiffness: wanted.stiffness ? store : 0, loss: wanted.loss ? store : 0 },
    };
  };

  const actions = checkpointActions(checkpointing);
  const total = actions.reduce(
    (sum, action) => sum + (action.op === "advance" ? firstStep(action.to) - firstStep(action.from) : 0),
    2 * steps.count,
  );
  let finished = 0;
  const counting = (
    from: number,
    to: number,
    work: (from: number, to: number, onProgress: (done: number) => void) => void,
  ): void => {
    work(from, to, (done) => machine.report((finished + done - from) / total));
    finished += to - from;
  };

  const checkpoints: Checkpoint[] = [];
  const save = (index: number): void => void (checkpoints[index] = propagator.save(checkpoints[index]));
  const restore = (index: number): void => propagator.restore(index < 0 ? undefined : checkpoints[index]);
  const adjointState = checkpointing.checkpoints;
  let peak = 0;
  for (const action of actions) {
    if (action.op === "advance")
      counting(firstStep(action.from), firstStep(action.to), (...span) => run.advance(...span, passing));
    else if (action.op !== "reverse") (action.op === "save" ? save : restore)(action.checkpoint);
    else {
      const [from, to] = [firstStep(action.segment), firstStep(action.segment + 1)];
      counting(from, to, (...span) => run.advance(...span, storing));
      if (to === steps.count) {
        const source = misfit(run.traces());
        // The adjoint source is scaled to a peak of 1, far above the denormal numbers.
        peak = Math.max(velocities.largest(source), pressures.largest(source));
        if (peak === 0) break;
        velocities.loadAdjointSource(source, 1 / peak);
        pressures.loadAdjointSource(source, -1 / peak);
      }
      restore(to === steps.count ? -1 : adjointState);
      counting(steps.count - to, steps.count - from, (first, end, onProgress) =>
        propagator.run(first, end, adjointStep, onProgress, pressures.pointOperator.slots > 0),
      );
      if (from > 0) save(adjointState);
    }
  }
  return -storeEvery * peak * run.scale;
}
