/** What the binary header says of ensembles (their size, fold and sorting), checked against the traces that are written. */
import { isAuxiliary } from "../../src/data/traces/faults.js";
import { headerColumn, isZero } from "../../src/data/traces/headers.js";
import type { TraceBatch } from "../../src/data/traces/traces.js";
import { rangeOf } from "../../src/math/range.js";

/** 0 means that nothing is said. */
export interface EnsembleWords {
  readonly data: number;
  readonly auxiliary: number;
  readonly fold: number;
  readonly sorting: number;
}

const SORTING = {
  recorded: 1,
  cdp: 2,
  singleFold: 3,
  stacked: 4,
  source: 5,
  receiver: 6,
  offset: 7,
  midpoint: 8,
};
const MAX_REMEMBERED = 2 ** 16;

/** An irrational weight keeps different positions apart in one number. */
function mixIn(values: Float64Array, column: Float64Array): void {
  for (let i = 0; i < values.length; i++) values[i] = values[i] * Math.PI + column[i];
}

/** Follows the runs of traces that agree in some keys. */
class Runs {
  count = 0;
  /** The most traces of each kind in a run. */
  data = 0;
  auxiliary = 0;
  /** Whether the keys are 0 throughout. */
  blank = true;
  /** Whether a value has come back after its run. */
  scattered = false;
  private readonly seen = new Set<number>();
  /** The keys' value in the latest run, and its traces of each kind so far. */
  private readonly current = Float64Array.of(NaN, 0, 0);

  constructor(
    readonly sorting: number,
    private readonly keys: readonly string[],
  ) {}

  /** `auxiliary` is 1 for each auxiliary trace. */
  add(batch: TraceBatch, auxiliary: Uint8Array): void {
    const values = new Float64Array(batch.count);
    for (const key of this.keys) mixIn(values, new Float64Array(headerColumn(batch, key)));
    this.blank &&= isZero(values);
    this.follow(values, auxiliary);
  }

  private follow(values: Float64Array, auxiliary: Uint8Array): void {
    const { current } = this;
    for (let i = 0; i < values.length; i++) {
      if (values[i] !== current[0]) {
        this.count++;
        if (!this.scattered) this.remember(values[i]);
        current[0] = values[i];
        current[1] = current[2] = 0;
      }
      current[1 + auxiliary[i]]++;
      this.data = Math.max(this.data, current[1] | 0);
      this.auxiliary = Math.max(this.auxiliary, current[2] | 0);
    }
  }

  private remember(value: number): void {
    this.scattered = this.seen.has(value);
    if (this.seen.size < MAX_REMEMBERED) this.seen.add(value);
  }
}

export class Ensembles {
  private traces = 0;
  private summed = false;
  private zeroOffset = true;
  private readonly shots = new Runs(SORTING.recorded, ["fldr"]);
  private readonly cdps = new Runs(SORTING.cdp, ["cdp"]);
  private readonly offsets = new Runs(SORTING.offset, ["offset"]);
  private readonly all = [
    this.shots,
    this.cdps,
    new Runs(SORTING.source, ["sx", "sy", "sdepth"]),
    new Runs(SORTING.receiver, ["gx", "gy", "gelev"]),
    this.offsets,
    new Runs(0, ["iline"]),
    new Runs(0, ["tracf"]),
  ];

  add(batch: TraceBatch): void {
    const [nhs, sx, gx, trid] = ["nhs", "sx", "gx", "trid"].map((key) => headerColumn(batch, key));
    this.traces += batch.count;
    this.summed ||= rangeOf(nhs)[1] > 1;
    this.zeroOffset &&= sx.every((x, i) => x === gx[i]);
    const auxiliary = new Uint8Array(batch.count);
    for (let i = 0; i < batch.count; i++) auxiliary[i] = +isAuxiliary(trid[i]);
    for (const runs of this.all) runs.add(batch, auxiliary);
  }

  /**
   * The `stated` words if the traces bear them out, and else words that are true. Unless the count is `complete`, more
   * traces may follow, so a size is given only if all the ensembles so far agree in it.
   */
  words(stated: EnsembleWords, complete: boolean): EnsembleWords {
    if (this.traces === 0 || !Object.values(stated).some(Boolean)) return stated;
    const { cdps, traces } = this;
    // A crossline of a cube may have one `cdp` throughout, but it has no offsets.
    const section = cdps.blank || cdps.count === traces || this.offsets.count === 1;
    const saysSection = stated.sorting === SORTING.stacked || stated.sorting === SORTING.singleFold;
    const stacked = this.summed && this.zeroOffset && cdps.count === traces && !cdps.blank && !cdps.scattered;
    if (stacked && !saysSection) return { data: 1, auxiliary: 0, fold: 1, sorting: SORTING.stacked };

    // The key that the traces are sorted by has long runs, and neither comes back to a value nor keeps one throughout.
    const rank = (runs: Runs): number => (runs.count === 1 ? 2 : Number(runs.scattered));
    const longest = this.all
      .filter((runs) => !runs.blank && 1.2 * runs.count <= traces)
      .sort((a, b) => rank(a) - rank(b) || a.count - b.count)
      .at(0);
    const named = this.runsFor(stated.sorting);
    const sorted = saysSection
      ? section
      : !named || !longest || named === longest || (!named.blank && !named.scattered);
    const runs = sorted && named && !named.blank ? named : longest;
    const fits = (each: Runs): boolean => {
      // The largest ensemble may be yet to come, as where the fold builds up.
      const mayGrow = !complete && (each.count === 1 || each === cdps);
      const holds = (size: number): boolean =>
        size === 0 || size === each.data || (mayGrow && size > each.data);
      return (
        holds(stated.data) &&
        [0, each.auxiliary].includes(stated.auxiliary) &&
        (named !== cdps || holds(stated.fold))
      );
    };
    // Where the sorting names no key, or one that is not filled in, any reading of the size will do.
    const divides =
      stated.auxiliary === 0 &&
      (stated.data <= 1 || ((!complete || traces % stated.data === 0) && !longest) || stated.data === traces);
    if (sorted && (named && !named.blank ? fits(named) : divides || this.all.some(fits))) return stated;

    if (sorted && saysSection) return { ...stated, data: 1, auxiliary: 0 };
    const sorting = sorted ? stated.sorting : (runs?.sorting ?? 0);
    if (!runs) return { data: 0, auxiliary: 0, fold: 0, sorting };
    const even = runs.count > 2 && traces > (runs.count - 1) * (runs.data + runs.auxiliary);
    const data = complete || even ? runs.data : 0;
    return { data, auxiliary: runs.auxiliary, fold: stated.fold || runs === cdps ? data : 0, sorting };
  }

  private runsFor(sorting: number): Runs | undefined {
    if (sorting === SORTING.midpoint) return this.cdps;
    if (sorting === SORTING.source && !this.shots.blank) return this.shots;
    return sorting === 0 ? undefined : this.all.find((runs) => runs.sorting === sorting);
  }
}
