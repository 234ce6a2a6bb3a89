/** Follows reflectors from trace to trace, and replaces each Ψ by a straight-line fit along its reflector. */
import { leastSquares } from "../../../math/least-squares.js";
import { clamp } from "../../../math/range.js";
import { median } from "../../../math/statistics.js";
import { dot } from "../../../math/vectors.js";

/** In seconds. `time` is record time at the dominant frequency. */
export interface Reflection {
  readonly time: number;
  readonly psi: number;
  readonly psiError: number;
  readonly amplitude: number;
}

export interface TraceReflections {
  /** From 1. */
  readonly trace: number;
  readonly directTime: number;
  /** The dominant frequency. */
  readonly frequency: number;
  readonly reflections: readonly Reflection[];
  /** Why the trace could not be used, if it could not. */
  readonly fault?: string;
}

type Track = { readonly row: number; readonly reflection: Reflection }[];

/** A reflector may go unseen on this many traces in a row. */
const LONGEST_GAP = 3;

/** Whether each trace lies apart from the one before, as at the start of a new shot. */
function jumps(midpoints: readonly (readonly [number, number])[]): boolean[] {
  const steps = midpoints.map(([x, y], i) =>
    i ? Math.hypot(x - midpoints[i - 1][0], y - midpoints[i - 1][1]) : 0,
  );
  const usual = median(steps.slice(1));
  return steps.map((step) => step > 3.5 * usual && (usual > 0 || step > 0));
}

function followReflectors(traces: readonly TraceReflections[], apart: readonly boolean[]): Track[] {
  const tracks: Track[] = [];
  let open: Track[] = [];
  traces.forEach(({ reflections, frequency }, row) => {
    open = apart[row] ? [] : open.filter((track) => row - track[track.length - 1].row <= LONGEST_GAP + 1);
    const taken = new Set<Track>();
    const links = reflections.map((reflection) => {
      const miss = (track: Track): number => {
        const [earlier, last] = [track[Math.max(0, track.length - 4)], track[track.length - 1]];
        const slope = (last.reflection.time - earlier.reflection.time) / (last.row - earlier.row) || 0;
        const samePolarity = last.reflection.amplitude * reflection.amplitude > 0 && !taken.has(track);
        return samePolarity
          ? Math.abs(reflection.time - last.reflection.time - slope * (row - last.row)) * frequency
          : Infinity;
      };
      const [nearest] = open.filter((track) => miss(track) < 0.4).sort((a, b) => miss(a) - miss(b));
      if (nearest) taken.add(nearest);
      return nearest;
    });
    // Unrelated traces have a few reflection times in common by chance; true neighbours have most.
    const related = 2 * taken.size >= reflections.length;
    reflections.forEach((reflection, k) => {
      if (related && links[k]) return void links[k].push({ row, reflection });
      tracks.push([{ row, reflection }]);
      open.push(tracks[tracks.length - 1]);
    });
  });
  return tracks;
}

type Estimate = Pick<Reflection, "psi" | "psiError">;

/**
 * The fitted line's value at `row`, and each point's residual over its standard error. `excess` is added to
 * every variance.
 */
function lineThrough(part: Track, row: number, excess = 0): Estimate & { residuals: number[] } {
  const weights = part.map(({ reflection }) => 1 / (reflection.psiError ** 2 + excess));
  const fit = leastSquares(
    part.map((each, k) => ({ row: [1, each.row - row], value: each.reflection.psi, weight: weights[k] })),
  );
  const [psi, slope] = fit?.solution ?? [NaN, NaN];
  const residuals = part.map(
    (each, k) => (each.reflection.psi - psi - slope * (each.row - row)) * Math.sqrt(weights[k]),
  );
  return {
    psi,
    psiError: Math.sqrt(
      Math.max(1, dot(residuals, residuals) / (part.length - 2)) * (fit?.covariance()[0] ?? NaN),
    ),
    residuals,
  };
}

/**
 * Each gets a function that gives the points within a radius, the row to estimate, and the largest radius, in
 * traces.
 */
type Smoother = (within: (reach: number) => Track, row: number, radius: number) => Estimate | undefined;

const SMOOTHERS = {
  /** The window grows for as long as noise explains the scatter, and its value agrees with those of all the shorter ones. */
  adaptive(within, row, radius) {
    let [low, high] = [-Infinity, Infinity];
    let best: Estimate | undefined;
    for (let halvings = Math.floor(Math.log2(radius)); halvings >= 0; halvings--) {
      const { residuals, ...line } = lineThrough(within(radius >> halvings), row);
      const freedom = residuals.length - 2;
      if (dot(residuals, residuals) > freedom + 4.5 * Math.sqrt(2 * freedom)) continue;
      [low, high] = [
        Math.max(low, line.psi - 2 * line.psiError),
        Math.min(high, line.psi + 2 * line.psiError),
      ];
      if (low > high) break;
      best = line;
    }
    return best;
  },

  /**
   * All scatter is put down to interference. That is correlated from trace to trace, so the error is raised as
   * for an AR(1) series.
   */
  fixed(within, row, radius) {
    const part = within(radius);
    const scatter = median(lineThrough(part, row, 1).residuals.map(Math.abs)) / 0.6745;
    const { psi, psiError, residuals } = lineThrough(part, row, scatter ** 2);
    const autocorrelation = clamp(
      dot(residuals.slice(1), residuals) / dot(residuals, residuals) || 0,
      0,
      0.7,
    );
    return { psi, psiError: psiError * Math.sqrt((1 + autocorrelation) / (1 - autocorrelation)) };
  },
} satisfies Record<string, Smoother>;

export type Smoothing = keyof typeof SMOOTHERS;
export const SMOOTHINGS = Object.keys(SMOOTHERS) as Smoothing[];

/** Fits over at most 2·neighbours + 1 traces. At the ends of a reflector the window keeps its length. */
export function smoothAlongReflectors(
  traces: readonly TraceReflections[],
  midpoints: readonly (readonly [number, number])[],
  { neighbours, smoothing }: { neighbours: number; smoothing: Smoothing },
): TraceReflections[] {
  const smoothed = new Map<Reflection, Estimate | undefined>();
  for (const track of followReflectors(traces, jumps(midpoints))) {
    if (track.length < 3 || neighbours === 0) continue;
    track.forEach(({ row, reflection }, k) => {
      const within = (reach: number): Track => {
        const first = Math.max(0, Math.min(k - reach, track.length - 2 * reach - 1));
        return track.slice(first, first + 2 * reach + 1);
      };
      smoothed.set(reflection, SMOOTHERS[smoothing](within, row, Math.min(neighbours, 2 * track.length)));
    });
  }
  return traces.map((each) => ({
    ...each,
    reflections: each.reflections.map((reflection) => ({ ...reflection, ...smoothed.get(reflection) })),
  }));
}
