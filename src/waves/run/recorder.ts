/** The receivers of one shot: from what the kernels record at each step to traces, and the transpose of that. */
import type { Receiver } from "../../data/survey.js";
import type { Kernel } from "../../kernel/compiler.js";
import { constant, load } from "../../kernel/expression.js";
import { LINE_WORDS, roundUp } from "../../kernel/heap.js";
import { Program } from "../../kernel/program.js";
import { isLongRecord, LongRecording } from "../scheme/long-records.js";
import { IMPEDANCE } from "../scheme/medium.js";
import type { WavePlan } from "../scheme/plan.js";
import { pointOperatorOf, type PointOperator } from "../scheme/points.js";
import { recordingMatrix, transposed, type BandedMatrix } from "../scheme/time-transform.js";
import { pointListWords, type PointRole } from "./point-lists.js";
import type { DiscreteModel, PointBinding, Propagator } from "./propagator.js";

/** Slots are resampled this many at a time. */
const SLOT_BLOCK = 32;

function resamplingProgram(lanes: number): Program {
  const program = new Program(lanes);
  program.routine("multiply", 7, (code, [output, input, width, rows, firsts, offsets, weights]) =>
    code.loop(0, width, SLOT_BLOCK, (block) =>
      code.loop(0, rows, 1, (row) => {
        const sums = Array.from({ length: SLOT_BLOCK / lanes }, () => code.let(constant("floats", 0)));
        const from = code.let(input.plus(block).plus(load("int", firsts.plus(row)).times(width)));
        code.loop(load("int", offsets.plus(row)), load("int", offsets.plus(row), 1), 1, (i) => {
          const weight = code.let(load("float", weights.plus(i)).splat());
          sums.forEach((sum, k) => code.set(sum, sum.plus(load("floats", from, k * lanes).times(weight))));
          code.set(from, from.plus(width));
        });
        sums.forEach((sum, k) => code.store(output.plus(block).plus(row.times(width)), k * lanes, sum));
      }),
    ),
  );
  // Each row becomes the sum of itself and all later rows.
  program.routine("accumulate", 3, (code, [values, width, rows]) =>
    code.loop(1, rows, 1, (back) => {
      const row = code.let(values.plus(rows.minus(back).times(width)));
      code.loop(row, row.plus(width), lanes, (at) =>
        code.store(at.minus(width), 0, load("floats", at.minus(width)).plus(load("floats", at))),
      );
    }),
  );
  return program;
}

/** From steps to samples, and back. */
type Recording = { forward: BandedMatrix; backward?: BandedMatrix } | LongRecording;

const recordings = new Map<string, Recording>();

/** Every shot and iteration of a run uses the same one or two. */
function recordingFor({ time, band, steps }: WavePlan, delay: number): Recording {
  const key = JSON.stringify([time, band, steps, delay]);
  if (!recordings.has(key) && recordings.size >= 4) recordings.clear();
  const delayed = { ...steps, first: steps.first + delay * steps.step };
  const found =
    recordings.get(key) ??
    (isLongRecord(time, band, steps)
      ? new LongRecording(time, band, delayed)
      : { forward: recordingMatrix(time, band, delayed) });
  recordings.set(key, found);
  return found;
}

/** The receivers of velocity, or those of pressure, which is known half a step later. */
export class Recorder {
  readonly pointOperator: PointOperator;
  /** The words that it will allocate. */
  readonly words: number;
  private readonly width: number;
  private readonly unit: number;
  private readonly recording?: Recording;
  private propagator!: Propagator;
  private kernels!: Record<string, Kernel>;
  private lists: Partial<Record<PointRole, number>> = {};
  /** Addresses of [step, slot] and of [sample, slot]. */
  private atSteps = 0;
  private atSamples = 0;

