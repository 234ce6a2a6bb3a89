/** The tables that dispersion-invert writes, and its warnings. */
import { tableFrom, type Table } from "../../../data/table.js";
import { sumOf } from "../../../math/statistics.js";
import { dot } from "../../../math/vectors.js";
import type { Reporter } from "../../../messages/reporter.js";
import { formatNumber, toDigits } from "../../../messages/words.js";
import type { Doubt } from "../curve/doubts.js";
import type { LayerEstimate, Profile } from "./invert.js";
import { isMarked } from "./observed.js";

/** A curve is not fitted if it is missed by more errors than this, rms. */
const POOR_FIT = 2;

const rounded = <T>(rows: readonly T[], value: (row: T) => number, digits: number): number[] =>
  rows.map((row) => toDigits(value(row), digits));

/** An error where there is a Q, and an empty cell where there is no loss. */
const errorOfQ = (share: number, inverseQ: number): number => (inverseQ > 0 ? share / inverseQ : NaN);

const isMostly = (curve: Profile["curve"], doubt: Doubt): boolean =>
  curve.filter((row) => isMarked(row, doubt)).length > curve.length / 2;

function statusOf(resolved: boolean, curve: Profile["curve"]): Doubt | "ok" {
  if (!resolved) return "unresolved";
  return isMostly(curve, "one end") ? "one end" : "ok";
}

export const layerTable = ({ layers, curve }: Profile): Table =>
  tableFrom({
    top: layers.map(({ top }) => top),
    vp: rounded(layers, ({ vp }) => vp, 5),
    vs: rounded(layers, ({ vs }) => vs, 5),
    rho: layers.map(({ rho }) => rho),
    qp: rounded(layers, ({ inverseQp }) => 1 / inverseQp, 4),
    qs: rounded(layers, ({ inverseQs }) => 1 / inverseQs, 4),
    vp_error: rounded(layers, ({ vp, vpError }) => vp * vpError, 3),
    vs_error: rounded(layers, ({ vs, vsError }) => vs * vsError, 3),
    qp_error: rounded(layers, ({ inverseQp, qError }) => errorOfQ(qError, inverseQp), 3),
    qs_error: rounded(layers, ({ inverseQs, qError }) => errorOfQ(qError, inverseQs), 3),
    status: layers.map(({ resolvesQ }) => statusOf(resolvesQ, curve)),
  });

/** The mean from the surface to a depth, and its error as a share. Neighbouring layers trade off, so it is well resolved. */
function meanTo(
  { layers, covariance }: Profile,
  depth: number,
  of: "vs" | "qs",
): { mean: number; share: number } {
  const parts = layers.map(({ top, vs, inverseQs }, i) => {
    const thickness = Math.max(0, Math.min(depth, layers[i + 1]?.top ?? Infinity) - top);
    return (thickness / depth) * (of === "vs" ? 1 / vs : inverseQs);
  });
  const [first, n] = [of === "vs" ? 0 : layers.length, 2 * layers.length];
  const variance = dot(
    parts,
    parts.map((_, i) => dot(parts, covariance.subarray((first + i) * n + first))),
  );
  return { mean: sumOf(parts), share: Math.sqrt(variance) / sumOf(parts) };
}

/** One over the mean slowness, as in Vs30, and one over the mean of 1/Qs. */
export function averageTable(profile: Profile, depths?: readonly number[]): Table {
  const { layers } = profile;
  const chosen = depths ?? layers.slice(1).map(({ top }) => top);
  const [slowness, loss] = (["vs", "qs"] as const).map((of) =>
    chosen.map((depth) => meanTo(profile, depth, of)),
  );
  const deepest = layers.findLastIndex(({ resolvesQ }) => resolvesQ);
  const reach = deepest < 0 ? 0 : (layers[deepest + 1]?.top ?? Infinity);
  return tableFrom({
    depth: chosen,
    vs: rounded(slowness, ({ mean }) => 1 / mean, 5),
    vs_error: rounded(slowness, ({ mean, share }) => share / mean, 3),
    qs: rounded(loss, ({ mean }) => 1 / mean, 4),
    qs_error: rounded(loss, ({ mean, share }) => errorOfQ(share, mean), 3),
    status: loss.map(({ share }, i) => statusOf(share < 0.5 && chosen[i] <= reach, profile.curve)),
  });
}

export const fitTable = ({ curve }: Profile): Table =>
  tableFrom({
    frequency: curve.map(({ frequency }) => frequency),
    velocity: curve.map(({ velocity }) => velocity),
    velocity_error: curve.map(({ velocityError }) => velocityError),
    alpha: curve.map(({ alpha }) => alpha),
    alpha_error: curve.map(({ alphaError }) => alphaError),
    fitted_velocity: rounded(curve, ({ fittedVelocity }) => fittedVelocity, 7),
    fitted_alpha: rounded(curve, ({ fittedAlpha }) => fittedAlpha, 5),
  });

function unresolvedDepths(layers: readonly LayerEstimate[]): string[] {
  return layers.flatMap(({ top, resolvesQ }, i) => {
    if (resolvesQ || layers[i - 1]?.resolvesQ === false) return [];
    const next = layers.slice(i).find((layer) => layer.resolvesQ);
    if (next) return [`from ${formatNumber(top)} to ${formatNumber(next.top)} m`];
    return [i === 0 ? "at any depth" : `below ${formatNumber(top)} m`];
  });
}

export function warnOfProfile({ layers, curve, misfits }: Profile, name: string, reporter: Reporter): void {
  ["velocity", "alpha"].forEach((column, kind) => {
    if (misfits[kind] > POOR_FIT)
      reporter.warn(
        `${name}: the layers miss ${column} by ${formatNumber(misfits[kind], 2)} errors, rms. ` +
          "The curve may mix modes: see --plot, and narrow --band.",
      );
  });
  const depths = unresolvedDepths(layers);
  if (curve.every(({ alpha }) => Number.isNaN(alpha)))
    reporter.warn(`${name}: it has no alpha, so the layers have no loss.`);
  else if (depths.length > 0)
    reporter.warn(
      `${name}: the data do not resolve Qs ${depths.join(" or ")}. The values there serve only as a start.`,
    );
  if (isMostly(curve, "one end"))
    reporter.warn(
      `${name}: the line was shot from one end, so Qs includes any trend in the receivers' coupling.`,
    );
  if (isMostly(curve, "another mode"))
    reporter.warn(
      `${name}: another mode interferes in most rows, which may bias the layers by more than their errors.`,
    );
}
