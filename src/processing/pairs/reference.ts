/** Reference traces, for source-independent misfits and for calibration. */
import { indexOf } from "../../data/axis.js";
import { type Span } from "../../data/traces/clipping.js";
import { bestRows, faultsOf, isAuxiliary, Omissions } from "../../data/traces/faults.js";
import { positionsOf } from "../../data/traces/geometry.js";
import { shotsOf } from "../../data/traces/shots.js";
import { selectTraces, traceOf, type TraceBatch, type Traces } from "../../data/traces/traces.js";
import type { Reporter } from "../../messages/reporter.js";
import { memberships } from "../headers/components.js";

/** Offsets that differ by less than this many metres are equally near. */
const SAME_OFFSET = 1e-6;

/**
 * For each shot and component, the first sound trace nearest that absolute offset. Any other is a last resort. Clipping
 * counts only between the two times.
 */
export function referenceTraces(
  input: Traces,
  { offset, tmin = -Infinity, tmax = Infinity }: { offset: number; tmin?: number; tmax?: number },
  reporter: Reporter,
): Traces {
  const { time, name } = input;
  const used: Span | undefined = time.step > 0 ? [indexOf(time, tmin), indexOf(time, tmax) + 1] : undefined;
  async function* batches(): AsyncGenerator<TraceBatch> {
    const omissions = new Omissions(name);
    let anyOffset = false;
    for await (const shot of shotsOf(input, reporter)) {
      const offsets = positionsOf(shot, input.metadata).offset;
      anyOffset ||= offsets.some(Boolean);
      const [faults, members] = [faultsOf(shot, used), memberships()(shot)];
      const miss = (row: number): number => Math.abs(Math.abs(offsets[row]) - Math.abs(offset));
      const components = [...new Set(members.map(({ component }) => component))];
      const eligible = new Set<number>();
      const chosen = components
        .filter((component) => !isAuxiliary(component) || components.every(isAuxiliary))
        .map((component) => {
          const rows = [...members.keys()].filter((row) => members[row].component === component);
          const best = bestRows(rows.map((row) => faults[row])).map((k) => rows[k]);
          best.forEach((row) => eligible.add(row));
          return best.reduce((a, b) => (miss(b) < miss(a) - SAME_OFFSET ? b : a), best[0] ?? rows[0]);
        });
      faults.forEach((fault, row) => omissions.add(fault, shot.numbers[row], eligible.has(row)));
      if (chosen.some((row) => !eligible.has(row) || !traceOf(shot, row).some(Boolean)))
        reporter.warn(`${name}: a reference trace is dead or all zeros, as its shot has no better one.`);
      yield selectTraces(shot, chosen);
    }
    omissions.report(reporter);
    if (!anyOffset)
      reporter.warn(
        `${name}: every offset is 0, so each shot's first trace is taken. Set positions with seisq geometry.`,
      );
  }
  return { ...input, batches: batches() };
}
