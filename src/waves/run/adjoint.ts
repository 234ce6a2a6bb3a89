/**
 * The adjoint run of a shot, and its correlation with the forward field. The scheme is reciprocal, PML and loss
 * included, so the adjoint is the forward kernel itself, driven from the receivers in reversed time.
 */
import { LINE_WORDS } from "../../kernel/heap.js";
import { clamp } from "../../math/range.js";
import { DataError } from "../../messages/errors.js";
import { formatBytes } from "../../messages/words.js";
import type { Machine } from "../../parallel/executor.js";
import { activeDomain } from "../scheme/active-domain.js";
import { intersection, is3d } from "../scheme/domain.js";
import {
  minCheckpointWords,
  planCheckpoints,
  checkpointActions,
  type CheckpointPlan,
} from "./checkpointing.js";
import type { ForwardRun } from "./forward.js";
import { Frames, frameWordsOf } from "./frames.js";
import type { Checkpoint, Step } from "./propagator.js";
import { checkHeapSize } from "./thread-heap.js";

/** Which derivatives to sum: with respect to the stiffnesses, the losses, or both. */
export interface Wanted {
  readonly stiffness: boolean;
  readonly loss: boolean;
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
    // A 3D frame is larger than the cache anyway.
    is3d(layout) ? "long" : "compact",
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
  const frameWords = frameWordsOf(layout);
  const checkpointing = checkpointsWithin(run, frameWords, machine, heldWords);
  run.start(machine, checkpointing.framesPerSegment * frameWords + LINE_WORDS);
  const { propagator, velocities, pressures } = run;
  const frames = new Frames(run, checkpointing.framesPerSegment);
  propagator.heap.clear(layout.sumsFrom, layout.end - layout.sumsFrom);

  // The last segment is not recomputed, so it is a whole one, and the first has the frames that are left over.
  const { segments, framesPerSegment } = checkpointing;
  const lacking = segments * framesPerSegment - Math.ceil(steps.count / storeEvery);
  const firstStep = (segment: number): number =>
    clamp((segment * framesPerSegment - lacking) * storeEvery, 0, steps.count);
  // The illumination is summed in the first pass, whose order does not depend on the checkpointing.
  const storingStrains = (step: number, fresh: boolean): Partial<Step> => {
    const store = frames.strainsAt(step);
    return { store, illumination: fresh ? store : 0, imageBox: frames.boxAt(step) };
  };
  const passing = (step: number, fresh: boolean): Partial<Step> | undefined =>
    fresh ? storingStrains(step, fresh) : undefined;
  const storingAccelerations = (step: number): Partial<Step> => ({
    accelerations: frames.accelerationsAt(step),
    imageBox: frames.boxAt(step),
  });
  const storing = (step: number, fresh: boolean): Partial<Step> => ({
    ...storingStrains(step, fresh),
    accelerations: frames.accelerationsAt(step),
  });
  const boxAt = activeDomain(plan, medium, [
    ...velocities.pointOperator.pointWeights,
    ...pressures.pointOperator.pointWeights,
  ]);
  /** The adjoint's step `back` meets the forward run's step `last − back`. Its forces come one step behind. */
  const adjointStep = (back: number): Step => {
    const step = steps.count - 1 - back;
    const store = frames.strainsAt(step);
    return {
      // What the shot has not yet reached cannot send the adjoint to where it had been earlier.
      box: is3d(layout) ? intersection(boxAt(back), run.boxAt(step)) : boxAt(back),
      forces: velocities.bindingAt("source", step + 1),
      stressSources: pressures.bindingAt("dilatation", step),
      imageBox: frames.boxAt(step),
      stiffness: wanted.stiffness ? store : 0,
      loss: wanted.loss ? store : 0,
      mass: frames.accelerationsAt(step + 1),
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
      // If every step is kept, the last frame's accelerations lie beyond the segment.
      if (frames.accelerationsAt(to)) run.advance(to, to + 1, () => undefined, storingAccelerations);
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
        propagator.run(
          first,
          end,
          adjointStep,
          onProgress,
          pressures.pointOperator.slots > 0 ? "dilatation" : "plain",
        ),
      );
      if (from > 0) save(adjointState);
    }
  }
  return -storeEvery * peak * run.scale;
}
