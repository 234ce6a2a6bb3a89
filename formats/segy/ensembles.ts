/** What the binary header says of ensembles (their size, fold and sorting), checked against the traces that are written. */
import { isAuxiliary } from "../../src/data/traces/faults.js";
import { headerColumn } from "../../src/data/traces/headers.js";
import type { TraceBatch } from "../../src/data/traces/traces.js";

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
  private current = { value: NaN, data: 0, auxiliary: 0 };

  constructor(
    readonly sorting: number,
    private readonly keys: readonly string[],
  ) {}

  add(batch: TraceBatch): void {
    const [trid, ...columns] = ["trid", ...this.keys].map((key) => headerColumn(batch, key));
    for (let i = 0; i < batch.count; i++) {
      // An irrational weight keeps different positions apart in one number.
      let value = 0;
      for (const column of columns) value = value * Math.PI + column[i];
      if (value !== this.current.value) {
        this.count++;
        this.blank &&= value === 0;
        this.scattered ||= this.seen.has(value);
        if (!this.scattered && this.seen.size < MAX_REMEMBERED) this.seen.add(value);
        this.current = { value, data: 0, auxiliary: 0 };
      }
      if (isAuxiliary(trid[i])) this.auxiliary = Math.max(this.auxiliary, ++this.current.auxiliary);
      else this.data = Math.max(this.data, ++this.current.data);
    }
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
    const [nhs, sx, gx] = ["nhs", "sx", "gx"].map((key) => headerColumn(batch, key));
    this.traces += batch.count;
    this.summed ||= nhs.some((fold) => fold > 1);
    this.zeroOffset &&= sx.every((x, i) => x === gx[i]);
    for (const runs of this.all) runs.add(batch);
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
