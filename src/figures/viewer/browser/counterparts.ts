/** Which trace, and which gather or field, is the same in another file. */
import { matchTraces, type Matching } from "../../datasets/matching.js";
import { tracesIn, type Frame, type ViewedFile } from "../content.js";

/** By their indices. */
export interface FrameAt {
  readonly file: number;
  readonly frame: number;
}

export interface TraceAt extends FrameAt {
  readonly column: number;
}

export interface Counterpart extends FrameAt {
  /** False if the file lacks the gather or field, and another stands in for it. */
  readonly same: boolean;
}

export interface Counterparts {
  readonly files: readonly ViewedFile[];
  frameOf(at: FrameAt): Frame;
  /** Among all the traces of its file's frames. */
  indexOf(trace: TraceAt): number;
  /** The headers by which two files' traces are matched. */
  keysOf(file: number, other: number): readonly string[];
  partnerOf(trace: TraceAt, file: number): TraceAt | undefined;
  /** For each trace of one frame, its column in the other, or -1. */
  columnsIn(own: FrameAt, other: FrameAt): Int32Array;
  counterpartOf(own: FrameAt, file: number): Counterpart;
}

export function counterpartsOf(files: readonly ViewedFile[]): Counterparts {
  const frameOf = ({ file, frame }: FrameAt): Frame => files[file].frames[frame];
  const traces = files.map(({ frames }, file) =>
    frames.flatMap(({ headers, x }, frame) =>
      Array.from({ length: headers ? x.count : 0 }, (_, column): TraceAt => ({ file, frame, column })),
    ),
  );
  const starts = traces.map((all) => all.flatMap(({ column }, i) => (column === 0 ? i : [])));
  const indexOf = ({ file, frame, column }: TraceAt): number => starts[file][frame] + column;

  const matchings: Record<string, Matching> = {};
  const matchingOf = (file: number, other: number): Matching =>
    (matchings[`${file},${other}`] ??= matchTraces(
      tracesIn(files[file].frames),
      tracesIn(files[other].frames),
    ));

  function partnerOf(trace: TraceAt, file: number): TraceAt | undefined {
    if (file === trace.file) return trace;
    if (traces[file].length === 0 || traces[trace.file].length === 0) return undefined;
    const partner: TraceAt | undefined = traces[file][matchingOf(trace.file, file).partners[indexOf(trace)]];
    // A mean of four traces is not the match of a mean of two.
    return partner && frameOf(partner).x.step === frameOf(trace).x.step ? partner : undefined;
  }
  const partnersOf = (own: FrameAt, file: number): (TraceAt | undefined)[] =>
    Array.from({ length: frameOf(own).x.count }, (_, column) => partnerOf({ ...own, column }, file));

  function findCounterpart(own: FrameAt, file: number): Counterpart {
    if (file === own.file) return { ...own, same: true };
    const { label } = frameOf(own);
    const shared = files[file].frames.map(() => 0);
    for (const partner of partnersOf(own, file)) if (partner) shared[partner.frame]++;
    // "fldr 1" is the same gather as "fldr 1, vz" if it is that component.
    const candidates = files[file].frames.map((other, frame) => ({
      file,
      frame,
      same:
        other.label === label ||
        (shared[frame] > 0 && (other.label.startsWith(`${label},`) || label.startsWith(`${other.label},`))),
    }));
    const distance = ({ frame }: FrameAt): number => Math.abs(frame - own.frame);
    return candidates.sort(
      (a, b) =>
        Number(b.same) - Number(a.same) || shared[b.frame] - shared[a.frame] || distance(a) - distance(b),
    )[0];
  }
  const found: Record<string, Counterpart> = {};

  return {
    files,
    frameOf,
    indexOf,
    keysOf: (file, other) => matchingOf(file, other).keys,
    partnerOf,
    columnsIn: (own, other) =>
      Int32Array.from(partnersOf(own, other.file), (each) =>
        each?.frame === other.frame ? each.column : -1,
      ),
    counterpartOf: (own, file) => (found[`${own.file},${own.frame},${file}`] ??= findCounterpart(own, file)),
  };
}
