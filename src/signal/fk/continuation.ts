/**
 * Continues a line across its gaps and past its ends. At one frequency a plane wave is a complex sinusoid along the
 * spread, so a short recursion predicts a few of them. Burg's method ("Maximum entropy spectral analysis") finds one that
 * never grows.
 */
import { hannRamp } from "../../math/taper.js";
import { COMPLEX } from "../fft/fft-kernel.js";
import { LANES } from "../lanes.js";
import type { SpreadLine } from "./line.js";

/** How many plane waves can be continued at one frequency. */
const ORDER = 4;

/**
 * Gives the function that fills the line between these rising `nodes`, and `margin` more at each end, over which it
 * fades to zero.
 */
export function continuation(line: SpreadLine, nodes: Int32Array, margin: number): () => void {
  const { kernels, floats, words } = line;
  const [first, end] = [nodes[0], nodes[nodes.length - 1] + 1];
  const runs = line.zeros();
  const lengths = line.heap.intView(runs, words);
  const gaps: [number, number][] = [];
  nodes.forEach((node, i) => {
    lengths[node * COMPLEX] = lengths[(node - 1) * COMPLEX] + 1;
    if (i > 0 && node > nodes[i - 1] + 1) gaps.push([nodes[i - 1] + 1, node]);
  });
  let order = 0;
  while (order < ORDER && nodes.filter((node) => lengths[node * COMPLEX] > order + 1).length > order) order++;
  // The prediction-error filter of each order.
  const filters = Array.from({ length: order + 1 }, () => line.zeros((ORDER + 1) * COMPLEX));
  floats.fill(1, filters[0], filters[0] + LANES);
  const [forward, backward, silence, nearness] = [0, 1, 2, 3].map(() => line.zeros());
  for (const [from, to] of gaps)
    for (let node = from; node < to; node++)
      floats[nearness + node * COMPLEX] = (to - node) / (to - from + 1);
  const fade = line.table((node) => hannRamp(Math.max(first - node, node + 1 - end) / (margin + 1)));
  const [start, span] = [first * COMPLEX, (end - first) * COMPLEX];

  function predict(routine: string, from: number, count: number, known: number): void {
    const usable = Math.min(order, known);
    kernels[routine](line.at + from * COMPLEX, count, filters[usable], usable);
  }
  return () => {
    const copyTo = (to: number): unknown =>
      floats.copyWithin(to + start, line.at + start, line.at + start + span);
    copyTo(forward);
    copyTo(backward);
    for (let m = 1; m <= order; m++)
      kernels.burg(forward + start, backward + start, runs + start, span, m, filters[m - 1], filters[m]);
    if (gaps.length > 0) {
      for (const [from, to] of gaps) predict("predictForward", from, to - from, from - first);
      copyTo(forward);
      for (const [from, to] of [...gaps].reverse()) predict("predictBackward", to - 1, to - from, end - to);
      kernels.blend(line.at + start, forward + start, nearness + start, span);
    }
    predict("predictForward", end, margin, end - first);
    predict("predictBackward", first - 1, margin, end - first);
    kernels.blend(line.at, silence, fade, words);
  };
}
