/** Shots through one earth: their traces, the gradient of any misfit of those traces, and the Born operator. */
import { nodeCount, type Earth } from "../data/earth.js";
import type { Component, Shot, Wavelet } from "../data/survey.js";
import type { Machine } from "../parallel/executor.js";
import { withMasses } from "./codegen/layout.js";
import { EQUATIONS, shearsOf } from "./physics/equations.js";
import { correlateShot } from "./run/adjoint.js";
import { scatterShot } from "./run/born.js";
import { checkMemory, heapWords } from "./run/cost.js";
import { ForwardRun } from "./run/forward.js";
import { addMassGradient, massJacobianOf, type MassJacobian } from "./run/masses.js";
import { massChanges, stiffnessChanges } from "./run/perturbation.js";
import { discretise } from "./run/propagator.js";
import {
  gradientsOf,
  jacobianOf,
  sumAtNodes,
  wantedFor,
  type Jacobian,
  type Parameter,
} from "./run/sensitivity.js";
import { sharedMediumOf } from "./run/shared-medium.js";
import { runWithSnapshots, type Snapshot } from "./run/snapshots.js";
import { checkHeapSize } from "./run/thread-heap.js";
import { boxOf, cutToBox, earthInBox, padFromBox, planInBox, type ShotBox } from "./scheme/aperture.js";
import { cellCount } from "./scheme/domain.js";
import { differenceScale, mediumWords } from "./scheme/medium.js";
import type { WavePlan } from "./scheme/plan.js";
import { checkShot } from "./scheme/points.js";
import { BlowUpError, checkTrialRock } from "./scheme/stability.js";
import { sourceSeries } from "./scheme/time-transform.js";

export { followFront } from "./run/schedule.js";
export { fillMedium } from "./run/shared-medium.js";
export { surveyCost } from "./run/cost.js";
export { checkHeapSize, type Parameter };

export type Perturbation = Partial<Record<Parameter, ArrayLike<number>>>;

interface Solver {
  /** One trace for each receiver, on the plan's time axis. */
  model(shot: Shot, wavelet: Wavelet): Float32Array;
  /** The same, with snapshots of the wavefield. */
  modelWithSnapshots(
    shot: Shot,
    wavelet: Wavelet,
    times: readonly number[],
    components: readonly Component[],
  ): { traces: Float32Array; snapshots: Snapshot[] };
  /**
   * `misfit` is called once, with the modelled traces, and gives the derivative of a misfit by each of their samples.
   * The illumination is the time integral of the squared strain rate.
   */
  gradient<Name extends Parameter>(
    shot: Shot,
    wavelet: Wavelet,
    parameters: readonly Name[],
    misfit: (modelled: Float32Array) => Float32Array,
  ): { gradient: Record<Name, Float32Array>; illumination: Float32Array };
  /**
   * The traces, and their change to first order under a change of the parameters at each node. `gradient` is the
   * transpose: from traces to parameters. The PML does not change.
   */
  born(
    shot: Shot,
    wavelet: Wavelet,
    perturbation: Perturbation,
  ): { traces: Float32Array; scattered: Float32Array };
}

/**
 * The PML repeats the edges of `pmlEarth`. An inversion passes its starting earth: a gradient has no terms for the
 * PML, so it is exact only if the PML stays as it is.
 */
export function createSolver(
  plan: WavePlan,
  earth: Earth,
  machine: Machine,
  pmlEarth: Earth = earth,
): Solver {
  return (plan.confinement ? confinedSolver : gridSolver)(plan, earth, machine, pmlEarth);
}

/** Solves each shot in its own box, and gives arrays on the whole grid. Neighbouring shots with one box share a solver. */
function confinedSolver(plan: WavePlan, earth: Earth, machine: Machine, pmlEarth: Earth): Solver {
  let last: { key: string; solver: Solver } | undefined;
  function inBox(shot: Shot): { box: ShotBox; solver: Solver; padded(part: Float32Array): Float32Array } {
    checkShot(plan, shot, "a shot");
    const box = boxOf(plan, shot);
    const key = JSON.stringify(box);
    if (last?.key !== key) {
      const part = earthInBox(earth, box);
      const pmlPart = pmlEarth === earth ? part : earthInBox(pmlEarth, box);
      last = { key, solver: gridSolver(planInBox(plan, box, pmlPart), part, machine, pmlPart) };
    }
    return { box, solver: last.solver, padded: (part) => padFromBox(plan.grid, box, part) };
  }
  const mapped = <Values>(arrays: Values, change: (values: never) => Float32Array): Values =>
    Object.fromEntries(
      Object.entries(arrays as object).map(([name, values]) => [name, values && change(values as never)]),
    ) as Values;
  return {
    model: (shot, wavelet) => inBox(shot).solver.model(shot, wavelet),
    modelWithSnapshots(shot, ...rest) {
      const { solver, padded } = inBox(shot);
      const { traces, snapshots } = solver.modelWithSnapshots(shot, ...rest);
      return { traces, snapshots: snapshots.map((each) => ({ ...each, values: padded(each.values) })) };
    },
    gradient(shot, wavelet, parameters, misfit) {
      const { solver, padded } = inBox(shot);
      const { gradient, illumination } = solver.gradient(shot, wavelet, parameters, misfit);
      return { gradient: mapped(gradient, padded), illumination: padded(illumination) };
    },
    born(shot, wavelet, perturbation) {
      parametersIn(plan, perturbation);
      const { box, solver } = inBox(shot);
      return solver.born(
        shot,
        wavelet,
        mapped(perturbation, (values) => cutToBox(plan.grid, box, values)),
      );
    },
  };
}

