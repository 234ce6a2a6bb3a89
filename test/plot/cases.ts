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
