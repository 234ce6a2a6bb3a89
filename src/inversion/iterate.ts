/** The outer loop of every iterative inversion: its history, its progress, and checkpointing. */
import type { Earth } from "../data/earth.js";
import type { Reporter } from "../messages/reporter.js";
import { formatNumber } from "../messages/words.js";
import type { Executor } from "../parallel/executor.js";
import { runStateOf, withRunState } from "./run-state.js";

/** One value of each series for the start and for every iteration. */
export type History = Readonly<Record<string, readonly number[]>> & { readonly misfit: readonly number[] };

export interface Iterate<State> {
  /** All that the next iteration depends on: objects, arrays, strings, numbers and arrays of floats. */
  readonly state: State;
  /** This iteration's row of the history. */
  readonly figures: Readonly<Record<string, number>> & { readonly misfit: number };
}

/** Takes the fraction of this iteration that is done. */
export type Report = (share: number) => void;

export interface Method<State> {
  start(report: Report): Iterate<State> | Promise<Iterate<State>>;
  /** `done` counts the earlier iterations. Undefined means that nothing more can be gained. */
  advance(
    state: State,
    done: number,
    report: Report,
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

/** What a checkpoint stores, by its property names. If a method's state changes them, raise the checkpoints' version. */
interface RunState<State> {
  readonly state: State;
  readonly history: History;
}

function extended<State>(history: History | undefined, { state, figures }: Iterate<State>): RunState<State> {
  const series = Object.entries(figures).map(([name, value]) => [name, [...(history?.[name] ?? []), value]]);
  return { state, history: Object.fromEntries(series) };
}

export async function iterate<State>(
  method: Method<State>,
  iterations: number,
  reporter: Reporter,
  checkpoints?: Checkpoints,
): Promise<RunState<State>> {
  let run = checkpoints?.saved && runStateOf<RunState<State>>(checkpoints.saved);
  const before = run?.history.misfit.length ?? 0;
  if (run) reporter.note(`going on from iteration ${before - 1}.`);
  const progress = reporter.progress("iterations", Math.max(1, iterations + 1 - before));
  const report = (share: number): void =>
    progress.update((run?.history.misfit.length ?? 0) - before + Math.min(share, 1));

  while (!run || run.history.misfit.length <= iterations) {
    const done: number = run?.history.misfit.length ?? 0;
    const next: Iterate<State> | undefined = await (run
      ? method.advance(run.state, done - 1, report)
      : method.start(report));
    if (!next) {
      reporter.note(`stopped after ${done - 1} iterations: there is nothing more to gain.`);
      break;
    }
    run = extended(run?.history, next);
    await checkpoints?.save(withRunState(method.earth(run.state, run.history), run));
    const { misfit } = run.history;
    const left =
      done > 0 && misfit[0] > 0
        ? `, ${formatNumber((100 * misfit[done]) / misfit[0], 3)}% of the start's`
        : "";
    reporter.note(`iteration ${done} of ${iterations}: misfit ${formatNumber(misfit[done], 4)}${left}`);
  }
  progress.finish();
  return run as RunState<State>;
}
