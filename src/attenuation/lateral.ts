/** Follows reflectors from trace to trace, and replaces each Ψ by a straight-line fit along its reflector. */
import { median } from "../signal/statistics.js";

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
  /** Why the trace has no reflections, if that is a fault. */
  readonly fault?: string;
}

type Track = { readonly row: number; readonly reflection: Reflection }[];

/** A reflector may go unseen on this many traces in a row. */
const LONGEST_GAP = 3;

/** Whether each trace lies apart from the one before, as at the start of a new shot. */
function jumps(midpoints: readonly (readonly [number, number])[]): boolean[] {
  const steps = midpoints.map(([x, y], i) => (i ? Math.hypot(x - midpoints[i - 1][0], y - midpoints[i - 1][1]) : 0));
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
        const alike = last.reflection.amplitude * reflection.amplitude > 0 && !taken.has(track);
        return alike ? Math.abs(reflection.time - last.reflection.time - slope * (row - last.row)) * frequency : Infinity;
      };
      const [nearest] = open.filter((track) => miss(track) < 0.4).sort((a, b) => miss(a) - miss(b));
      if (nearest) taken.add(nearest);
      return nearest;
    });
    // Unrelated traces share a few times by chance; neighbours share most.
    const neighbours = 2 * taken.size >= reflections.length;
    reflections.forEach((reflection, k) => {
      if (neighbours && links[k]) return void links[k].push({ row, reflection });
      tracks.push([{ row, reflection }]);
      open.push(tracks[tracks.length - 1]);
    });
  });
  return tracks;
}

/** The line's value at `row`, or undefined if the errors do not allow a straight line. */
function lineThrough(part: Track, row: number): { psi: number; psiError: number } | undefined {
  let w = 0, wx = 0, wxx = 0, wy = 0, wxy = 0;
  for (const { row: place, reflection } of part) {
    const [x, weight] = [place - row, reflection.psiError ** -2];
    w += weight;
    wx += weight * x;
    wxx += weight * x * x;
    wy += weight * reflection.psi;
    wxy += weight * x * reflection.psi;
  }
  const determinant = w * wxx - wx * wx;
  const [psi, slope] = [(wxx * wy - wx * wxy) / determinant, (w * wxy - wx * wy) / determinant];
  const chiSquare = part.reduce((sum, each) => sum + ((each.reflection.psi - psi - slope * (each.row - row)) / each.reflection.psiError) ** 2, 0);
  const freedom = part.length - 2;
  if (!(freedom > 0 && chiSquare < freedom + 4.5 * Math.sqrt(2 * freedom))) return undefined;
  return { psi, psiError: Math.sqrt((Math.max(1, chiSquare / freedom) * wxx) / determinant) };
}

/** Fits over 2·radius + 1 traces, or over fewer where Ψ bends by more than its errors, so that sharp edges stay. */
export function smoothAlongReflectors(
  traces: readonly TraceReflections[],
  midpoints: readonly (readonly [number, number])[],
  radius: number,
): TraceReflections[] {
  const smoothed = new Map<Reflection, Reflection>();
  const reaches: number[] = [];
  for (let reach = radius; reach >= 1; reach >>= 1) reaches.unshift(reach);
  for (const track of followReflectors(traces, jumps(midpoints))) {
    track.forEach(({ row, reflection }, k) => {
      // The window grows for as long as its value agrees with those of all the shorter ones.
      let [low, high] = [-Infinity, Infinity];
      for (const reach of reaches) {
        const first = Math.max(0, Math.min(k - reach, track.length - 2 * reach - 1));
        const line = lineThrough(track.slice(first, first + 2 * reach + 1), row);
        if (!line) continue;
        [low, high] = [Math.max(low, line.psi - 2 * line.psiError), Math.min(high, line.psi + 2 * line.psiError)];
        if (low > high) break;
        smoothed.set(reflection, { ...reflection, ...line });
      }
    });
  }
  return traces.map((each) => ({ ...each, reflections: each.reflections.map((reflection) => smoothed.get(reflection) ?? reflection) }));
}
