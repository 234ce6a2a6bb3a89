/** Finds dead, clipped and noisy traces, by their own samples and by their neighbours'. */
import type { Arithmetic } from "../data/arithmetic.js";
import { peekLines } from "../data/traces/cube-lines.js";
import { DEAD, isDead } from "../data/survey.js";
import { rowsFrom } from "../data/traces/cursor.js";
import { faultsOf } from "../data/traces/faults.js";
import { positionsOf, straightDistances } from "../data/traces/geometry.js";
import { headerColumn } from "../data/traces/headers.js";
import { mapWithNeighbours } from "../data/traces/streams.js";
import { selectTraces, traceOf, type TraceBatch, type Traces } from "../data/traces/traces.js";
import { median } from "../math/statistics.js";
import { memberships } from "./headers/components.js";
import { evaluateOnHeaders } from "./headers/header-arithmetic.js";

export const FAULTS = ["invalid", "dead", "clipped", "noisy"] as const;
type Fault = (typeof FAULTS)[number];

interface Editing {
  readonly find: readonly Fault[];
  /** Picks out further traces by their headers. */
  readonly where?: Arithmetic;
  /** Levels, against the neighbours', below which a trace is dead and above which it is noisy. */
  readonly deadRatio: number;
  readonly noisyRatio: number;
  readonly action: "zero" | "drop" | "keep";
}

export interface Finding {
  readonly trace: number;
  readonly shot: number;
  readonly channel: number;
  readonly fault: Fault | "chosen";
}

/** On each side. */
const NEIGHBOURS = 5;
/** The samples from which a trace's background is measured. */
const BACKGROUND_SAMPLES = 256;

interface Measures {
  /** About the mean; NaN if a sample is not finite. */
  readonly rms: number;
  /** The median size, which the background sets and a few strong arrivals do not. */
  readonly background: number;
  readonly clipped: boolean;
}

function measure(trace: Float32Array, clipped: boolean): Measures {
  let [sum, squares, low, high] = [0, 0, Infinity, -Infinity];
  for (let i = 0; i < trace.length; i++) {
    sum += trace[i];
    if (trace[i] < low) low = trace[i];
    if (trace[i] > high) high = trace[i];
  }
  const mean = sum / trace.length;
  for (let i = 0; i < trace.length; i++) squares += (trace[i] - mean) ** 2;
  const sizes: number[] = [];
  const stride = Math.ceil(trace.length / BACKGROUND_SAMPLES);
  for (let i = 0; i < trace.length; i += stride) if (trace[i] !== 0) sizes.push(Math.abs(trace[i] - mean));
  return {
    rms: low === high && Number.isFinite(sum) ? 0 : Math.sqrt(squares / trace.length),
    background: median(sizes) || 0,
    clipped,
  };
}

/** A trace has to stand out from both sides, since amplitudes fall steeply with offset. */
function faultsBeside(
  own: Measures,
  sides: readonly Measures[][],
  nearest: boolean,
  { deadRatio, noisyRatio }: Editing,
): Record<Fault, boolean> {
  const levels = (of: (measures: Measures) => number): number[] =>
    sides.filter((side) => side.length > 0).map((side) => median(side.map(of)));
  const rms = levels((measures) => measures.rms);
  // Noise-free synthetics have almost no background, so its level is floored at a share of the signal.
  const background = levels((measures) => measures.background + 0.02 * measures.rms);
  const compared = sides.flat().length >= 3;
  return {
    invalid: Number.isNaN(own.rms),
    dead: own.rms === 0 || (compared && own.rms < deadRatio * Math.min(...rms)),
    clipped: own.clipped,
    noisy:
      compared &&
      !nearest &&
      (own.background > noisyRatio * Math.max(...background) || own.rms > 2 * noisyRatio * Math.max(...rms)),
  };
}

/** In a cube, a trace's neighbours are those of its own line. */
export function editTraces(input: Traces, editing: Editing, onFinding: (finding: Finding) => void): Traces {
  async function* batches(): AsyncGenerator<TraceBatch> {
    const { keys, stream } = await peekLines(input);
    yield* editLines(stream, keys?.slow, editing, onFinding).batches;
  }
  return { ...input, batches: batches() };
}

function editLines(
  input: Traces,
  lineKey: string | undefined,
  editing: Editing,
  onFinding: (finding: Finding) => void,
): Traces {
  return mapWithNeighbours(input, NEIGHBOURS, (wide, from, to, before) => {
    const measures = faultsOf(wide).map((fault, row) => measure(traceOf(wide, row), fault === "clipped"));
    const members = memberships()(wide);
    const at = positionsOf(wide, input.metadata);
    const distances = straightDistances(at);
    const [trid, tracf] = ["trid", "tracf"].map((key) => headerColumn(wide, key));
    const lines = lineKey === undefined ? undefined : headerColumn(wide, lineKey);
    const chosen = editing.where && evaluateOnHeaders(editing.where, input, wide, before - from);

    function faultAt(row: number): Finding["fault"] | undefined {
      const alike = rowsFrom(row - NEIGHBOURS, 2 * NEIGHBOURS + 1).filter(
        (other) =>
          other !== row &&
          lines?.[other] === lines?.[row] &&
          measures[other]?.rms > 0 &&
          members[other].component === members[row].component,
      );
      // In a section or a midpoint gather every trace may be of another shot.
      const sameShot = alike.filter((other) => members[other].shot === members[row].shot);
      const neighbours = [...(sameShot.length >= 3 ? sameShot : alike)];
      const sides = [neighbours.filter((other) => other < row), neighbours.filter((other) => other > row)];
      // The two traces beside a source are rightly far louder than the rest.
      const nearest = neighbours.filter((other) => distances[other] <= distances[row]).length < 2;
      const faults = faultsBeside(
        measures[row],
        sides.map((side) => side.map((other) => measures[other])),
        nearest,
        editing,
      );
      faults.dead ||= isDead(trid[row]);
      return (
        FAULTS.find((fault) => faults[fault] && editing.find.includes(fault)) ??
        (chosen?.[row] ? "chosen" : undefined)
      );
    }

    const rows = [...rowsFrom(from, to - from)];
    const faults = rows.map(faultAt);
    faults.forEach(
      (fault, i) =>
        fault &&
        onFinding({ trace: before + i + 1, shot: members[from + i].fldr, channel: tracf[from + i], fault }),
    );
    const result: TraceBatch = selectTraces(
      wide,
      editing.action === "drop" ? rows.filter((_, i) => !faults[i]) : rows,
    );
    if (editing.action !== "zero") return result;
    faults.forEach((fault, i) => fault && traceOf(result, i).fill(0));
    return {
      ...result,
      headers: { ...result.headers, trid: Int32Array.from(rows, (row, i) => (faults[i] ? DEAD : trid[row])) },
    };
  });
}
