/** What a velocity analysis gives out: a table of picks, the semblance as traces, and a few spectra to draw. */
import { axisValues } from "../../data/axis.js";
import { tableFrom, type Table } from "../../data/table.js";
import type { TraceBatch } from "../../data/traces/traces.js";
import { toDigits } from "../../messages/words.js";
import type { Analysis } from "./analysis.js";
import { smoothAlongLine } from "./lateral.js";
import type { Scan } from "./semblance.js";

/** One trace for each velocity, which is in `offset`. */
export function semblanceTraces({ cdp, semblance }: Analysis, { velocities }: Scan): TraceBatch {
  const { count } = velocities;
  const headers = {
    cdp: new Int32Array(count).fill(cdp),
    cdpt: Int32Array.from({ length: count }, (_, i) => i + 1),
    offset: Int32Array.from(axisValues(velocities), Math.round),
  };
  return { count, samples: (semblance as Float32Array).slice(), headers };
}

/** Keeps the picks of every analysis, and the semblance of a few that are spread along the line. */
export class AnalysisRecord {
  all: Analysis[] = [];
  private spectra: Analysis[] = [];
  private stride = 1;

  constructor(private readonly panels: number) {}

  add(analysis: Analysis): void {
    if (analysis.semblance && this.all.length % this.stride === 0) this.spectra.push(analysis);
    this.all.push({ ...analysis, semblance: undefined });
    if (this.spectra.length <= 8 * this.panels) return;
    this.spectra = this.spectra.filter((_, i) => i % 2 === 0);
    this.stride *= 2;
  }

  smooth(radius: number, separation: number): void {
    this.all = smoothAlongLine(this.all, radius, separation);
    const picks = new Map(this.all.map((each) => [each.cdp, each.picks]));
    this.spectra = this.spectra.map((each) => ({ ...each, picks: picks.get(each.cdp) ?? [] }));
  }

  get shown(): Analysis[] {
    const { spectra } = this;
    const count = Math.min(this.panels, spectra.length);
    return Array.from({ length: count }, (_, i) => spectra[Math.floor(((i + 0.5) * spectra.length) / count)]);
  }

  get table(): Table {
    const rows = this.all.flatMap((analysis) => analysis.picks.map((pick) => ({ ...analysis, ...pick })));
    const column = (name: "time" | "velocity" | "semblance", digits: number): number[] =>
      rows.map((row) => toDigits(row[name], digits));
    // A midpoint at the origin looks like one without coordinates.
    const place = (name: "x" | "y"): number[] => rows.map((row) => toDigits(row[name] || 0, 9));
    return tableFrom({
      cdp: rows.map(({ cdp }) => cdp),
      time: column("time", 9),
      velocity: column("velocity", 5),
      semblance: column("semblance", 2),
      ...(rows.some(({ x }) => !Number.isNaN(x)) && { x: place("x"), y: place("y") }),
    });
  }
}
