/** The amplitude of ∫∫ u(t, x) exp(−2πi(ft − kx)) dt dx, so that a wave towards +x has a positive wavenumber. */
import type { Axis } from "../../data/axis.js";
import { sumOf } from "../../math/statistics.js";
import { batchedFftSize } from "../fft/batched-fft.js";
import { COMPLEX } from "../fft/fft-kernel.js";
import { LANES } from "../lanes.js";
import { SpreadLine } from "./line.js";

export interface FkSpectrum {
  /** In cycles a metre. */
  readonly wavenumbers: Axis;
  readonly frequencies: Axis;
  /** One trace for each wavenumber. */
  readonly samples: Float32Array;
}

export function frequencyAxis({ count, step }: Axis): Axis {
  const size = batchedFftSize(count);
  return { count: size / 2 + 1, first: 0, step: 1 / (size * step), unit: "Hz" };
}

/** The traces count as lying on nodes `dx` apart; a group has its own node 0, at `first` metres. */
export interface TraceGroup {
  readonly samples: Float32Array;
  readonly first: number;
  readonly nodes: Int32Array;
}

/** `fewest` is the least number of wavenumbers. */
export function fkSpectrum(groups: readonly TraceGroup[], dx: number, time: Axis, fewest = 0): FkSpectrum {
  const frequencies = frequencyAxis(time);
  const [rows, size] = [frequencies.count, 2 * (frequencies.count - 1)];
  const origin = Math.min(...groups.map(({ first }) => first));
  const span = Math.max(
    ...groups.map(({ first, nodes }) => Math.round((first - origin) / dx) + nodes[nodes.length - 1] + 1),
  );
  const width = batchedFftSize(Math.max(span, fewest));
  const room = sumOf(groups.map(({ nodes }) => SpreadLine.roomFor(nodes.length, size)));
  const line = SpreadLine.of(width, room + width * rows);
  const { floats, kernels, words } = line;
  // Counting nodes backwards turns the transform's sign, and the gains of ±1 move wavenumber 0 to its middle.
  const placed = groups.map(({ samples, nodes }) =>
    line.place(
      samples,
      size,
      nodes.map((node) => (width - node) % width),
    ),
  );
  const peak = Math.max(...placed.map((spectra) => line.peak(spectra)));
  const phases = groups.map(({ first, nodes }, group) => {
    line.setGains(placed[group], (i) => (nodes[i] % 2 ? -1 : 1) / peak);
    const table = line.zeros();
    for (let k = 0, at = table; k < width; k++, at += COMPLEX) {
      const phase = (2 * Math.PI * (k / width - 0.5) * (first - origin)) / dx;
      floats.fill(Math.cos(phase), at, at + LANES).fill(Math.sin(phase), at + LANES, at + COMPLEX);
    }
    return table;
  });
  const [sum, amplitudes] = [line.zeros(), line.heap.allocate(width * rows + LANES)];
  const scale = line.heap.put(Float32Array.of(peak * time.step * dx));
  // Downwards, so that what the Nyquist frequency's vector spills into the next trace is overwritten.
  for (let f = rows - 1; f >= 0; f -= LANES) {
    floats.fill(0, sum, sum + words);
    for (let group = 0; group < groups.length; group++) {
      line.clear();
      line.exchange("fit", placed[group], f, 0);
      line.transform();
      kernels.addShifted(sum, line.at, phases[group], words);
    }
    kernels.amplitudes(sum, words, amplitudes + f, rows, scale);
  }
  const samples = floats.slice(amplitudes, amplitudes + width * rows);
  return { wavenumbers: { count: width, first: -0.5 / dx, step: 1 / (width * dx) }, frequencies, samples };
}
