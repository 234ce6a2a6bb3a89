import { readSource } from "../../../formats/read.js";
import { sourceOf } from "../../../formats/source.js";

export async function read(bytes, dataset?) {
  const source = sourceOf(bytes, "e.h5", true);
  return readSource(source, {}, dataset).finally(() => source.close());
}

/** What fixtures/earth-1.h5 holds. */
export const earth = {
  kind: "earth",
  name: "e.h5",
  grid: { x: { count: 3, step: 12.5, first: -100 }, z: { count: 2, step: 0.1, first: 5 } },
  fields: {
    vp: Float32Array.of(1500, 2000, 1500, 2100, 1500, 2200),
    qp: Float32Array.of(Infinity, 20, Infinity, 30, Infinity, 40),
  },
  referenceFrequency: 30,
  qLaw: "sls",
  attachments: {
    "history/misfit": { shape: [2], values: Float64Array.of(1, 0.1) },
    "start/qp": { shape: [3, 2], values: new Float32Array(6).fill(50) },
  },
  attributes: { command: "seisq invert 'é <b>.sgy'", fit_dt: 0.002 },
};
