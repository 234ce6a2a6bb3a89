/**
 * The forward field as a gradient keeps it. A frame holds the strain rates of one step and, if the layout has masses,
 * the accelerations of the next: the scheme pairs those with the adjoint's step that meets the first.
 */
import { LINE_WORDS, roundUp } from "../../kernel/heap.js";
import { clamp } from "../../math/range.js";
import { hasMasses, imageNear, strainWords, type Layout } from "../codegen/layout.js";
import { EQUATIONS } from "../physics/equations.js";
import type { Box } from "../scheme/domain.js";
import type { ForwardRun } from "./forward.js";

/** The part of a box that lies in the image (the region where the gradient is summed), in whole vectors from the image's own first column. */
function imagePart(box: Box, layout: Layout): Box {
  const { left, near, top, nx, ny, imageStrides } = layout;
  const column = (value: number): number => top - 1 + clamp(value, 0, imageStrides.y);
  return {
    rowFrom: clamp(box.rowFrom, left - 1, left + nx),
    rowTo: clamp(box.rowTo, left - 1, left + nx),
    lineFrom: clamp(box.lineFrom, imageNear(layout), near + ny),
    lineTo: clamp(box.lineTo, imageNear(layout), near + ny),
    columnFrom: column(Math.floor((box.columnFrom - top + 1) / LINE_WORDS) * LINE_WORDS),
    columnTo: column(roundUp(box.columnTo - top + 1, LINE_WORDS)),
  };
}

export function frameWordsOf(layout: Layout): number {
  const { stresses, velocities } = EQUATIONS[layout.equation];
  return (
    stresses.length * strainWords(layout) + (hasMasses(layout) ? velocities.length : 0) * layout.imageWords
  );
}

/** Room in the heap of a run that has started, for the `count` latest frames. Addresses are 0 for a step that is not kept. */
export class Frames {
  private readonly first: number;

  constructor(
    private readonly run: ForwardRun,
    private readonly count: number,
  ) {
    this.first = run.propagator.heap.allocate(count * frameWordsOf(run.model.layout));
  }

  strainsAt(step: number): number {
    const { plan, layout } = this.run.model;
    if (step < 0 || step % plan.storeEvery) return 0;
    return this.first + ((step / plan.storeEvery) % this.count) * frameWordsOf(layout);
  }

  accelerationsAt(step: number): number {
    const { plan, layout } = this.run.model;
    const frame = hasMasses(layout) && step < plan.steps.count ? this.strainsAt(step - 1) : 0;
    return frame && frame + EQUATIONS[layout.equation].stresses.length * strainWords(layout);
  }

  boxAt(step: number): Box {
    return imagePart(this.run.boxAt(step), this.run.model.layout);
  }
}
