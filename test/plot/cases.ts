/** Small data for pictures, and ways to read a drawn SVG back. */
import { inflateSync } from "node:zlib";
import { tracesFrom } from "../../src/data/traces/traces.js";

export const HOSTILE = `</script></title><img src=x onerror="window.ran=1"><!-- & '"`;

/** `value(trace, sample)`; each header is a function of the trace's index. */
export function makeTraces(
  count,
  length,
  value,
  headers = {},
  { name = "test.sgy", batch = 37, step = 0.004 } = {},
) {
  function* batches() {
    for (let first = 0; first < count; first += batch) {
      const size = Math.min(batch, count - first);
      const samples = new Float32Array(size * length).map((_, i) =>
        value(first + Math.floor(i / length), i % length),
      );
      const column = (of) => {
        const values = Array.from({ length: size }, (_, i) => of(first + i));
        return typeof values[0] === "string" ? values : Float64Array.from(values);
      };
      yield {
        count: size,
        samples,
        headers: Object.fromEntries(Object.entries(headers).map(([key, of]) => [key, column(of)])),
      };
    }
  }
  return tracesFrom({ count: length, step, first: 0 }, batches(), name);
}

/** 41 × 21 nodes at 10 m. Each field is a function of x and z. */
export function makeEarth(fields, rest = {}) {
  const grid = { x: { count: 41, step: 10, first: 0 }, z: { count: 21, step: 10, first: 0 } };
  const sampled = Object.entries(fields).map(([name, at]) => [
    name,
    new Float32Array(41 * 21).map((_, i) => at(10 * Math.floor(i / 21), 10 * (i % 21))),
  ]);
  return { kind: "earth", name: "earth.h5", grid, fields: Object.fromEntries(sampled), ...rest };
}

/** A Q of 100 that falls to `lowest` at x = 300 m, z = 100 m. */
export const anomaly = (lowest) => (x, z) =>
  1 / (0.01 + (1 / lowest - 0.01) * Math.exp(-((x - 300) ** 2 + (z - 100) ** 2) / 2000));

export function makeResult(attributes = {}) {
  const pulse = (gain) =>
    new Float32Array(8 * 100).map((_, i) => gain * Math.sin(i) * Math.exp(-(((i % 100) - 50) ** 2) / 60));
  return makeEarth(
    { vp: () => 3000, qp: anomaly(25), coverage: (_, z) => (z < 150 ? 1 : 0) },
    {
      attachments: {
        "history/misfit": { shape: [4], values: Float64Array.of(8, 2, 0.5, 0.2) },
        "start/qp": { shape: [41, 21], values: new Float32Array(41 * 21).fill(100) },
        "fit/observed": { shape: [8, 100], values: pulse(1) },
        "fit/modelled": { shape: [8, 100], values: pulse(0.9) },
      },
      attributes: {
        command: "seisq invert shots.sgy",
        inputs: "shots.sgy\nstart.h5",
        warnings: "",
        fit_dt: 0.002,
        fit_t0: 0,
        ...attributes,
      },
    },
  );
}

export const textsIn = (svg) =>
  [...svg.matchAll(/<text[^>]*>([^<]*)</g)].map(([, text]) =>
    text.replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code)),
  );

/** The images of an SVG but for its colour bars. `at` takes shares of the width and the height, and gives a shade. */
export function imagesIn(svg) {
  const images = [...svg.matchAll(/base64,([^"]*)"/g)].map(([, text]) => {
    const png = Buffer.from(text, "base64");
    const [width, height, data] = [png.readUInt32BE(16), png.readUInt32BE(20), png.indexOf("IDAT")];
    const shades = inflateSync(png.subarray(data + 4, data + 4 + png.readUInt32BE(data - 4))).filter(
      (_, i) => i % (width + 1) > 0,
    );
    return {
      width,
      height,
      shades,
      at: (x, y) => shades[Math.floor(y * height) * width + Math.floor(x * width)],
    };
  });
  return images.filter(({ width }) => width > 1);
}

/** What invert --schedule auto --deviation leaves. The top two rows were held; elsewhere 1/Qp has a deviation of 0.002. */
export function makeScheduledResult(attributes = {}) {
  const result = makeResult({
    verdict: "resolved",
    verdict_text: "Qp is resolved at 31% of the nodes.\nOnly the mean of Qs is resolved: 48.",
    schedule: 'low,high,for,q_weight\n2,4.5,vp,\n2,14,"vp,rho,qp",10\n',
    start_misfit: 0.8,
    ...attributes,
  });
  const planes = makeEarth({
    "deviation/inverse_qp": (_, z) => (z < 20 ? 0 : 0.002),
    "deviation/vp": (x, z) => (z < 20 ? 0 : 10 + x / 10),
    "resolved/qp": (x, z) => Number(x >= 200 && z >= 20 && z < 150),
  }).fields;
  const series = {
    "history/misfit": [0.1, 0.05, 0.3, 0.25, 0.22, 0.2],
    "history/held_out": [0.12, 0.07, 0.33, 0.31, NaN, NaN],
    "history/stage": [1, 1, 2, 2, 3, 3],
    "history/gradients": [1, 2, 4, 5, 7, 8],
    "shots/number": [101, 102, 103, 105, 106],
    "shots/misfit": [0.25, 0.1, 0.09, 0.11, 0.7],
    "trials/q_weight": [10, 2, 0.4, 2],
    "trials/velocity_weight": [0.2, 0.2, 0.2, 0.05],
    "trials/held_out": [0.34, 0.31, 0.32, 0.33],
    "trials/kept": [1, 1, 0, 0],
  };
  for (const [path, values] of Object.entries(planes)) result.attachments[path] = { shape: [41, 21], values };
  for (const [path, values] of Object.entries(series))
    result.attachments[path] = { shape: [values.length], values: Float64Array.from(values) };
  return result;
}