  constructor(
    private readonly model: DiscreteModel,
    receivers: readonly Receiver[],
    kind: "velocity" | "pressure",
  ) {
    const { plan, medium, layout } = model;
    this.pointOperator = pointOperatorOf(
      plan,
      medium,
      receivers,
      kind === "pressure" ? ["p"] : ["vx", "vy", "vz"],
    );
    // An odd number of blocks keeps a column of them from falling into one set of the cache.
    this.width = this.pointOperator.slots && roundUp(this.pointOperator.slots, SLOT_BLOCK) | SLOT_BLOCK;
    this.unit = kind === "pressure" ? IMPEDANCE : 1;
    this.recording = this.width ? recordingFor(plan, kind === "pressure" ? 0.5 : 0) : undefined;
    const [steps, samples] = [plan.steps.count + 1, plan.time.count];
    const weights = this.recording instanceof LongRecording ? 0 : this.recording?.forward.weights.length;
    const matrixWords = (weights ?? 0) * 1.1 + 4 * (steps + samples);
    this.words =
      Math.ceil(this.width * (steps + samples) + matrixWords) +
      2 * pointListWords(layout, this.pointOperator.pointWeights) +
      8 * LINE_WORDS;
  }

  attach(propagator: Propagator): void {
    const { heap, threadHeap, machine } = (this.propagator = propagator);
    const { steps, time } = this.model.plan;
    this.kernels = threadHeap.kernelsFor("resampling", () => resamplingProgram(machine.compiler.lanes));
    this.atSteps = heap.allocate(this.width * (steps.count + 1));
    this.atSamples = heap.allocate(this.width * time.count);
    heap.clear(this.atSteps, this.atSamples - this.atSteps);
  }

  /** The point weights in a role, and their values at a step. The values at the step after the last are zeros. */
  bindingAt(role: PointRole, step: number): PointBinding {
    return [
      (this.lists[role] ??= this.propagator.pointLists.putPointWeights(
        this.pointOperator.pointWeights,
        role,
      )),
      this.atSteps + step * this.width,
    ];
  }

  private stepped(): Float32Array {
    return this.propagator.heap.view(this.atSteps, this.width * this.model.plan.steps.count);
  }

  private samples(): Float32Array {
    return this.propagator.heap.view(this.atSamples, this.width * this.model.plan.time.count);
  }

  private multiply({ firsts, offsets, weights }: BandedMatrix, output: number, input: number): void {
    const { heap } = this.propagator;
    const used = heap.used;
    this.kernels.multiply(
      output,
      input,
      this.width,
      firsts.length,
      heap.put(firsts),
      heap.put(offsets),
      heap.put(weights),
    );
    heap.used = used;
  }

  /** Adds what was recorded, times `scale`, to its receivers' traces. */
  addTraces(traces: Float32Array, scale: number): void {
    const { recording } = this;
    if (!recording) return;
    if (recording instanceof LongRecording)
      recording.forward(this.stepped(), this.samples(), this.width, this.pointOperator.slots);
    else this.multiply(recording.forward, this.atSamples, this.atSteps);
    const [samples, { width }, { count }] = [this.samples(), this, this.model.plan.time];
    for (const { point, slot, weight } of this.pointOperator.links) {
      const gain = weight * scale * this.unit;
      for (let i = point * count, end = i + count, at = slot; i < end; i++, at += width)
        traces[i] += gain * samples[at];
    }
  }

  /** The largest value of these receivers' traces, in the solver's units. */
  largest(traces: Float32Array): number {
    const { count } = this.model.plan.time;
    let most = 0;
    for (const point of new Set(this.pointOperator.links.map((link) => link.point))) {
      for (let i = point * count; i < (point + 1) * count; i++) most = Math.max(most, Math.abs(traces[i]));
    }
    return most * this.unit;
  }

  /**
   * The transpose of `addTraces`, summed over all later steps: a force is the time integral of the adjoint source,
   * because reciprocity pairs a force with a displacement, not a velocity.
   */
  loadAdjointSource(traces: Float32Array, scale: number): void {
    const { recording } = this;
    if (!recording) return;
    const [samples, { width }, { time, steps }] = [this.samples().fill(0), this, this.model.plan];
    for (const { point, slot, weight } of this.pointOperator.links) {
      const gain = weight * scale * this.unit;
      for (let i = point * time.count, end = i + time.count, at = slot; i < end; i++, at += width)
        samples[at] += gain * traces[i];
    }
    if (recording instanceof LongRecording)
      recording.backward(this.stepped(), samples, width, this.pointOperator.slots);
    else
      this.multiply(
        (recording.backward ??= transposed(recording.forward, steps.count)),
        this.atSteps,
        this.atSamples,
      );
    this.kernels.accumulate(this.atSteps, width, steps.count);
  }
}
