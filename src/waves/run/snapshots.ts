/** Snapshots of the wavefield on the user's grid. */
import { indexOf } from "../../data/axis.js";
import { nodeCount } from "../../data/earth.js";
import type { Component } from "../../data/survey.js";
import { clamp } from "../../math/range.js";
import { EQUATIONS, normalStressesOf, pressure } from "../physics/equations.js";
import { IMPEDANCE } from "../scheme/medium.js";
import { COMPONENT_FIELDS } from "../scheme/points.js";
import type { ForwardRun } from "./forward.js";
import { forEachUserPillar } from "./image.js";

export interface Snapshot {
  readonly time: number;
  readonly component: Component;
  readonly values: Float32Array;
}

/** Lagrange's weights for the midpoint, from pairs of values 1, 3 and 5 half cells away. */
const MIDPOINT = [150 / 256, -25 / 256, 3 / 256];

/** Adds the component as it is now, times `weight`. */
function addField(
  { model: { layout, medium }, propagator, scale }: ForwardRun,
  { component, values }: Snapshot,
  weight: number,
): void {
  const { top, nz, rows, strides, planes } = layout;
  const normals = normalStressesOf(EQUATIONS[layout.equation]);
  const [axis] = COMPONENT_FIELDS[component].staggered;
  const terms: [number, number][] =
    component === "p"
      ? normals.map((stress) => [planes[stress], -IMPEDANCE / normals.length])
      : MIDPOINT.flatMap((share, k): [number, number][] => [
          [planes[component] + k * strides[axis], share],
          [planes[component] - (k + 1) * strides[axis], share],
        ]);
  for (const [address, share] of terms) {
    const field = propagator.heap.view(address, rows * strides.x);
    forEachUserPillar(layout, (node, _, row, line) => {
      for (let iz = 0, at = row * strides.x + line * strides.y + top; iz < nz; iz++, at++) {
        // Beside a boundary the stresses include the closure's share.
        const included = component === "p" ? medium.closure.share(pressure, row, line, top + iz) : 1;
        values[node + iz] += (weight * scale * share * field[at]) / included;
      }
    });
  }
}

/** Does the whole run, stopping at the two steps on either side of each time. */
export function runWithSnapshots(
  run: ForwardRun,
  times: readonly number[],
  components: readonly Component[],
  onProgress: (done: number) => void,
): Snapshot[] {
  const { steps, grid } = run.model.plan;
  const snapshots = times.flatMap((time) =>
    components.map((component) => ({ time, component, values: new Float32Array(nodeCount(grid)) })),
  );
  const stops = snapshots.flatMap((snapshot) => {
    const position = clamp(
      indexOf(steps, snapshot.time) - (snapshot.component === "p" ? 0.5 : 0),
      0,
      steps.count - 2,
    );
    return [0, 1].map((later) => ({
      snapshot,
      step: Math.floor(position) + later,
      weight: later ? position % 1 : 1 - (position % 1),
    }));
  });
  let done = 0;
  for (const { snapshot, step, weight } of stops.sort((a, b) => a.step - b.step)) {
    run.advance(done, step + 1, onProgress);
    done = step + 1;
    addField(run, snapshot, weight);
  }
  run.advance(done, steps.count, onProgress);
  return snapshots;
}
