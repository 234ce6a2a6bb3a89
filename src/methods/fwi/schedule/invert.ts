/** FWI through a schedule: velocity, density and Q together, from low to high frequency, each with its own penalty. */
import { inversionResult } from "../../../inversion/result.js";
import type { Reporter } from "../../../messages/reporter.js";
import { appraise, warnOfBounds } from "../appraisal.js";
import type { FwiContext } from "../context.js";
import type { FwiResult } from "../invert.js";
import { isBlowUp } from "../objective.js";
import type { Unknown } from "../unknowns.js";
import { chooseStages, type Trial } from "./auto.js";
import { checkStages, widestBand } from "./bands.js";
import { warnOfPoorFit, warnOfSpreading } from "./checks.js";
import { deviationsOf, type Deviation } from "./deviation.js";
import type { JointProblem } from "./problem.js";
import { deviationAttachments, fitAttachments, historyOf } from "./record.js";
import { openRunner, startingVector, type Outcome, type Runner } from "./runner.js";
import { poseScheduledStage, type StageBand } from "./stage.js";
import { scheduleLines, scheduleTable, type ScheduledStage } from "./table.js";
import { overallKind, verdictOf, type Verdict } from "./verdict.js";

async function runListed(
  stages: readonly ScheduledStage[],
  runner: Runner,
): Promise<{ outcomes: Outcome[]; trials: Trial[] }> {
  const outcomes: Outcome[] = [];
  for (const [k, stage] of stages.entries()) {
    const label = `stage ${k + 1} of ${stages.length}, ${stage.low}–${stage.high} Hz`;
    outcomes.push(await runner.run(stage, outcomes.at(-1), { label }));
  }
  return { outcomes, trials: [] };
}

/** On the last stage's terms. Undefined if the start is too fast for that stage's time step. */
async function misfitOfStart(
  problem: JointProblem,
  runner: Runner,
  result: Outcome,
): Promise<number | undefined> {
  const x = startingVector(problem);
  try {
    return await runner.misfitAt(result, x);
  } catch (error) {
    if (!isBlowUp(error)) throw error;
    return undefined;
  }
}

function verdictsOn(
  problem: JointProblem,
  deviations: readonly Deviation[],
  outcomes: readonly Outcome[],
  reporter: Reporter,
): Map<Unknown, Verdict> {
  const verdicts = new Map<Unknown, Verdict>();
  for (const deviation of deviations.filter(({ unknown }) => unknown === "qp" || unknown === "qs")) {
    const isUniform = outcomes.every(
      ({ stage }) => (stage.weights[deviation.unknown] ?? Infinity) === Infinity,
    );
    verdicts.set(deviation.unknown, verdictOf(problem, deviation, isUniform));
  }
  for (const { kind, text } of verdicts.values()) (kind === "resolved" ? reporter.note : reporter.warn)(text);
  return verdicts;
}

/** Checks the stages and the shots, and gives the widest band. */
export function checkedBand(problem: JointProblem, reporter: Reporter): StageBand {
  const listed = problem.settings.stages;
  if (listed) checkStages(problem, listed, reporter);
  const widest = listed?.reduce((a, b) => (b.high >= a.high ? b : a)) ?? widestBand(problem, reporter);
  // Stages model beyond the start's edges, so the shots are checked against its own grid first.
  poseScheduledStage(
    problem,
    { ...widest, spacing: undefined },
    { x: startingVector(problem), delay: 0 },
    problem.data,
    { fade: 0 },
  );
  return widest;
}

export async function invertBySchedule(problem: JointProblem, context: FwiContext): Promise<FwiResult> {
  const { reporter } = context;
  const { settings, parameterisation, band, data } = problem;
  reporter.note(`${data.name} has signal from ${band.low} to ${band.high} Hz, centred on ${band.peak} Hz.`);
  const listed = settings.stages;
  const widest = checkedBand(problem, reporter);

  const runner = openRunner(problem, context);
  const ofStart = await runner.agreement(widest);
  const { outcomes, trials } = await (listed
    ? runListed(listed, runner)
    : chooseStages(problem, runner, widest, ofStart, reporter));
  const result = outcomes.at(-1)!;
  const stages = outcomes.map(({ stage }) => stage);
  if (!listed) {
    reporter.note(`these stages were kept, of ${runner.gradients()} gradients. --schedule FILE reads them:`);
    reporter.list?.(scheduleLines(stages));
  }
  warnOfSpreading(problem, ofStart, await runner.agreement(result.stage, result), reporter);
  warnOfPoorFit(problem, result, reporter);
  warnOfBounds(parameterisation, result.x, reporter);

  const { posed, vectorAt, onStartGrid } = await runner.pose(result);
  const appraisal = await appraise(posed, vectorAt(result.x), context);
  const startMisfit = await misfitOfStart(problem, runner, result);
  const deviations = settings.deviation ? await deviationsOf(problem, runner, outcomes) : [];
  const verdicts = verdictsOn(problem, deviations, outcomes, reporter);
  const earth = inversionResult(problem.start, {
    fit: appraisal.fit,
    fields: parameterisation.fields(result.x),
    coverage: onStartGrid(appraisal.coverage).map((value, node) => value * problem.free[node]),
    history: historyOf(outcomes),
  });
  const attachments = {
    ...earth.attachments,
    ...fitAttachments(problem, result, trials),
    ...deviationAttachments(problem, deviations, verdicts),
  };
  const attributes = {
    ...earth.attributes,
    schedule: `${scheduleLines(stages).join("\n")}\n`,
    ...(startMisfit !== undefined && { start_misfit: startMisfit }),
    ...(verdicts.size > 0 && {
      verdict: overallKind([...verdicts.values()]),
      verdict_text: [...verdicts.values()].map(({ text }) => text).join("\n"),
    }),
  };
  return { ...appraisal, earth: { ...earth, attachments, attributes }, schedule: scheduleTable(stages) };
}
