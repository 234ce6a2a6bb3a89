/** What the result of a schedule stores beside the earth, in the layout that `report` reads. */
import { countsOf, type Attachment, type Earth } from "../../../data/earth.js";
import type { History } from "../../../inversion/iterate.js";
import { series } from "../../../inversion/result.js";
import { UNKNOWNS, type Unknown } from "../unknowns.js";
import type { Trial } from "./auto.js";
import type { Deviation } from "./deviation.js";
import { heldOutMisfit } from "./fit.js";
import type { JointProblem } from "./problem.js";
import type { Outcome } from "./runner.js";
import type { Verdict } from "./verdict.js";

/** The start, and then a row for each iteration that was kept. The last row is the result's. */
export function historyOf(outcomes: readonly Outcome[]): History {
  const rows = outcomes.flatMap(({ history }, k) =>
    history.slice(k > 0 && history.length > 1 ? 1 : 0).map((figures) => ({ ...figures, stage: k + 1 })),
  );
  return {
    misfit: rows.map(({ misfit }) => misfit),
    stage: rows.map(({ stage }) => stage),
    gradients: rows.map(({ gradients }) => gradients),
    held_out: rows.map(({ heldOut }) => heldOut),
  };
}

export function fitAttachments(
  { data }: JointProblem,
  result: Outcome,
  trials: readonly Trial[],
): Earth["attachments"] {
  const weights = (isLoss: boolean): Attachment =>
    series(
      trials.map(
        ({ outcome }) =>
          Object.entries(outcome.stage.weights).find(
            ([name]) => UNKNOWNS[name as Unknown].isLoss === isLoss,
          )?.[1] ?? NaN,
      ),
    );
  return {
    "shots/number": series(data.shots.map(({ number }) => number)),
    "shots/misfit": series(result.ofShots),
    ...(trials.length > 0 && {
      "trials/q_weight": weights(true),
      "trials/velocity_weight": weights(false),
      "trials/held_out": series(trials.map(({ outcome }) => heldOutMisfit(outcome))),
      "trials/kept": series(trials.map(({ kept }) => Number(kept))),
    }),
  };
}

export function deviationAttachments(
  { start: { grid } }: JointProblem,
  deviations: readonly Deviation[],
  verdicts: ReadonlyMap<Unknown, Verdict>,
): Earth["attachments"] {
  const map = (values: ArrayLike<number>): Attachment => ({
    shape: countsOf(grid),
    values: Float32Array.from(values),
  });
  return Object.fromEntries([
    ...deviations.map(({ unknown, deviation }) => [
      `deviation/${verdicts.has(unknown) ? "inverse_" : ""}${unknown}`,
      map(deviation),
    ]),
    ...[...verdicts].map(([unknown, { nodes }]) => [`resolved/${unknown}`, map(nodes)]),
  ]);
}
