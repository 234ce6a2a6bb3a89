/** The outer loop of every iterative inversion: its history, its progress, and going on from a checkpoint. */
import type { Attachment, Earth } from "../data/earth.js";
import { DataError } from "../messages/errors.js";
import type { Reporter } from "../messages/reporter.js";
import { rounded } from "../messages/words.js";
import type { Executor } from "../parallel/executor.js";

/** One value of each series for the start and for every iteration. */
export type History = Readonly<Record<string, readonly number[]>> & { readonly misfit: readonly number[] };

export interface Iterate<State> {
  /** All that the next iteration depends on: objects, arrays, strings, numbers and arrays of floats. */
  readonly state: State;
  /** This iteration's row of the history. */
  readonly figures: Readonly<Record<string, number>> & { readonly misfit: number };
}

/** `report` takes the share of this iteration that is done. */
export interface Method<State> {
  start(report: (share: number) => void): Iterate<State> | Promise<Iterate<State>>;
  /** `done` counts the earlier iterations. Undefined means that nothing more can be gained. */
  advance(
    state: State,
    done: number,
    report: (share: number) => void,
  ): Iterate<State> | undefined | Promise<Iterate<State> | undefined>;
  /** The result, were the run to end here. */
  earth(state: State, history: History): Earth;
}

/** Where a run keeps its last iteration, as an earth that every tool can read. */
export interface Checkpoints {
  /** What a stopped run left, if this one is to go on from it. */
  readonly saved?: Earth;
  save(earth: Earth): void | Promise<void>;
}

/** Where an inversion's work is done, reported and kept. */
export interface RunContext {
  readonly executor: Executor;
  readonly reporter: Reporter;
  readonly checkpoints?: Checkpoints;
}

interface Course<State> {
  readonly state: State;
  readonly history: History;
}

/** Arrays of floats become attachments, and the rest one JSON text that points to them. */
function withCourse<State>(earth: Earth, course: Course<State>): Earth {
  const arrays: Record<string, Attachment> = {};
  let count = 0;
  const text = JSON.stringify(course, (_, value: unknown) => {
    if (typeof value === "number" && !Number.isFinite(value)) return { $number: String(value) };
    if (!(value instanceof Float32Array || value instanceof Float64Array)) return value;
    arrays[`checkpoint/${count}`] = { shape: [value.length], values: value };
    return { $array: `checkpoint/${count++}` };
  });
  return {
    ...earth,
    attachments: { ...earth.attachments, ...arrays },
    attributes: { ...earth.attributes, checkpoint_state: text },
  };
}

function courseOf<State>({ name, attributes, attachments }: Earth): Course<State> {
  const refuse = (): never => {
    throw new DataError(
      `${name}: the checkpoint holds no state to go on from. Run the command without --resume.`,
    );
  };
  return JSON.parse(String(attributes?.checkpoint_state ?? refuse()), (_, value) => {
    if (value?.$number !== undefined) return Number(value.$number);
    return value?.$array === undefined ? value : (attachments?.[value.$array]?.values ?? refuse());
  });
}

function extended<State>(history: History | undefined, { state, figures }: Iterate<State>): Course<State> {
  const series = Object.entries(figures).map(([name, value]) => [name, [...(history?.[name] ?? []), value]]);
  return { state, history: Object.fromEntries(series) };
}

export async function iterate<State>(
  method: Method<State>,
  iterations: number,
  reporter: Reporter,
  checkpoints?: Checkpoints,
): Promise<Course<State>> {
  let course = checkpoints?.saved && courseOf<State>(checkpoints.saved);
  const before = course?.history.misfit.length ?? 0;
  if (course) reporter.note(`going on from iteration ${before - 1}.`);
  const progress = reporter.progress("iterations", Math.max(1, iterations + 1 - before));
  const report = (share: number): void =>
    progress.update((course?.history.misfit.length ?? 0) - before + Math.min(share, 1));

  while (!course || course.history.misfit.length <= iterations) {
    const done: number = course?.history.misfit.length ?? 0;
    const next: Iterate<State> | undefined = await (course
      ? method.advance(course.state, done - 1, report)
      : method.start(report));
    if (!next) {
      reporter.note(`stopped after ${done - 1} iterations: there is nothing more to gain.`);
      break;
    }
    course = extended(course?.history, next);
    await checkpoints?.save(withCourse(method.earth(course.state, course.history), course));
    const { misfit } = course.history;
    const left =
      done > 0 && misfit[0] > 0 ? `, ${rounded((100 * misfit[done]) / misfit[0], 3)}% of the start's` : "";
    reporter.note(`iteration ${done} of ${iterations}: misfit ${rounded(misfit[done], 4)}${left}`);
  }
  progress.finish();
  return course as Course<State>;
}
