/** What the deviations say of Q, in plain words. */
import { sumOf } from "../../../math/statistics.js";
import { formatNumber } from "../../../messages/words.js";
import type { Deviation } from "./deviation.js";
import type { JointProblem } from "./problem.js";

const KINDS = ["resolved", "mean", "unresolved"] as const;

export interface Verdict {
  readonly kind: (typeof KINDS)[number];
  readonly text: string;
  /** 1 at the nodes where Q is resolved. */
  readonly nodes: Float32Array;
}

/** The data resolve a value if they remove half the variance of other starts, and if it is at least two deviations from no loss. */
const MAX_KEPT = Math.SQRT1_2;
const MIN_DEVIATIONS = 2;
/** Fewer resolved nodes than this share of the surveyed ones may be chance. */
const MIN_SHARE = 0.1;
/** Unless this share differs from the mean by two deviations. */
const MIN_BODY = 0.01;

export function verdictOf(
  { surveyed, start }: JointProblem,
  { unknown, value, deviation, kept, mean }: Deviation,
  isUniform: boolean,
): Verdict {
  const name = `Q${unknown[1]}`;
  const region = start.grid.y ? "volume" : "area";
  const standsOut = (node: number): boolean =>
    Math.abs(value[node] - mean.value) > MIN_DEVIATIONS * deviation[node];
  const isKnown = (node: number): boolean =>
    kept[node] < MAX_KEPT && Math.max(value[node], mean.value) > MIN_DEVIATIONS * deviation[node];
  const nodes = Float32Array.from(surveyed, (flag, node) =>
    Number(!isUniform && flag && (isKnown(node) || standsOut(node))),
  );
  const standing = nodes.filter((flag, node) => flag && standsOut(node)).length;
  const share = sumOf(nodes) / sumOf(surveyed);
  const level = `1/${name} = ${formatNumber(mean.value, 3)} ± ${formatNumber(mean.deviation, 2)}, or ${name} = ${formatNumber(1 / mean.value, 3)}`;
  const hasMean = mean.kept < MAX_KEPT && mean.value > MIN_DEVIATIONS * mean.deviation;
  if (share >= MIN_SHARE || standing >= MIN_BODY * sumOf(surveyed)) {
    const percent = (count: number): string => `${formatNumber((100 * count) / sumOf(surveyed), 2)}%`;
    const bodies =
      standing > 0
        ? `${percent(standing)} of the ${region} differs from that`
        : "No resolved node differs from that";
    const text = `${name} is resolved in ${percent(sumOf(nodes))} of the surveyed ${region}. Its mean is ${level}. ${bodies} by more than two deviations.`;
    return { kind: "resolved", text, nodes };
  }
  nodes.fill(0);
  return hasMean
    ? { kind: "mean", text: `Only the mean of ${name} is resolved: ${level}. How it varies is not.`, nodes }
    : {
        kind: "unresolved",
        text: `${name} is not resolved: other starts give other answers, even for its mean (${level}).`,
        nodes,
      };
}

/** The best that any Q reaches. */
export const overallKind = (verdicts: readonly Verdict[]): Verdict["kind"] | undefined =>
  KINDS.find((kind) => verdicts.some((verdict) => verdict.kind === kind));
