/**
 * The Born operator: the field that a small change of the medium scatters, to first order. It is driven by the very
 * frames that a gradient correlates with, at the same steps, which makes the one the exact transpose of the other.
 */
import { LINE_WORDS } from "../../kernel/heap.js";
import { largestMagnitude } from "../../math/vectors.js";
import { DataError } from "../../messages/errors.js";
import { formatBytes } from "../../messages/words.js";
import type { Machine } from "../../parallel/executor.js";
import type { ForwardRun } from "./forward.js";
import { Frames, frameWordsOf } from "./frames.js";
import type { CoefficientChanges } from "./perturbation.js";
import type { Checkpoint, Step } from "./propagator.js";
import { Recorder } from "./recorder.js";

/** The two fields take turns in one heap. After this many steps, the cost of swapping them is a few per cent. */
const STEPS_IN_TURN = 128;

/** `words` is what the heap needs besides the frames, and `heldWords` the memory in use outside it. */
function framesInTurn(
  { model: { plan, layout } }: ForwardRun,
  machine: Machine,
  words: number,
  heldWords: number,
): number {
  const frameWords = frameWordsOf(layout);
  const besides = words + heldWords + 2 * layout.stateWords;
  const fitting = Math.floor((machine.memory / 4 - besides) / frameWords);
  if (fitting < 1) {
    throw new DataError(
      `one shot's scattered field needs at least ${formatBytes(4 * (besides + frameWords))}, and each worker has ` +
        `${formatBytes(machine.memory)}. Raise --memory, lower --threads, or use a smaller grid.`,
    );
  }
  const addressable = Math.max(1, Math.floor((machine.compiler.maxHeapWords - words) / frameWords));
  return Math.min(Math.ceil(STEPS_IN_TURN / plan.storeEvery), fitting, addressable);
}

/** Models the shot, and gives the traces of the scattered field. `heldWords` is the memory already in use. */
export function scatterShot(
  run: ForwardRun,
  machine: Machine,
  heldWords: number,
  changes: CoefficientChanges,
): Float32Array {
  const { plan, layout } = run.model;
  const { steps, storeEvery } = plan;
  const recorders = (["velocity", "pressure"] as const).map(
    (kind) => new Recorder(run.model, run.shot.receivers, kind),
  );
  const ownWords = recorders[0].words + recorders[1].words + LINE_WORDS;
  const count = framesInTurn(run, machine, run.words + ownWords, heldWords);
  run.start(machine, ownWords + count * frameWordsOf(layout));
  const { propagator } = run;
  const frames = new Frames(run, count);
  for (const recorder of recorders) recorder.attach(propagator);

  // The changes are scaled to a peak of 1, so that the scattered field is far above the denormal numbers.
  const peak = Math.max(...Object.values(changes).map((values) => largestMagnitude(values))) || 1;
  propagator.heap.clear(layout.sumsFrom, layout.end - layout.sumsFrom);
  for (const [name, values] of Object.entries(changes))
    propagator.heap.view(layout.sums[name], values.length).set(values.map((value) => value / peak));

  const storing = (step: number): Partial<Step> => ({
    imageBox: frames.boxAt(step),
    store: frames.strainsAt(step),
    accelerations: frames.accelerationsAt(step),
  });
  const scattering = (step: number): Step => ({
    box: run.boxAt(step),
    imageBox: frames.boxAt(step),
    stiffness: frames.strainsAt(step),
    mass: frames.accelerationsAt(step),
    velocityReceivers: recorders[0].bindingAt("receiver", step),
    pressureReceivers: recorders[1].bindingAt("receiver", step),
  });

  let background: Checkpoint | undefined;
  let scattered: Checkpoint | undefined;
  for (let from = 0; from < steps.count; from += count * storeEvery) {
    const to = Math.min(steps.count, from + count * storeEvery);
    propagator.restore(background);
    run.advance(from, to, (done) => machine.report((from + done) / (2 * steps.count)), storing);
    background = propagator.save(background);
    propagator.restore(scattered);
    propagator.run(
      from,
      to,
      scattering,
      (done) => machine.report((to + done) / (2 * steps.count)),
      "scattered",
    );
    scattered = propagator.save(scattered);
  }
  const traces = new Float32Array(run.shot.receivers.length * plan.time.count);
  for (const recorder of recorders) recorder.addTraces(traces, storeEvery * peak * run.scale);
  return traces;
}