/** Those that a perturbation changes. Each must have the grid's size. */
function parametersIn({ grid }: WavePlan, perturbation: Perturbation): Parameter[] {
  const parameters = (Object.keys(perturbation) as Parameter[]).filter(
    (parameter) => perturbation[parameter],
  );
  const misshapen = parameters.find((parameter) => perturbation[parameter]!.length !== nodeCount(grid));
  if (misshapen) throw new RangeError(`the perturbation of ${misshapen} needs one value for each node.`);
  return parameters;
}

function gridSolver(plan: WavePlan, earth: Earth, machine: Machine, pmlEarth: Earth): Solver {
  checkMemory(plan, 0, machine.memory);
  checkHeapSize(machine.compiler, heapWords(plan, 0));
  const model = discretise(plan, sharedMediumOf(plan, earth, pmlEarth, machine));
  const jacobians: Partial<Record<Parameter, Jacobian>> = {};
  const jacobianFor = (parameter: Parameter): Jacobian =>
    (jacobians[parameter] ??= jacobianOf(model, earth, parameter));
  let massJacobian: MassJacobian | undefined;
  const massesFor = (parameters: readonly Parameter[]): MassJacobian | undefined =>
    parameters.includes("rho") ? (massJacobian ??= massJacobianOf(model, earth, pmlEarth)) : undefined;
  /** The memory in use outside the heap, with this many planes besides the medium's. */
  const heldWords = (shot: Shot, planes: number): number =>
    mediumWords(plan) +
    planes * (plan.grid.y ? nodeCount(plan.grid) : cellCount(plan.domain)) +
    3 * shot.receivers.length * plan.time.count;
  let checked = earth === pmlEarth || shearsOf(EQUATIONS[plan.equation]).length === 0;
  const report = (done: number): void => machine.report(done / plan.steps.count);
  let lastSource: { wavelet: Wavelet; delay: number; series: Float64Array } | undefined;

  function forwardRun(shot: Shot, wavelet: Wavelet, masses?: MassJacobian): ForwardRun {
    if (!checked) checkTrialRock(earth, plan);
    checked = true;
    checkShot(plan, shot, "a shot");
    checkMemory(plan, shot.receivers.length, machine.memory, 0, model.layout);
    // A force acts between the last velocity and this one; an explosion, between the stresses on either side of it.
    const delay = shot.source.angle === undefined ? 0 : -plan.steps.step / 2;
    if (lastSource?.wavelet !== wavelet || lastSource.delay !== delay) {
      lastSource = {
        wavelet,
        delay,
        series: sourceSeries(wavelet, plan.band, { ...plan.steps, first: plan.steps.first + delay }),
      };
    }
    return new ForwardRun(
      masses ? { ...model, layout: withMasses(model.layout) } : model,
      shot,
      lastSource.series,
    );
  }

  const modelWithSnapshots: Solver["modelWithSnapshots"] = (shot, wavelet, times, components) => {
    const run = forwardRun(shot, wavelet);
    run.start(machine);
    const snapshots = runWithSnapshots(run, times, components, report);
    return { traces: run.traces(), snapshots };
  };

  return {
    modelWithSnapshots,
    model: (shot, wavelet) => modelWithSnapshots(shot, wavelet, [], []).traces,
    born(shot, wavelet, perturbation) {
      const parameters = parametersIn(plan, perturbation);
      const parts = parameters.map(
        (parameter) => [jacobianFor(parameter), perturbation[parameter]!] as const,
      );
      const masses = massesFor(parameters);
      const run = forwardRun(shot, wavelet, masses);
      const changes = {
        ...stiffnessChanges(model, parts),
        ...(masses && massChanges(model, masses, perturbation.rho!)),
      };
      const planes =
        parts.flatMap(([jacobian]) => jacobian).filter(Boolean).length +
        2 * Object.keys(changes).length +
        (masses?.length ?? 0);
      const scattered = scatterShot(run, machine, heldWords(shot, planes), changes);
      if (scattered.some((value) => !Number.isFinite(value))) {
        throw new BlowUpError(
          `the scattered field of the shot at x = ${shot.source.x} m is not finite. Look for NaN or huge values in the perturbation.`,
        );
      }
      return { traces: run.traces(), scattered };
    },
    gradient(shot, wavelet, parameters, misfit) {
      const [chosen, masses] = [parameters.map(jacobianFor), massesFor(parameters)];
      const run = forwardRun(shot, wavelet, masses);
      const planes = chosen.flat().filter(Boolean).length + parameters.length + (masses?.length ?? 0);
      const factor = correlateShot(run, machine, heldWords(shot, planes), wantedFor(model, chosen), misfit);
      const { heap } = run.propagator;
      const gradients = gradientsOf(model, heap, factor, chosen);
      if (masses)
        addMassGradient(
          run.model,
          heap,
          factor,
          masses,
          gradients[parameters.findIndex((parameter) => parameter === "rho")],
        );
      if (gradients.some((values) => values.some((value) => !Number.isFinite(value)))) {
        throw new BlowUpError(
          `the gradient of the shot at x = ${shot.source.x} m is not finite. Look for NaN or huge values in its traces.`,
        );
      }
      const strainRate = (run.scale * differenceScale(plan)) / plan.steps.step;
      return {
        gradient: Object.fromEntries(parameters.map((parameter, i) => [parameter, gradients[i]])) as Record<
          (typeof parameters)[number],
          Float32Array
        >,
        illumination: sumAtNodes(
          model,
          heap,
          "illumination",
          strainRate ** 2 * plan.storeEvery * plan.steps.step,
        ),
      };
    },
  };
}
