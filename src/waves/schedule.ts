/** The order in which rows and steps are done. Any schedule gives the same bits. */
import type { Kernel } from "../kernel/compiler.js";
import type { Layout } from "./layout.js";
import { STEP } from "./wave-program.js";

export interface Schedule {
  /** The steps that go through the domain together. */
  readonly depth: number;
  /** The rows by which their front advances: an even number. */
  readonly stride: number;
}

/** Whole sweeps, one after the other. */
export const plainSchedule = (layout: Layout): Schedule => ({ depth: 1, stride: layout.rows + layout.spaceOrder });

/** What a core can count on of its own second-level cache, and of the shared third. */
const NEAR_CACHE = 0.75 * 2 ** 20;
const FAR_CACHE = 6 * 2 ** 20;

/** As many steps at once as keep their rows in the nearest cache that can hold enough of them. */
export function skewedSchedule(layout: Layout): Schedule {
  const rowBytes = 4 * layout.columns * (Object.keys(layout.planes).length - 1);
  const depthFor = (bytes: number, stride: number): number => Math.floor((bytes / rowBytes - stride) / layout.spaceOrder);
  if (depthFor(NEAR_CACHE, 4) >= 3) return { depth: Math.min(16, depthFor(NEAR_CACHE, 4)), stride: 4 };
  return { depth: Math.max(4, Math.min(16, depthFor(FAR_CACHE, 8))), stride: 8 };
}

/** Runs `count` rows of the step table at `table`. */
export function runSteps(sweep: Kernel, layout: Layout, { depth, stride }: Schedule, table: number, count: number): void {
  for (let first = 0; first < count; first += depth) {
    const end = Math.min(count, first + depth);
    const lastFront = layout.rows + (end - first) * layout.spaceOrder;
    for (let front = 0; front < lastFront; front += stride) sweep(table + first * STEP.words, table + end * STEP.words, front, stride);
  }
}
