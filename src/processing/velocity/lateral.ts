/** Picks made smooth along a line, since each gather's own scatter with its noise, its statics and its multiples. */
import { median, sumOf } from "../../math/statistics.js";
import { dot } from "../../math/vectors.js";
import { interpolateLinearly } from "../../signal/interpolation.js";
import { isPlausibleLayer, type VelocityPick } from "./picking.js";

interface Picked {
  readonly cdp: number;
  readonly picks: readonly VelocityPick[];
}

/** A velocity this share away from its neighbours' median has half the weight. */
const ASTRAY = 0.04;

/** A function's value at a time, if that is within `reach` of the span of its picks. */
function pickAt({ picks }: Picked, time: number, reach: number): VelocityPick | undefined {
  const times = picks.map((pick) => pick.time);
  if (!(time >= times[0] - reach && time <= times[times.length - 1] + reach)) return undefined;
  const [velocity, semblance] = (["velocity", "semblance"] as const).map((name) =>
    interpolateLinearly(
      times,
      picks.map((pick) => pick[name]),
      time,
    ),
  );
  return { time, velocity, semblance };
}

/**
 * Each pick becomes a robust mean, at its time, of the functions less than `radius` cdps away, under a triangle. Above and below
 * a gather's own picks, it gets the times of its nearest neighbours.
 */
export function smoothAlongLine<Each extends Picked>(
  line: readonly Each[],
  radius: number,
  separation: number,
): Each[] {
  return line.map((own) => {
    const distance = ({ cdp }: Picked): number => Math.abs(cdp - own.cdp);
    const near = line.filter((each) => distance(each) < radius).sort((a, b) => distance(a) - distance(b));
    let times: number[] = [];
    for (const each of near) {
      const theirs = each.picks.map(({ time }) => time);
      const [first, last] = [times[0] - separation, times[times.length - 1] + separation];
      times =
        times.length === 0
          ? theirs
          : [...theirs.filter((time) => time <= first), ...times, ...theirs.filter((time) => time >= last)];
    }
    const picks: VelocityPick[] = [];
    for (const time of times) {
      const votes = near.flatMap((each) => {
        const pick = pickAt(each, time, separation / 2);
        return pick ? { ...pick, weight: 1 - distance(each) / radius } : [];
      });
      const middle = median(votes.map(({ velocity }) => velocity));
      const weights = votes.map(
        ({ velocity, weight }) => weight / (1 + ((velocity / middle - 1) / ASTRAY) ** 4),
      );
      const [velocity, semblance] = (["velocity", "semblance"] as const).map(
        (name) =>
          dot(
            weights,
            votes.map((vote) => vote[name]),
          ) / sumOf(weights),
      );
      const pick = { time, velocity, semblance };
      if (picks.length === 0 || isPlausibleLayer(picks[picks.length - 1], pick)) picks.push(pick);
    }
    return { ...own, picks };
  });
}
