import { forwardModel } from "../../../src/methods/avo/forward.js";
import { traceAt } from "../../../src/methods/avo/inversion/observation.js";
import { byParameter, modelOf } from "../../../src/methods/avo/parameters.js";
import { waveletSpectrumOf } from "../../../src/methods/avo/wavelet-spectrum.js";
import { centredRicker } from "../../../src/methods/avo/wavelet.js";

export const ANGLES = [0, 8, 16, 24, 32];
const LAYERS = [
  [2450, 1080, 2260, 100, 60],
  [2720, 1390, 2190, 50, 40],
  [2320, 1420, 2090, 18, 45],
  [2880, 1520, 2250, 80, 30],
];

/** Four layers of equal thickness in `count` rows of 4 ms, under a 25 Hz Ricker. */
export function layered(count = 60, { loss = false, printed = false } = {}) {
  const log = byParameter((_, p) =>
    Float64Array.from({ length: count }, (_, row) => LAYERS[Math.floor((4 * row) / count)][p]),
  );
  const time = { count, step: 0.004, first: 0 };
  const physics = { wavelet: waveletSpectrumOf(centredRicker(25), time, 25, printed), loss };
  const forward = forwardModel(physics, count);
  const model = modelOf(log);
  return {
    log,
    time,
    physics,
    forward,
    model,
    traces: ANGLES.map((angle) => traceAt(angle, forward(model).terms)),
  };
}

export const joined = (traces) => traces.flatMap((trace) => [...trace]);

/** The samples of a SEG-Y file of IEEE floats. */
export function samplesOf(bytes) {
  const count = bytes.readUInt16BE(3220);
  const stride = 240 + 4 * count;
  const length = ((bytes.length - 3600) / stride) * count;
  return Array.from({ length }, (_, at) =>
    bytes.readFloatBE(3840 + Math.floor(at / count) * stride + 4 * (at % count)),
  );
}
