/** Views of one inverted gather: its fit, the misfit's gradient, the ensemble's members, and all that a report shows. */
import { indexOf } from "../../../data/axis.js";
import type { Earth } from "../../../data/earth.js";
import type { Table } from "../../../data/table.js";
import type { Gather } from "../../../data/traces/traces.js";
import { inversionRecord } from "../../../inversion/result.js";
import { logTable } from "../../../logs/sections.js";
import { forwardModel } from "../forward.js";
import { byParameter, curvesOf, isQuality, PARAMETERS, seriesOf } from "../parameters.js";
import { physicsOf, type Experiment } from "./invert-task.js";
import { observe, residualOf, traceAt, unmix } from "./observation.js";
import { logOf, type Inverted } from "./section.js";

function joined(traces: readonly ArrayLike<number>[]): Float32Array {
  const samples = new Float32Array(traces.length * traces[0].length);
  traces.forEach((trace, k) => samples.set(trace, k * trace.length));
  return samples;
}

export function modelledGather({ gather, job, result }: Inverted, experiment: Experiment): Gather {
  const { terms } = forwardModel(
    physicsOf(experiment, job.time, job.lossAbove),
    job.time.count,
  )(result.model);
  const skipped = Math.round(indexOf(job.time, gather.time.first));
  const samples = joined(
    gather.angles.map((angle) => traceAt(angle, terms).subarray(skipped, skipped + gather.time.count)),
  );
  return { count: gather.angles.length, samples, headers: gather.headers, time: gather.time };
}

/** The derivative of half the sum of squared residuals, at the start, with respect to each parameter in its own unit. */
export function startGradient(done: Inverted, experiment: Experiment): Table {
  const { job, gather } = done;
  const observation = observe(job.gather);
  const point = forwardModel(physicsOf(experiment, job.time, job.lossAbove), job.time.count)(job.start);
  const gradient = point.transpose(unmix(observation, residualOf(observation, point.terms)));
  const values = curvesOf(job.start);
  const skipped = Math.round(indexOf(job.time, gather.time.first));
  const curves = byParameter((name, p) =>
    seriesOf(gradient, p)
      .map((slope, row) => (isQuality(name) ? -slope / values[name][row] ** 2 : slope / values[name][row]))
      .subarray(skipped, skipped + gather.time.count),
  );
  return {
    ...logTable([done.log]),
    columns: [
      { name: "time", values: done.log.index },
      ...PARAMETERS.map((name) => ({ name: `${name}_gradient`, values: curves[name] })),
    ],
  };
}

/** The ensemble's results one below the other, numbered from 1 in the column `member`. */
export function memberTable(done: Inverted): Table {
  const table = logTable(done.members.map((model, member) => ({ ...logOf(done, model), cdp: member + 1 })));
  return {
    ...table,
    columns: table.columns.map((column) => (column.name === "cdp" ? { ...column, name: "member" } : column)),
  };
}

/** Adds the starts, and the first gather's history and fit, as every inversion's result holds them. */
export function withHistory(result: Earth, starts: Earth, first: Inverted, experiment: Experiment): Earth {
  const { gather } = first;
  const fit = {
    rows: gather.angles.length,
    observed: joined(gather.traces),
    modelled: modelledGather(first, experiment).samples,
    time: gather.time,
  };
  const history = { misfit: first.result.misfits };
  const { attachments, attributes } = inversionRecord(starts, Object.keys(starts.fields), history, fit);
  return {
    ...result,
    referenceFrequency: experiment.referenceFrequency,
    attachments: { ...result.attachments, ...attachments },
    attributes,
  };
}
