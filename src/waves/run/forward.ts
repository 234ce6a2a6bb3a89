/** One shot's forward run: its source, its receivers, and a check for instability. */
import { indexOf } from "../../data/axis.js";
import { cellVolume } from "../../data/earth.js";
import { placeOfPoint, type Component, type Shot } from "../../data/survey.js";
import { radians } from "../../data/units.js";
import { LINE_WORDS } from "../../kernel/heap.js";
import { largestMagnitude } from "../../math/vectors.js";
import { formatNumber } from "../../messages/words.js";
import type { Machine } from "../../parallel/executor.js";
import { activeDomain } from "../scheme/active-domain.js";
import type { Box } from "../scheme/domain.js";
import { differenceScale, IMPEDANCE } from "../scheme/medium.js";
import { pointOperatorOf, type PointWeights } from "../scheme/points.js";
import { BlowUpError } from "../scheme/stability.js";
import { pointListWords } from "./point-lists.js";
import {
  Propagator,
  propagatorWords,
  STEPS_AT_ONCE,
  type DiscreteModel,
  type PointBinding,
  type Step,
} from "./propagator.js";
import { Recorder } from "./recorder.js";

/** A run has blown up when its energy is this many times the most that it had while the source was on. */
const GROWTH_LIMIT = 300;

function sourceWeights({ plan, medium }: DiscreteModel, { source }: Shot): PointWeights[] {
  const angle = radians(source.angle ?? 0);
  const azimuth = radians(source.azimuth ?? 0);
  const aside: [Component, number][] = plan.grid.y ? [["vy", Math.sin(angle) * Math.sin(azimuth)]] : [];
  const parts: [Component, number][] =
    source.angle === undefined
      ? [["p", 1]]
      : [["vx", Math.sin(angle) * Math.cos(azimuth)], ...aside, ["vz", Math.cos(angle)]];
  return parts.flatMap(([component, share]) => {
    const { pointWeights, links } = pointOperatorOf(plan, medium, [{ ...source, component }], [component]);
    return links.flatMap(({ slot, weight }) =>
      pointWeights
        .filter((pillar) => pillar.slot === slot)
        .map((pillar) => ({
          ...pillar,
          slot: 0,
          weights: pillar.weights.map((value) => value * weight * share),
        })),
    );
  });
}

export class ForwardRun {
  readonly velocities: Recorder;
  readonly pressures: Recorder;
  readonly boxAt: (step: number) => Box;
  /** The words of heap that it needs. */
  readonly words: number;
  /** Metres per second in one unit of the solver's velocity. The source is injected with a peak of 1. */
  readonly scale: number;
  propagator!: Propagator;
  private readonly pointWeights: PointWeights[];
  private readonly series: Float32Array;
  private source: PointBinding = [0, 0];
  /** The steps before this one must not be recorded again when they are recomputed from a checkpoint. */
  private recorded = 0;
  /** The source is on for this many steps. */
  private readonly drivenSteps: number;
  private drivenEnergy = 1;

  /** `series` is the source's value at each step. */
  constructor(
    readonly model: DiscreteModel,
    readonly shot: Shot,
    series: Float64Array,
  ) {
    const { plan, medium, layout } = model;
    this.velocities = new Recorder(model, shot.receivers, "velocity");
    this.pressures = new Recorder(model, shot.receivers, "pressure");
    this.pointWeights = sourceWeights(model, shot);
    let boxAt: ForwardRun["boxAt"] | undefined;
    this.boxAt = (step) => (boxAt ??= activeDomain(plan, medium, this.pointWeights))(step);
    this.drivenSteps = Math.ceil(indexOf(plan.steps, plan.band.end));
    const peak = largestMagnitude(series) || 1;
    this.series = Float32Array.from(series, (value) => value / peak);
    const perStep = (peak * plan.steps.step) / (cellVolume(plan.grid) * IMPEDANCE);
    this.scale = shot.source.angle === undefined ? perStep : perStep / differenceScale(plan);
    const own = pointListWords(layout, this.pointWeights) + series.length + LINE_WORDS;
    this.words = propagatorWords(model) + own + this.velocities.words + this.pressures.words;
  }

  /** Takes the thread's heap, with `spareWords` left over for the caller. */
  start(machine: Machine, spareWords = 0): void {
    this.propagator = new Propagator(
      this.model,
      machine,
      this.words - propagatorWords(this.model) + spareWords,
    );
    this.velocities.attach(this.propagator);
    this.pressures.attach(this.propagator);
    this.source = [
      this.propagator.pointLists.putPointWeights(this.pointWeights, "source"),
      this.propagator.heap.put(this.series),
    ];
  }

  /** Does the steps [from, to). `more` adds to what a step does; `fresh` is false when the step is recomputed. */
  advance(
    from: number,
    to: number,
    onProgress: (done: number) => void,
    more?: (step: number, fresh: boolean) => Partial<Step> | undefined,
  ): void {
    const describe = (step: number): Step => ({
      box: this.boxAt(step),
      [this.shot.source.angle === undefined ? "stressSources" : "forces"]: [
        this.source[0],
        this.source[1] + step,
      ],
      velocityReceivers: step < this.recorded ? undefined : this.velocities.bindingAt("receiver", step),
      pressureReceivers: step < this.recorded ? undefined : this.pressures.bindingAt("receiver", step),
      ...more?.(step, step >= this.recorded),
    });
    for (let first = from; first < to;) {
      const end = Math.min(to, first + STEPS_AT_ONCE, first < this.drivenSteps ? this.drivenSteps : Infinity);
      this.propagator.run(first, end, describe, onProgress);
      if (end > this.recorded) this.checkGrowth(end);
      this.recorded = Math.max(this.recorded, end);
      first = end;
    }
  }

  private checkGrowth(done: number): void {
    const { steps } = this.model.plan;
    const energy = this.propagator.energy();
    const driven = done <= this.drivenSteps;
    // While the source is on, no node can hold more than all that has been injected.
    const limit = driven ? this.model.layout.stateWords * (10 * done) ** 2 : GROWTH_LIMIT * this.drivenEnergy;
    if (!(energy <= limit)) {
      throw new BlowUpError(
        `the shot at ${placeOfPoint(this.shot.source)} blew up by ${formatNumber(steps.first + done * steps.step, 3)} s. ` +
          "Look for extreme epsilon_q, delta_q or anisotropy in the earth; or try a shorter --time-step or a wider PML (--border).",
      );
    }
    if (driven) this.drivenEnergy = Math.max(this.drivenEnergy, energy);
  }

  /** After the last step: one trace for each receiver. */
  traces(): Float32Array {
    const traces = new Float32Array(this.shot.receivers.length * this.model.plan.time.count);
    this.velocities.addTraces(traces, this.scale);
    this.pressures.addTraces(traces, this.scale);
    return traces;
  }
}
